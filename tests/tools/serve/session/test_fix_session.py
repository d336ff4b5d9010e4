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

from fix_client import TIMEOUT, cut, frame, timestamp
from fix_support import Echo, MemoryStore, Server
from venuekit_tools.serve.fix.session import Message, Numbers, Reject, StoreError, wire
from venuekit_tools.serve.fix.session.admission import Admission
from venuekit_tools.serve.fix.session.counterparty import Counterparty
from venuekit_tools.serve.fix.session.limits import RateLimit
from venuekit_tools.serve.fix.session.outbox import Outbox
from venuekit_tools.serve.fix.session.session import Session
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
    return {43: "Y", 122: timestamp(-1)}


# Logging on


@both_versions
def test_a_client_is_answered_in_its_own_version(server, version):
    assert server.call(server.acceptor.version, "A") == "FIX.4.4"
    client = server.logged_on(version=version)
    client.send("D", {11: "café"})
    assert show(client.sync(), 8, 34, 11) == [("D", version, "2", "café")]
    assert server.call(server.acceptor.version, "A") == version
    assert server.call(server.acceptor.logged_on) == ["A"]
    assert show(client.logout()) == [("5",)]
    assert server.call(server.acceptor.logged_on) == []


def test_numbers_and_missed_messages_outlast_the_acceptor():
    first = Server()
    client = first.logged_on(version="FIX.4.2")
    client.logout()
    first.call(first.acceptor.send, "A", "8", [(17, "missed")])
    first.close()
    second = Server(store=first.store)
    second.clients.append(client)
    client.connect(second.port)
    assert client.logon().get(34) == "4"
    client.send("2", {7: 3, 16: 0})
    assert show(client.sync(), 34, 43, 17, 36) == [
        ("8", "3", "Y", "missed", None),
        ("4", "4", "Y", None, "5"),
    ]
    second.close()


def test_starting_again_needs_the_reset_flag(server):
    client = server.logged_on()
    client.send("D", {11: "old"})
    client.logout()
    assert "expecting 4 but received 1" in server.connect().logon().get(58)
    client.connect()
    assert show([client.logon(reset=True)], 34, 141) == [("A", "1", "Y")]
    client.send("2", {7: 1, 16: 0})
    assert show(client.sync(), 36) == [("4", "2")]


@pytest.mark.parametrize(
    ("version", "fields", "text"),
    [
        ("FIX.4.2", {108: 30}, "This session is FIX.4.4"),
        ("FIX.4.4", {108: 30, 141: "Y"}, "must be 1"),
        ("FIX.4.4", {108: -1}, "tag 108"),
        ("FIX.4.4", {98: 0}, "tag 108"),
        ("FIX.4.4", {98: 1, 108: 30}, "tag 98"),
    ],
)
def test_a_known_client_is_told_what_is_wrong_with_its_logon(server, version, fields, text):
    server.logged_on().logout()
    client = server.connect(version=version, next_out=3)
    client.send("A", fields)
    [logout] = client.until_closed()
    assert (logout.type, logout.get(8)) == ("5", version) and text in logout.get(58)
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
    assert answer.type == "A"
    client.send("0", {554: "s3cret-é"})
    seen = [answer, client.sync(), server.store.saved, server.application.received, caplog.text]
    assert "s3cret" not in repr(seen)
    assert "the password for P is wrong" in caplog.text


def test_a_reset_in_mid_session_needs_the_password_too(server):
    client = server.connect("P")
    client.logon("s3cret-é")
    assert show([client.logon(reset=True)], 34) == [("5", "2")]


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
    client.write(b"".join(client.encode("D", {11: n, 58: "x" * 500}) for n in range(1000)))
    assert len(client.sync()) == 1000
    server.call(server.acceptor.stop)
    assert show(client.until_closed()) == [("5",)]
    server.close()


# Sequence numbers


def test_a_resend_keeps_the_body_and_the_first_sending_time(server):
    client = server.logged_on()
    client.send("D", [(11, "a=b"), (57, "desk"), (453, 2), (448, "x"), (448, "y")])
    [first] = client.sync()
    client.send("2", {7: 2, 16: 2})
    [second] = client.sync()
    assert second.get(122) == first.get(52)
    assert second.fields[9:] == first.fields[7:]
    assert [tag for tag, _ in first.fields[7:]] == [57, 11, 453, 448, 448]


