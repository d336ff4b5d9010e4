"""The FIX session layer, as clients and an application see it."""

import logging
import shutil
import socket
import ssl
import subprocess
import threading
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fix_client import TIMEOUT, Capacity, OtherMsgType, OtherTag, cut, frame, timestamp
from fix_support import ORDER_ENTRY, Echo, MemoryStore, Server
from venuekit_tools.serve.fix.session import Message, Numbers, Reject, StoreError, wire
from venuekit_tools.serve.fix.session.admission import Admission
from venuekit_tools.serve.fix.session.counterparty import Counterparty
from venuekit_tools.serve.fix.session.limits import RateLimit
from venuekit_tools.serve.fix.session.outbox import Outbox
from venuekit_tools.serve.fix.session.session import Session
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import (
    BusinessRejectReason,
    EncryptMethod,
    MsgType,
    OrdType,
    PutOrCall,
    Reason,
    Side,
)
from venuekit_tools.serve.fix.session.wire import Outcome, Reader

VERSIONS = ["FIX.4.2", "FIX.4.4"]
both_versions = pytest.mark.parametrize("version", VERSIONS)
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=200)


@pytest.fixture
def server():
    server = Server({"A": None, "B": None, "P": "s3cret-é"})
    yield server
    server.close()


@pytest.fixture
def doomed():
    server = Server()
    yield server
    server.close(failed=True)


def show(messages, *tags):
    return [(message.type, *map(message.get, tags)) for message in messages]


def again():
    return {Tag.POSS_DUP_FLAG: "Y", Tag.ORIG_SENDING_TIME: timestamp(-1)}


# Logging on


@both_versions
def test_a_client_is_answered_in_its_own_version(server, version):
    assert server.call(server.acceptor.version, "A") == "FIX.4.4"
    client = server.logged_on(version=version)
    client.send(MsgType.NEW_ORDER_SINGLE, {Tag.CL_ORD_ID: "café"})
    assert show(client.sync(), Tag.BEGIN_STRING, Tag.MSG_SEQ_NUM, Tag.CL_ORD_ID) == [
        (MsgType.NEW_ORDER_SINGLE, version, "2", "café")
    ]
    assert server.call(server.acceptor.version, "A") == version
    assert server.call(server.acceptor.logged_on) == ["A"]
    assert show(client.logout()) == [(MsgType.LOGOUT,)]
    assert server.call(server.acceptor.logged_on) == []


def test_numbers_and_missed_messages_outlast_the_acceptor():
    first = Server()
    client = first.logged_on(version="FIX.4.2")
    client.logout()
    first.call(first.acceptor.send, "A", MsgType.EXECUTION_REPORT, [(Tag.EXEC_ID, "missed")])
    first.close()
    second = Server(store=first.store)
    second.clients.append(client)
    client.connect(second.port)
    assert client.logon().get(Tag.MSG_SEQ_NUM) == "4"
    client.send(MsgType.RESEND_REQUEST, {Tag.BEGIN_SEQ_NO: 3, Tag.END_SEQ_NO: 0})
    assert show(client.sync(), Tag.MSG_SEQ_NUM, Tag.POSS_DUP_FLAG, Tag.EXEC_ID, Tag.NEW_SEQ_NO) == [
        (MsgType.EXECUTION_REPORT, "3", "Y", "missed", None),
        (MsgType.SEQUENCE_RESET, "4", "Y", None, "5"),
    ]
    second.close()


def test_starting_again_needs_the_reset_flag(server):
    client = server.logged_on()
    client.send(MsgType.NEW_ORDER_SINGLE, {Tag.CL_ORD_ID: "old"})
    client.logout()
    assert "expecting 4 but received 1" in server.connect().logon().get(Tag.TEXT)
    client.connect()
    assert show([client.logon(reset=True)], Tag.MSG_SEQ_NUM, Tag.RESET_SEQ_NUM_FLAG) == [
        (MsgType.LOGON, "1", "Y")
    ]
    client.send(MsgType.RESEND_REQUEST, {Tag.BEGIN_SEQ_NO: 1, Tag.END_SEQ_NO: 0})
    assert show(client.sync(), Tag.NEW_SEQ_NO) == [(MsgType.SEQUENCE_RESET, "2")]


