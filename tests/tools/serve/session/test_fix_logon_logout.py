"""Logouts with gaps and answers, NextExpectedMsgSeqNum, throttling, and witnesses."""

import asyncio
import math

import pytest

from fix_client import cut, frame, timestamp
from fix_support import Echo, MemoryStore, Server, run_jumping
from serve_support import pick
from venuekit_tools.serve.fix.session import Acceptor, Numbers, Witness
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.throttle import Throttle, TooSoon, origin
from venuekit_tools.serve.fix.session.values import MsgType

LOGON = {Tag.ENCRYPT_METHOD: 0, Tag.HEART_BT_INT: 30}
NEXT = Tag.NEXT_EXPECTED_MSG_SEQ_NUM
ORDER, REPORT = MsgType.NEW_ORDER_SINGLE, MsgType.EXECUTION_REPORT


class Notes(Witness):
    def __init__(self):
        self.notes, self.messages = [], []

    def logged_on(self, client):
        self.notes.append(("on", client))

    def logged_off(self, client, why):
        self.notes.append(("off", client))

    def refused(self, comp_id, why):
        self.notes.append(("refused", comp_id, why))

    def received(self, client, message):
        self.messages.append(message)

    sent = received


@pytest.fixture
def server():
    server = Server({"A": None, "B": None, "P": "s3cret"})
    yield server
    server.close()


def again():
    return {Tag.POSS_DUP_FLAG: "Y", Tag.ORIG_SENDING_TIME: timestamp(-1)}


@pytest.mark.parametrize("following", [3, 4])
def test_a_logout_after_a_gap_is_answered_once_the_gap_is_filled(server, following):
    client = server.logged_on()
    client.send(MsgType.LOGOUT, number=3)
    assert pick([client.receive()], Tag.MSG_TYPE, Tag.BEGIN_SEQ_NO) == [("2", "2")]
    client.send(ORDER, again() | {Tag.CL_ORD_ID: "lost"}, number=2)
    if following == 4:  # engines fill over their own Logout
        fill = {Tag.GAP_FILL_FLAG: "Y", Tag.NEW_SEQ_NO: 4}
        client.send(MsgType.SEQUENCE_RESET, again() | fill, number=3)
    assert pick(client.until_closed(), Tag.MSG_TYPE) == [ORDER, MsgType.LOGOUT]
    assert server.store.durable["A"].next_in == 4


def test_a_stop_reads_the_answer_to_its_logout_and_serves_a_resend_first(server):
    client = server.logged_on()
    server.call(server.acceptor.stop)
    assert client.receive().type == MsgType.LOGOUT
    client.send(MsgType.RESEND_REQUEST, {Tag.BEGIN_SEQ_NO: 1, Tag.END_SEQ_NO: 0})
    assert client.receive().get(Tag.NEW_SEQ_NO) == "3"
    assert client.logout() == []
    server.wait()
    assert server.store.durable["A"] == Numbers("FIX.4.4", 4, 3)


def test_the_answer_to_a_logout_for_a_fault_is_counted(server):
    client = server.logged_on()
    client.send(MsgType.LOGON, LOGON)
    assert client.receive().get(Tag.TEXT) == "Already logged on"
    client.logout()
    client.connect()
    assert client.logon().type == MsgType.LOGON
    assert client.sync() == []  # no ResendRequest


def test_789_brings_what_was_missed_but_not_what_was_not_durable(server):
    server.logged_on().logout()  # we have sent 1 and 2
    server.call(server.acceptor.send, "A", REPORT, [(Tag.EXEC_ID, "kept")])
    server.call(lambda: server.acceptor.send("A", "X", [(Tag.MD_REQ_ID, "1")], durable=False))
    client = server.connect(next_out=3)
    client.send(MsgType.LOGON, LOGON | {NEXT: 3})
    answer = client.sync()
    assert pick(answer, Tag.MSG_TYPE, Tag.MSG_SEQ_NUM, NEXT, Tag.NEW_SEQ_NO) == [
        (MsgType.LOGON, "5", "4", None),
        (REPORT, "3", None, None),
        (MsgType.SEQUENCE_RESET, "4", None, "6"),
    ]