def test_what_was_saved_in_another_version_is_gap_filled(server):
    server.call(server.acceptor.send, "A", "AE", [(571, "only in 4.4")])
    client = server.logged_on(version="FIX.4.2")
    client.send("2", {7: 1, 16: 999999})
    assert show(client.sync(), 34, 36) == [("4", "1", "3")]


@pytest.mark.parametrize(("first", "last", "tag"), [(0, 0, "7"), (9, 0, "7"), (2, 1, "16")])
def test_an_impossible_resend_is_rejected(server, first, last, tag):
    client = server.logged_on()
    client.sync()
    client.send("2", {7: first, 16: last})
    assert show(client.sync(), 371, 373) == [("3", tag, "5")]


def test_more_early_messages_than_are_held_are_each_taken_once(server):
    client = server.logged_on()
    numbers = range(2, 1500)
    client.write(b"".join(client.encode("D", {11: n}, n) for n in numbers[1:]))
    assert show([client.receive()], 7, 16) == [("2", "2", "0")]
    client.write(b"".join(client.encode("D", again() | {11: n}, n) for n in numbers))
    client.next_out = numbers.stop
    assert [int(each.get(11)) for each in client.sync() if each.type == "D"] == list(numbers)


def test_a_gap_fill_passes_over_what_was_held(server):
    client = server.logged_on()
    client.send("D", {11: "passed over"}, number=3)
    client.send("D", {11: "kept"}, number=5)
    client.send("4", again() | {123: "Y", 36: 5}, number=2)
    client.next_out = 6
    assert show(client.sync(), 11) == [("2", None), ("D", "kept")]


def test_a_gap_fill_cannot_go_back(server):
    client = server.logged_on()
    client.send("4", {123: "Y", 36: 2})
    assert show(client.sync(), 373) == [("3", "5")]


# Validation


@both_versions
@pytest.mark.parametrize("kind", ["D", "F", "G", "H", "AB", "AC", "s", "i", "Z"])
def test_the_application_gets_the_tags_that_it_needs(server, version, kind):
    client = server.logged_on(version=version)
    body = [(11, "a"), (18, "G f 6"), (47, "C"), (201, "1"), (205, "17"), (541, "20270115")]
    body += [(tag, "x") for tag in (7928, 9040, 9044, 9303, 9370, 9479, 9800, 9849, 1028, 5000)]
    body += [(453, "2"), (448, "a"), (452, "1"), (448, "b"), (452, "3")]
    body += {
        "s": [(552, "2"), *[(54, "1"), (11, "b"), (1, "c"), (38, "5"), (47, "M")] * 2],
        "i": [(295, "2"), *[(299, "q"), (55, "X"), (167, "OPT"), (336, "1"), (40, "2")] * 2],
        "Z": [(295, "2"), *[(55, "X"), (201, "0")] * 2],
        "AB": [(555, "2"), *[(600, "X"), (623, "1"), (624, "1")] * 2],
    }.get(kind, [])
    client.send(kind, body)
    [echo] = client.sync()
    assert (echo.type, echo.fields[7:]) == (kind, body)


@pytest.mark.parametrize(("version", "reason"), [("FIX.4.2", None), ("FIX.4.4", "13")])
def test_a_reject_gives_only_a_reason_that_its_version_has(server, version, reason):
    client = server.logged_on(version=version)
    client.send("D", [(11, "a"), (11, "b")])
    assert show(client.sync(), 45, 371, 373) == [("3", "2", "11", reason)]


def test_the_application_may_reject(server):
    def receive(client, message):
        raise Reject(44, 5, "no such price")

    server.application.receive = receive
    client = server.logged_on()
    client.send("D", {11: "a"})
    assert show(client.sync(), 371, 372, 373, 58) == [("3", "44", "D", "5", "no such price")]


def test_a_business_reject_is_not_answered_with_another(server):
    client = server.logged_on()
    client.send("U7", {11: "a"})
    client.send("j", {372: "8", 380: 3})
    assert show(client.sync(), 372, 379, 380) == [("j", "U7", "a", "3")]