@pytest.mark.parametrize(
    ("version", "fields", "text"),
    [
        ("FIX.4.2", {Tag.HEART_BT_INT: 30}, "This session is FIX.4.4"),
        ("FIX.4.4", {Tag.HEART_BT_INT: 30, Tag.RESET_SEQ_NUM_FLAG: "Y"}, "must be 1"),
        ("FIX.4.4", {Tag.HEART_BT_INT: -1}, f"tag {Tag.HEART_BT_INT}"),
        ("FIX.4.4", {Tag.ENCRYPT_METHOD: EncryptMethod.NONE}, f"tag {Tag.HEART_BT_INT}"),
        ("FIX.4.4", {Tag.ENCRYPT_METHOD: 1, Tag.HEART_BT_INT: 30}, f"tag {Tag.ENCRYPT_METHOD}"),
    ],
)
def test_a_known_client_is_told_what_is_wrong_with_its_logon(server, version, fields, text):
    server.logged_on().logout()
    client = server.connect(version=version, next_out=3)
    client.send(MsgType.LOGON, fields)
    [logout] = client.until_closed()
    assert (logout.type, logout.get(Tag.BEGIN_STRING)) == (MsgType.LOGOUT, version)
    assert text in logout.get(Tag.TEXT)
    assert server.store.durable["A"].next_in == 3


def test_a_stranger_and_a_double_are_told_nothing_and_change_nothing(server):
    client = server.logged_on()
    assert server.connect("nobody").logon() is None
    assert server.connect("A").logon(reset=True) is None
    assert client.sync() == []
    assert server.store.durable == {"A": Numbers("FIX.4.4", 3, 3)}


@both_versions
def test_a_password_is_checked_and_goes_no_further(server, version, caplog):
    caplog.set_level(logging.DEBUG)
    for wrong in (None, "s3cret", "s3cret-éé"):
        assert server.connect("P", version=version).logon(wrong, reset=True) is None
    assert server.store.commits == 0
    client = server.connect("P", version=version)
    answer = client.logon("s3cret-é")
    assert answer.type == MsgType.LOGON
    client.send(MsgType.HEARTBEAT, {Tag.PASSWORD: "s3cret-é"})
    seen = [answer, client.sync(), server.store.saved, server.application.received, caplog.text]
    assert "s3cret" not in repr(seen)
    assert "the password for P is wrong" in caplog.text


def test_a_reset_in_mid_session_needs_the_password_too(server):
    client = server.connect("P")
    client.logon("s3cret-é")
    assert show([client.logon(reset=True)], Tag.MSG_SEQ_NUM) == [(MsgType.LOGOUT, "2")]


def test_tls(tmp_path):
    if not shutil.which("openssl"):
        pytest.skip("there is no openssl command to make a certificate with")
    command = (
        "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 1"
        " -subj /CN=test -addext subjectAltName=IP:127.0.0.1 -keyout key.pem -out cert.pem"
    )
    subprocess.run(command.split(), cwd=tmp_path, check=True, capture_output=True)
    ours = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    ours.load_cert_chain(tmp_path / "cert.pem", tmp_path / "key.pem")
    theirs = ssl.create_default_context(cafile=tmp_path / "cert.pem")
    server = Server(ssl=ours, connections=3, logon_seconds=600)
    assert server.connect().logon() is None  # in the clear
    silent = [server.connect() for _ in range(5)]  # these never begin a handshake
    client = server.logged_on(ssl=theirs)
    assert [each.receive() for each in silent[:3]] == [None] * 3
    client.write(
        b"".join(
            client.encode(MsgType.NEW_ORDER_SINGLE, {Tag.CL_ORD_ID: n, Tag.TEXT: "x" * 500})
            for n in range(1000)
        )
    )
    assert len(client.sync()) == 1000
    server.call(server.acceptor.stop)
    assert show(client.until_closed()) == [(MsgType.LOGOUT,)]
    server.close()


# Sequence numbers