def test_our_789_takes_the_place_of_a_resend_request(server):
    client = server.connect(next_out=2)
    client.send(MsgType.LOGON, LOGON | {NEXT: 1})
    assert client.receive().get(NEXT) == "1"
    client.send(ORDER, again() | {Tag.CL_ORD_ID: "a"}, number=1)
    assert pick(client.sync(), Tag.MSG_TYPE) == [ORDER]


@pytest.mark.parametrize(("value", "text"), [(2, "from 1 to 1"), (0, "from 1 to 1"), ("x", "789")])
def test_an_impossible_789_is_refused(server, value, text):
    client = server.connect()
    client.send(MsgType.LOGON, LOGON | {NEXT: value})
    [logout] = client.until_closed()
    assert logout.type == MsgType.LOGOUT and text in logout.get(Tag.TEXT)


def test_failures_slow_that_comp_id_alone_and_the_right_password_still_gets_in():
    async def play():
        acceptor = Acceptor("VENUE", {"P": "s3cret", "Q": "other"}, MemoryStore())
        port = await acceptor.start(Echo(acceptor), "127.0.0.1", 0)
        clock = asyncio.get_running_loop().time

        async def attempt(name, password):
            began = clock()
            reader, writer = await asyncio.open_connection("127.0.0.1", port)
            fields = {Tag.MSG_TYPE: "A", Tag.MSG_SEQ_NUM: 1, Tag.SENDER_COMP_ID: name}
            fields |= {Tag.SENDING_TIME: timestamp(), Tag.TARGET_COMP_ID: "VENUE"}
            writer.write(frame("FIX.4.4", (fields | LOGON | {Tag.PASSWORD: password}).items()))
            answer = cut(bytearray(await reader.read(4096)))
            writer.close()
            return answer is not None, math.floor((clock() - began) * 8 + 0.01) / 8

        results = [await attempt("P", "guess") for _ in range(8)]
        results += [await attempt("Q", "other"), await attempt("P", "s3cret")]
        acceptor.stop()
        await acceptor.wait()
        return results

    *guesses, other, real = run_jumping(play())  # on a simulated clock
    assert guesses == [(False, pause) for pause in (0, 0, 0, 0.125, 0.25, 0.5, 1, 1)]
    assert (other, real) == ((True, 0), (True, 1))


def test_the_throttle_keeps_addresses_apart_and_forgets():
    throttle, here = Throttle(), origin("127.0.0.1")
    for _ in range(9):
        throttle.failed(here, 0)
    with pytest.raises(TooSoon):
        throttle.check(here, 0.9)
    throttle.check(origin("127.0.0.2"), 0)
    throttle.failed(here, 61)
    throttle.check(here, 61)
    assert origin("2001:db8::1") == origin("2001:db8::2")


def test_a_witness_sees_each_step_and_no_password(server):
    server.call(server.acceptor.tell, witness := Notes())
    assert server.connect("P").logon("s3cret-not") is None
    assert server.connect("P", version="FIX.4.2").logon("s3cret-not") is None
    assert server.connect("P|554=s3cret").logon() is None
    client = server.connect("P")
    client.send(MsgType.LOGON, LOGON | {Tag.PASSWORD: "s3cret", 925: "s3cret-new"})
    client.logout()
    assert witness.notes == [
        *2 * [("refused", "P", "the password for P is wrong")],
        ("refused", "P|554=***", "the SenderCompID is unknown"),
        ("on", "P"),
        ("off", "P"),
    ]
    assert [message.type for message in witness.messages] == list("AAAAA55")
    assert "s3cret" not in repr(witness.messages)


def test_what_a_witness_sends_at_a_lost_line_is_stored_and_delivered(server):
    class Teller(Witness):
        def logged_off(self, client, why):
            server.acceptor.send("B", REPORT, [(Tag.EXEC_ID, client)])

    server.call(server.acceptor.tell, Teller())
    other = server.logged_on("B")
    server.logged_on("A").close()
    assert other.receive().get(Tag.EXEC_ID) == "A"
    assert server.store.durable["B"].next_out == 3


def test_a_stop_from_within_a_turn_needs_nothing_else_to_wake_it(server):
    client = server.logged_on()
    server.application.receive = lambda *_: server.acceptor.stop()
    client.send(ORDER, {Tag.CL_ORD_ID: "a"})
    assert client.receive().type == MsgType.LOGOUT