def test_a_value_cannot_smuggle_in_a_field(server):
    client = server.logged_on()
    client.send("D", {11: "a", 354: 6, 355: "x\x0144=1"})
    assert show(client.sync(), 355, 44) == [("D", "x?44=1", None)]
    server.call(server.acceptor.send, "A", "8", [(58, "€\x0139=2"), (1, "")])
    assert client.receive().fields[7:] == [(58, "??39=2")]
    with pytest.raises(ValueError, match="tag 34"):
        server.call(server.acceptor.send, "A", "8", [(34, "1")])


# Committing


def test_nothing_is_written_until_the_commit_returns(server):
    client = server.logged_on()
    entered, proceed = threading.Event(), threading.Event()
    server.store.before_commit = lambda: (entered.set(), proceed.wait(TIMEOUT))
    client.send("D", {11: "a"})
    assert entered.wait(TIMEOUT)
    assert server.store.pending == {"A": Numbers("FIX.4.4", 3, 3)}
    with pytest.raises(TimeoutError):
        client.receive(0.2)
    proceed.set()
    assert client.receive().type == "D"


def test_clients_share_a_commit(server):
    clients = [server.logged_on("A"), server.logged_on("B")]
    before = server.store.commits

    def while_the_loop_is_busy():
        for client in clients:
            client.write(b"".join(client.encode("D", {11: n}) for n in range(50)))

    server.call(while_the_loop_is_busy)
    assert all(client.receive().type == "D" for client in clients for _ in range(50))
    assert server.store.commits == before + 1


def test_run_commits_and_then_calls_back_once(server):
    client, seen = server.logged_on(), []

    def action():
        server.acceptor.send("A", "B", [(148, "news")])
        server.acceptor.after_commit(lambda: seen.append(server.store.durable["A"].next_out))

    server.call(server.acceptor.run, action)
    assert show(client.sync()) == [("B",)]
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
            doomed.acceptor.send("B", "8", [(17, "fill")])

    doomed.application.receive = receive
    setattr(doomed.store, method, fail)
    client.write(client.encode("1", {112: "pending"}) + client.encode("D", {11: "a"}))
    with pytest.raises(StoreError, match="full"):
        doomed.wait()
    assert client.until_closed() == other.until_closed() == called == []


@pytest.mark.parametrize("source", ["message", "run"])
def test_a_bug_in_the_application_stops_it_without_a_commit(doomed, source):
    def bug(*_):
        doomed.acceptor.send("A", "8", [(17, "half done")])
        raise KeyError("bug")

    client = doomed.logged_on()
    doomed.application.receive = bug
    if source == "run":
        doomed.call(doomed.acceptor.run, bug)
    else:
        client.send("D", {11: "a"})
    with pytest.raises(KeyError):
        doomed.wait()
    doomed.call(doomed.acceptor.stop)
    assert client.until_closed() == []
    assert doomed.store.commits == 1


def test_stop_logs_out_commits_and_closes(server):
    client, stranger = server.logged_on(), server.connect("B")
    client.sync()
    server.application.receive = lambda *_: server.acceptor.stop()
    client.send("D", {11: "a"})
    assert show(client.until_closed(), 58) == [("5", "The server is stopping")]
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
        self.session.log_on(self.message("A", 1, [(108, str(heartbeat))]), 0)
        self.session.keep_alive(0)
        self.sent()

    def send(self, _, kind, fields):
        self.client.send(kind, fields)

    def message(self, kind, number, body):
        header = [(8, self.version), (9, "0"), (35, kind), (34, str(number)), (49, "A")]
        return Message(kind, [*header, (52, timestamp()), (56, "VENUE"), *body])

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
    assert (bench.session.keep_alive(10), show(bench.sent())) == (12, [("0",)])
    assert (bench.session.keep_alive(12), show(bench.sent())) == (24, [("1",)])
    bench.session.keep_alive(24)
    assert bench.session.ended


def test_a_heartbeat_interval_of_zero_means_none():
    bench = Bench(heartbeat=0)
    bench.session.keep_alive(1e9)
    assert not bench.sent() and not bench.session.ended