def test_a_resend_keeps_the_body_and_the_first_sending_time(server):
    client = server.logged_on()
    client.send(
        MsgType.NEW_ORDER_SINGLE,
        [
            (Tag.CL_ORD_ID, "a=b"),
            (Tag.TARGET_SUB_ID, "desk"),
            (OtherTag.NO_PARTY_IDS, 2),
            (OtherTag.PARTY_ID, "x"),
            (OtherTag.PARTY_ID, "y"),
        ],
    )
    [first] = client.sync()
    client.send(MsgType.RESEND_REQUEST, {Tag.BEGIN_SEQ_NO: 2, Tag.END_SEQ_NO: 2})
    [second] = client.sync()
    assert second.get(Tag.ORIG_SENDING_TIME) == first.get(Tag.SENDING_TIME)
    assert second.fields[9:] == first.fields[7:]
    assert [tag for tag, _ in first.fields[7:]] == [
        Tag.TARGET_SUB_ID,
        Tag.CL_ORD_ID,
        OtherTag.NO_PARTY_IDS,
        OtherTag.PARTY_ID,
        OtherTag.PARTY_ID,
    ]


def test_what_was_saved_in_another_version_is_gap_filled(server):
    server.call(
        server.acceptor.send,
        "A",
        OtherMsgType.TRADE_CAPTURE_REPORT,
        [(OtherTag.TRADE_REPORT_ID, "only in 4.4")],
    )
    client = server.logged_on(version="FIX.4.2")
    client.send(MsgType.RESEND_REQUEST, {Tag.BEGIN_SEQ_NO: 1, Tag.END_SEQ_NO: 999999})
    assert show(client.sync(), Tag.MSG_SEQ_NUM, Tag.NEW_SEQ_NO) == [
        (MsgType.SEQUENCE_RESET, "1", "3")
    ]


@pytest.mark.parametrize(
    ("first", "last", "tag"),
    [(0, 0, Tag.BEGIN_SEQ_NO), (9, 0, Tag.BEGIN_SEQ_NO), (2, 1, Tag.END_SEQ_NO)],
)
def test_an_impossible_resend_is_rejected(server, first, last, tag):
    client = server.logged_on()
    client.sync()
    client.send(MsgType.RESEND_REQUEST, {Tag.BEGIN_SEQ_NO: first, Tag.END_SEQ_NO: last})
    assert show(client.sync(), Tag.REF_TAG_ID, Tag.SESSION_REJECT_REASON) == [
        (MsgType.REJECT, str(tag), str(Reason.WRONG_VALUE))
    ]


def test_more_early_messages_than_are_held_are_each_taken_once(server):
    client = server.logged_on()
    numbers = range(2, 1500)
    client.write(
        b"".join(
            client.encode(MsgType.NEW_ORDER_SINGLE, {Tag.CL_ORD_ID: n}, n) for n in numbers[1:]
        )
    )
    assert show([client.receive()], Tag.BEGIN_SEQ_NO, Tag.END_SEQ_NO) == [
        (MsgType.RESEND_REQUEST, "2", "0")
    ]
    client.write(
        b"".join(
            client.encode(MsgType.NEW_ORDER_SINGLE, again() | {Tag.CL_ORD_ID: n}, n)
            for n in numbers
        )
    )
    client.next_out = numbers.stop
    assert [
        int(each.get(Tag.CL_ORD_ID))
        for each in client.sync()
        if each.type == MsgType.NEW_ORDER_SINGLE
    ] == list(numbers)


def test_a_gap_fill_passes_over_what_was_held(server):
    client = server.logged_on()
    client.send(MsgType.NEW_ORDER_SINGLE, {Tag.CL_ORD_ID: "passed over"}, number=3)
    client.send(MsgType.NEW_ORDER_SINGLE, {Tag.CL_ORD_ID: "kept"}, number=5)
    tags = {Tag.GAP_FILL_FLAG: "Y", Tag.NEW_SEQ_NO: 5}
    client.send(MsgType.SEQUENCE_RESET, again() | tags, number=2)
    client.next_out = 6
    assert show(client.sync(), Tag.CL_ORD_ID) == [
        (MsgType.RESEND_REQUEST, None),
        (MsgType.NEW_ORDER_SINGLE, "kept"),
    ]


def test_a_gap_fill_cannot_go_back(server):
    client = server.logged_on()
    client.send(MsgType.SEQUENCE_RESET, {Tag.GAP_FILL_FLAG: "Y", Tag.NEW_SEQ_NO: 2})
    assert show(client.sync(), Tag.SESSION_REJECT_REASON) == [
        (MsgType.REJECT, str(Reason.WRONG_VALUE))
    ]


# Validation


@both_versions
@pytest.mark.parametrize("kind", ORDER_ENTRY)
def test_the_application_gets_the_tags_that_it_needs(server, version, kind):
    client = server.logged_on(version=version)
    body = [
        (Tag.CL_ORD_ID, "a"),
        (Tag.EXEC_INST, "G f 6"),
        (Tag.CAPACITY, Capacity.CUSTOMER),
        (Tag.PUT_OR_CALL, PutOrCall.CALL),
        (Tag.MATURITY_DAY, "17"),
        (Tag.MATURITY_DATE, "20270115"),
    ]
    body += [
        (tag, "x")
        for tag in (
            Tag.PREVENT_MATCH,
            Tag.AUTO_MATCH,
            Tag.AUTO_MATCH_PRICE,
            Tag.ROUTING_INST,
            Tag.AUCTION_ID,
            Tag.DISPLAY_INDICATOR,
            Tag.INSTRUCTIONS,
            Tag.LAST_PRIORITY,
            OtherTag.MANUAL_ORDER_INDICATOR,
            5000,
        )
    ]
    body += [
        (OtherTag.NO_PARTY_IDS, "2"),
        (OtherTag.PARTY_ID, "a"),
        (OtherTag.PARTY_ROLE, "1"),
        (OtherTag.PARTY_ID, "b"),
        (OtherTag.PARTY_ROLE, "3"),
    ]
    body += {
        MsgType.NEW_ORDER_CROSS: [
            (Tag.NO_SIDES, "2"),
            *[
                (Tag.SIDE, Side.BUY),
                (Tag.CL_ORD_ID, "b"),
                (Tag.ACCOUNT, "c"),
                (Tag.ORDER_QTY, "5"),
                (Tag.CAPACITY, Capacity.MARKET_MAKER),
            ]
            * 2,
        ],
        MsgType.MASS_QUOTE: [
            (Tag.NO_QUOTE_ENTRIES, "2"),
            *[
                (Tag.QUOTE_ENTRY_ID, "q"),
                (Tag.SYMBOL, "X"),
                (Tag.SECURITY_TYPE, "OPT"),
                (Tag.TRADING_SESSION_ID, "1"),
                (Tag.ORD_TYPE, OrdType.LIMIT),
            ]
            * 2,
        ],
        MsgType.QUOTE_CANCEL: [
            (Tag.NO_QUOTE_ENTRIES, "2"),
            *[(Tag.SYMBOL, "X"), (Tag.PUT_OR_CALL, PutOrCall.PUT)] * 2,
        ],
        MsgType.NEW_ORDER_MULTILEG: [
            (Tag.NO_LEGS, "2"),
            *[(Tag.LEG_SYMBOL, "X"), (Tag.LEG_RATIO_QTY, "1"), (Tag.LEG_SIDE, Side.BUY)] * 2,
        ],
    }.get(kind, [])
    client.send(kind, body)
    [echo] = client.sync()
    assert (echo.type, echo.fields[7:]) == (kind, body)


@pytest.mark.parametrize(
    ("version", "reason"), [("FIX.4.2", None), ("FIX.4.4", str(Reason.TAG_REPEATED))]
)
def test_a_reject_gives_only_a_reason_that_its_version_has(server, version, reason):
    client = server.logged_on(version=version)
    client.send(MsgType.NEW_ORDER_SINGLE, [(Tag.CL_ORD_ID, "a"), (Tag.CL_ORD_ID, "b")])
    assert show(client.sync(), Tag.REF_SEQ_NUM, Tag.REF_TAG_ID, Tag.SESSION_REJECT_REASON) == [
        (MsgType.REJECT, "2", str(Tag.CL_ORD_ID), reason)
    ]


def test_the_application_may_reject(server):
    def receive(client, message):
        raise Reject(Tag.PRICE, Reason.WRONG_VALUE, "no such price")

    server.application.receive = receive
    client = server.logged_on()
    client.send(MsgType.NEW_ORDER_SINGLE, {Tag.CL_ORD_ID: "a"})
    answer = client.sync()
    assert show(answer, Tag.REF_TAG_ID, Tag.REF_MSG_TYPE, Tag.SESSION_REJECT_REASON, Tag.TEXT) == [
        (
            MsgType.REJECT,
            str(Tag.PRICE),
            MsgType.NEW_ORDER_SINGLE,
            str(Reason.WRONG_VALUE),
            "no such price",
        )
    ]