def test_a_resend_that_does_not_come_is_asked_for_again():
    bench = Bench()
    for number, now in [(5, 0), (6, 1), (7, 11)]:
        bench.receive(bench.message("0", number, []), now)
    assert show(bench.sent(), 7) == [("2", "2"), ("2", "2")]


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
plain = st.tuples(st.sampled_from([1, 11, 58, 9800]), st.text(latin).map(lambda v: v.strip("\x01")))
plain = plain.filter(lambda field: "\x01" not in field[1]).map(lambda field: [field])
raw = st.tuples(
    st.sampled_from(["\x01", "x", "\x0110=000\x01", "8=FIX.4.4\x019=5\x01"]), st.integers(1, 1100)
)
raw = raw.map(lambda pair: pair[0] * pair[1]).map(lambda v: [(354, str(len(v))), (355, v)])
bodies = st.lists(plain | raw, max_size=4).map(lambda runs: [f for run in runs for f in run])


@seeded
@given(st.lists(st.tuples(st.binary(max_size=50), bodies), max_size=3), st.integers(1, 3000))
def test_messages_survive_any_junk_between_them_and_any_packet_size(sent, size):
    stream = b"".join(junk + frame("FIX.4.4", [(35, "D"), *body]) for junk, body in sent)
    assert [each.fields[3:] for each in read_all(split(stream, size))] == [b for _, b in sent]


@seeded
@given(st.integers(0, 200), st.integers(1, 255))
def test_a_message_with_one_wrong_byte_is_never_taken(where, change):
    damaged = bytearray(frame("FIX.4.4", [(35, "D"), (11, "order"), (38, 100)]))
    damaged[where % len(damaged)] ^= change
    assert read_all([bytes(damaged)]) == []


odd_tags = st.sampled_from([8, 9, 10, 35, 95, 96, 354, 355, -1, "", "x", "9" * 5000])
odd_values = st.sampled_from(["", "0", "1", "7", "-3", "99", "\x01", "9" * 5000]) | st.text(latin)


@seeded
@given(st.lists(st.tuples(odd_tags, odd_values), max_size=6))
def test_nothing_inside_one_frame_harms_the_next(body):
    stream = frame("FIX.4.4", [(35, "D"), *body]) + frame("FIX.4.4", [(35, "0"), (112, "next")])
    assert read_all([stream])[-1].fields[2:] == [(35, "0"), (112, "next")]


@seeded
@given(st.lists(st.tuples(st.sampled_from([1, 58, 355]), st.text()), max_size=5))
def test_what_we_encode_has_exactly_the_fields_that_it_was_given(fields):
    encoded = wire.encode("FIX.4.2", "8", fields)
    body = cut(bytearray(encoded)).fields[3:]
    assert [(tag, len(v)) for tag, v in body] == [(tag, len(v)) for tag, v in fields if v]
    assert wire.unpack(encoded) == ("FIX.4.2", "8", body)


small = st.integers(0, 8).map(str)
sound = st.one_of(
    st.just(("D", [])),
    st.just(("D", [(43, "Y"), (122, "20200101-00:00:00")])),
    st.just(("1", [(112, "x")])),
    st.tuples(st.just("2"), st.tuples(st.tuples(st.just(7), small), st.tuples(st.just(16), small))),
    st.tuples(st.just("4"), st.tuples(st.just((123, "Y")), st.tuples(st.just(36), small))),
)
any_tag = st.sampled_from([0, 7, 10, 16, 34, 36, 43, 45, 52, 108, 115, 122, 123, 386, 10**30])
any_value = small | odd_values | st.sampled_from(["Y", "N", "20269999-99:99:99"])
unsound = st.tuples(
    st.sampled_from([*"012345ADj*", "", "AB"]), st.lists(st.tuples(any_tag, any_value), max_size=4)
)
steps = st.tuples(st.sampled_from([0, 0, 0, 0, 1, 2, -1]), sound | unsound)


@seeded
@given(st.sampled_from(VERSIONS), st.lists(steps, min_size=5, max_size=25))
def test_any_conversation_keeps_both_sides_in_sequence(version, conversation):
    bench = Bench(version)
    for offset, (kind, body) in conversation:
        if not bench.session.ended:
            number = bench.client.numbers.next_in + offset
            order = [(11, "a")] if kind == "D" else []
            bench.receive(bench.message(kind, number, [*body, *order]))
    taken = [int(message.get(34)) for message in bench.echo.received]
    assert taken == sorted(set(taken))
    sent = bench.sent()
    fresh = [int(message.get(34)) for message in sent if not message.get(43)]
    assert fresh == list(range(2, bench.client.numbers.next_out))
    most = 11 if version == "FIX.4.2" else 17
    assert all(int(message.get(373) or 0) <= most for message in sent)