def test_a_business_reject_is_not_answered_with_another(server):
    client = server.logged_on()
    client.send("U7", {Tag.CL_ORD_ID: "a"})
    tags = {
        Tag.REF_MSG_TYPE: MsgType.EXECUTION_REPORT,
        Tag.BUSINESS_REJECT_REASON: BusinessRejectReason.UNSUPPORTED_MESSAGE_TYPE,
    }
    client.send(MsgType.BUSINESS_MESSAGE_REJECT, tags)
    answer = client.sync()
    shown = Tag.REF_MSG_TYPE, Tag.BUSINESS_REJECT_REF_ID, Tag.BUSINESS_REJECT_REASON
    assert show(answer, *shown) == [
        (MsgType.BUSINESS_MESSAGE_REJECT, "U7", "a", BusinessRejectReason.UNSUPPORTED_MESSAGE_TYPE)
    ]


def test_a_value_cannot_smuggle_in_a_field(server):
    client = server.logged_on()
    tags = {Tag.CL_ORD_ID: "a", Tag.ENCODED_TEXT_LEN: 6, Tag.ENCODED_TEXT: "x\x0144=1"}
    client.send(MsgType.NEW_ORDER_SINGLE, tags)
    assert show(client.sync(), Tag.ENCODED_TEXT, Tag.PRICE) == [
        (MsgType.NEW_ORDER_SINGLE, "x?44=1", None)
    ]
    server.call(
        server.acceptor.send,
        "A",
        MsgType.EXECUTION_REPORT,
        [(Tag.TEXT, "€\x0139=2"), (Tag.ACCOUNT, "")],
    )
    assert client.receive().fields[7:] == [(Tag.TEXT, "??39=2")]
    with pytest.raises(ValueError, match=f"tag {Tag.MSG_SEQ_NUM}"):
        server.call(server.acceptor.send, "A", MsgType.EXECUTION_REPORT, [(Tag.MSG_SEQ_NUM, "1")])


# Committing


def test_nothing_is_written_until_the_commit_returns(server):
    client = server.logged_on()
    entered, proceed = threading.Event(), threading.Event()
    server.store.before_commit = lambda: (entered.set(), proceed.wait(TIMEOUT))
    client.send(MsgType.NEW_ORDER_SINGLE, {Tag.CL_ORD_ID: "a"})
    assert entered.wait(TIMEOUT)
    assert server.store.pending == {"A": Numbers("FIX.4.4", 3, 3)}
    with pytest.raises(TimeoutError):
        client.receive(0.2)
    proceed.set()
    assert client.receive().type == MsgType.NEW_ORDER_SINGLE


def test_clients_share_a_commit(server):
    clients = [server.logged_on("A"), server.logged_on("B")]
    before = server.store.commits

    def while_the_loop_is_busy():
        for client in clients:
            client.write(
                b"".join(
                    client.encode(MsgType.NEW_ORDER_SINGLE, {Tag.CL_ORD_ID: n}) for n in range(50)
                )
            )

    server.call(while_the_loop_is_busy)
    assert all(
        client.receive().type == MsgType.NEW_ORDER_SINGLE for client in clients for _ in range(50)
    )
    assert server.store.commits == before + 1


def test_run_commits_and_then_calls_back_once(server):
    client, seen = server.logged_on(), []

    def action():
        server.acceptor.send("A", OtherMsgType.NEWS, [(OtherTag.HEADLINE, "news")])
        server.acceptor.after_commit(lambda: seen.append(server.store.durable["A"].next_out))

    server.call(server.acceptor.run, action)
    assert show(client.sync()) == [(OtherMsgType.NEWS,)]
    before = server.store.commits
    server.call(server.acceptor.run, lambda: None)
    assert server.call(lambda: server.store.commits) == before + 1
    assert seen == [3]


def fail(*_):
    raise StoreError("the disk is full")


@pytest.mark.parametrize("method", ["commit", "save_message", "save_numbers"])
def test_after_a_store_error_nothing_is_sent(doomed, method):
    client, other, called = doomed.logged_on("A"), doomed.logged_on("B"), []

    def receive(name, message):
        doomed.acceptor.after_commit(lambda: called.append(True))
        with suppress(StoreError):  # even this does not keep it going
            doomed.acceptor.send("B", MsgType.EXECUTION_REPORT, [(Tag.EXEC_ID, "fill")])

    doomed.application.receive = receive
    setattr(doomed.store, method, fail)
    client.write(
        client.encode(MsgType.TEST_REQUEST, {Tag.TEST_REQ_ID: "pending"})
        + client.encode(MsgType.NEW_ORDER_SINGLE, {Tag.CL_ORD_ID: "a"})
    )
    with pytest.raises(StoreError, match="full"):
        doomed.wait()
    assert client.until_closed() == other.until_closed() == called == []


@pytest.mark.parametrize("source", ["message", "run"])
def test_a_bug_in_the_application_stops_it_without_a_commit(doomed, source):
    def bug(*_):
        doomed.acceptor.send("A", MsgType.EXECUTION_REPORT, [(Tag.EXEC_ID, "half done")])
        raise KeyError("bug")

    client = doomed.logged_on()
    doomed.application.receive = bug
    if source == "run":
        doomed.call(doomed.acceptor.run, bug)
    else:
        client.send(MsgType.NEW_ORDER_SINGLE, {Tag.CL_ORD_ID: "a"})
    with pytest.raises(KeyError):
        doomed.wait()
    doomed.call(doomed.acceptor.stop)
    assert client.until_closed() == []
    assert doomed.store.commits == 1


def test_stop_logs_out_commits_and_closes(server):
    client, stranger = server.logged_on(), server.connect("B")
    client.sync()
    server.application.receive = lambda *_: server.acceptor.stop()
    client.send(MsgType.NEW_ORDER_SINGLE, {Tag.CL_ORD_ID: "a"})
    assert show(client.until_closed(), Tag.TEXT) == [(MsgType.LOGOUT, "The server is stopping")]
    server.wait()  # although the client keeps its end open
    assert stranger.receive() is None
    assert server.store.durable == {"A": Numbers("FIX.4.4", 4, 4)}


def test_a_port_in_use_is_an_error_from_start(server):
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(OSError):
        port = taken.getsockname()[1]
        server.finish(server.acceptor.start(server.application, "127.0.0.1", port))


# The state machine without a socket, and fuzzing


class Bench:
    """A logged-on session, with the time in our hands."""

    def __init__(self, version="FIX.4.4", heartbeat=30):
        self.version, self.outbox = version, Outbox()
        self.client = Counterparty("VENUE", "A", MemoryStore(), RateLimit(1), lambda _: None)
        self.echo = Echo(self)
        self.session = Session(self.client, self.outbox, Admission("VENUE", {"A": None}), self.echo)
        self.session.log_on(self.message(MsgType.LOGON, 1, [(Tag.HEART_BT_INT, str(heartbeat))]), 0)
        self.session.keep_alive(0)
        self.sent()

    def send(self, _, kind, fields):
        self.client.send(kind, fields)

    def message(self, kind, number, body):
        header = [
            (Tag.BEGIN_STRING, self.version),
            (Tag.BODY_LENGTH, "0"),
            (Tag.MSG_TYPE, kind),
            (Tag.MSG_SEQ_NUM, str(number)),
            (Tag.SENDER_COMP_ID, "A"),
        ]
        return Message(
            kind, [*header, (Tag.SENDING_TIME, timestamp()), (Tag.TARGET_COMP_ID, "VENUE"), *body]
        )

    def receive(self, message, now=0):
        self.session.receive(message, 100, now)
        while not self.session.ended and self.session.catch_up():
            pass

    def sent(self):
        written = bytearray()
        while self.outbox:
            written += self.outbox.take()
        messages = list(iter(lambda: cut(written), None))
        assert not written
        return messages


def test_silence_brings_a_heartbeat_a_test_request_and_the_end():
    bench = Bench(heartbeat=10)
    assert (bench.session.keep_alive(9), show(bench.sent())) == (10, [])
    assert (bench.session.keep_alive(10), show(bench.sent())) == (12, [(MsgType.HEARTBEAT,)])
    assert (bench.session.keep_alive(12), show(bench.sent())) == (24, [(MsgType.TEST_REQUEST,)])
    bench.session.keep_alive(24)
    assert bench.session.ended


def test_a_heartbeat_interval_of_zero_means_none():
    bench = Bench(heartbeat=0)
    bench.session.keep_alive(1e9)
    assert not bench.sent() and not bench.session.ended


def test_a_resend_that_does_not_come_is_asked_for_again():
    bench = Bench()
    for number, now in [(5, 0), (6, 1), (7, 11)]:
        bench.receive(bench.message(MsgType.HEARTBEAT, number, []), now)
    assert show(bench.sent(), Tag.BEGIN_SEQ_NO) == [
        (MsgType.RESEND_REQUEST, "2"),
        (MsgType.RESEND_REQUEST, "2"),
    ]


def read_all(chunks, most=100_000):
    reader, messages = Reader(most), []
    for chunk in chunks:
        reader.feed(chunk)
        while (result := reader.read()) is not Outcome.STARVED:
            if result is Outcome.TOO_LONG:
                return messages
            if isinstance(result, Message):
                messages.append(result)
    return messages


def split(stream, size):
    return [stream[start : start + size] for start in range(0, len(stream), size)]


latin = st.characters(max_codepoint=255)
plain = st.tuples(
    st.sampled_from([Tag.ACCOUNT, Tag.CL_ORD_ID, Tag.TEXT, Tag.INSTRUCTIONS]),
    st.text(latin).map(lambda v: v.strip("\x01")),
)
plain = plain.filter(lambda field: "\x01" not in field[1]).map(lambda field: [field])
raw = st.tuples(
    st.sampled_from(["\x01", "x", "\x0110=000\x01", "8=FIX.4.4\x019=5\x01"]), st.integers(1, 1100)
)
raw = raw.map(lambda pair: pair[0] * pair[1]).map(
    lambda v: [(Tag.ENCODED_TEXT_LEN, str(len(v))), (Tag.ENCODED_TEXT, v)]
)
bodies = st.lists(plain | raw, max_size=4).map(lambda runs: [f for run in runs for f in run])


@seeded
@given(st.lists(st.tuples(st.binary(max_size=50), bodies), max_size=3), st.integers(1, 3000))
def test_messages_survive_any_junk_between_them_and_any_packet_size(sent, size):
    stream = b"".join(
        junk + frame("FIX.4.4", [(Tag.MSG_TYPE, MsgType.NEW_ORDER_SINGLE), *body])
        for junk, body in sent
    )
    assert [each.fields[3:] for each in read_all(split(stream, size))] == [b for _, b in sent]


@seeded
@given(st.integers(0, 200), st.integers(1, 255))
def test_a_message_with_one_wrong_byte_is_never_taken(where, change):
    damaged = bytearray(
        frame(
            "FIX.4.4",
            [
                (Tag.MSG_TYPE, MsgType.NEW_ORDER_SINGLE),
                (Tag.CL_ORD_ID, "order"),
                (Tag.ORDER_QTY, 100),
            ],
        )
    )
    damaged[where % len(damaged)] ^= change
    assert read_all([bytes(damaged)]) == []


odd_tags = st.sampled_from(
    [
        Tag.BEGIN_STRING,
        Tag.BODY_LENGTH,
        Tag.CHECK_SUM,
        Tag.MSG_TYPE,
        OtherTag.RAW_DATA_LENGTH,
        Tag.RAW_DATA,
        Tag.ENCODED_TEXT_LEN,
        Tag.ENCODED_TEXT,
        -1,
        "",
        "x",
        "9" * 5000,
    ]
)
odd_values = st.sampled_from(["", "0", "1", "7", "-3", "99", "\x01", "9" * 5000]) | st.text(latin)


@seeded
@given(st.lists(st.tuples(odd_tags, odd_values), max_size=6))
def test_nothing_inside_one_frame_harms_the_next(body):
    odd = frame("FIX.4.4", [(Tag.MSG_TYPE, MsgType.NEW_ORDER_SINGLE), *body])
    heartbeat = [(Tag.MSG_TYPE, MsgType.HEARTBEAT), (Tag.TEST_REQ_ID, "next")]
    assert read_all([odd + frame("FIX.4.4", heartbeat)])[-1].fields[2:] == heartbeat


@seeded
@given(
    st.lists(
        st.tuples(st.sampled_from([Tag.ACCOUNT, Tag.TEXT, Tag.ENCODED_TEXT]), st.text()), max_size=5
    )
)
def test_what_we_encode_has_exactly_the_fields_that_it_was_given(fields):
    encoded = wire.encode("FIX.4.2", MsgType.EXECUTION_REPORT, fields)
    body = cut(bytearray(encoded)).fields[3:]
    assert [(tag, len(v)) for tag, v in body] == [(tag, len(v)) for tag, v in fields if v]
    assert wire.unpack(encoded) == ("FIX.4.2", MsgType.EXECUTION_REPORT, body)


small = st.integers(0, 8).map(str)
sound = st.one_of(
    st.just((MsgType.NEW_ORDER_SINGLE, [])),
    st.just(
        (
            MsgType.NEW_ORDER_SINGLE,
            [(Tag.POSS_DUP_FLAG, "Y"), (Tag.ORIG_SENDING_TIME, "20200101-00:00:00")],
        )
    ),
    st.just((MsgType.TEST_REQUEST, [(Tag.TEST_REQ_ID, "x")])),
    st.tuples(
        st.just(MsgType.RESEND_REQUEST),
        st.tuples(
            st.tuples(st.just(Tag.BEGIN_SEQ_NO), small), st.tuples(st.just(Tag.END_SEQ_NO), small)
        ),
    ),
    st.tuples(
        st.just(MsgType.SEQUENCE_RESET),
        st.tuples(st.just((Tag.GAP_FILL_FLAG, "Y")), st.tuples(st.just(Tag.NEW_SEQ_NO), small)),
    ),
)
any_tag = st.sampled_from(
    [
        0,
        Tag.BEGIN_SEQ_NO,
        Tag.CHECK_SUM,
        Tag.END_SEQ_NO,
        Tag.MSG_SEQ_NUM,
        Tag.NEW_SEQ_NO,
        Tag.POSS_DUP_FLAG,
        Tag.REF_SEQ_NUM,
        Tag.SENDING_TIME,
        Tag.HEART_BT_INT,
        Tag.ON_BEHALF_OF_COMP_ID,
        Tag.ORIG_SENDING_TIME,
        Tag.GAP_FILL_FLAG,
        Tag.NO_TRADING_SESSIONS,
        10**30,
    ]
)
any_value = small | odd_values | st.sampled_from(["Y", "N", "20269999-99:99:99"])
unsound = st.tuples(
    st.sampled_from(
        [
            MsgType.HEARTBEAT,
            MsgType.TEST_REQUEST,
            MsgType.RESEND_REQUEST,
            MsgType.REJECT,
            MsgType.SEQUENCE_RESET,
            MsgType.LOGOUT,
            MsgType.LOGON,
            MsgType.NEW_ORDER_SINGLE,
            MsgType.BUSINESS_MESSAGE_REJECT,
            "*",
            "",
            MsgType.NEW_ORDER_MULTILEG,
        ]
    ),
    st.lists(st.tuples(any_tag, any_value), max_size=4),
)
steps = st.tuples(st.sampled_from([0, 0, 0, 0, 1, 2, -1]), sound | unsound)


@seeded
@given(st.sampled_from(VERSIONS), st.lists(steps, min_size=5, max_size=25))
def test_any_conversation_keeps_both_sides_in_sequence(version, conversation):
    bench = Bench(version)
    for offset, (kind, body) in conversation:
        if not bench.session.ended:
            number = bench.client.numbers.next_in + offset
            order = [(Tag.CL_ORD_ID, "a")] if kind == MsgType.NEW_ORDER_SINGLE else []
            bench.receive(bench.message(kind, number, [*body, *order]))
    taken = [int(message.get(Tag.MSG_SEQ_NUM)) for message in bench.echo.received]
    assert taken == sorted(set(taken))
    sent = bench.sent()
    fresh = [
        int(message.get(Tag.MSG_SEQ_NUM)) for message in sent if not message.get(Tag.POSS_DUP_FLAG)
    ]
    assert fresh == list(range(2, bench.client.numbers.next_out))
    most = 11 if version == "FIX.4.2" else 17
    assert all(int(message.get(Tag.SESSION_REJECT_REASON) or 0) <= most for message in sent)
