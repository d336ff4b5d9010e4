"""Each limit of the FIX acceptor, and that one client's excess costs the others nothing."""

import asyncio
import socket
import time

import pytest

from fix_client import TIMEOUT, Client, OtherMsgType, OtherTag
from fix_support import Echo, MemoryStore, Server, run_jumping
from venuekit_tools.serve.fix.session import Acceptor, Limits
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import MsgType


@pytest.fixture
def serve():
    servers = []

    def serve(**limits):
        servers.append(Server(**limits))
        return servers[-1]

    yield serve
    for server in servers:
        server.close()


def eventually(condition):
    deadline = time.monotonic() + TIMEOUT
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def slow_reader(server):
    client = server.connect("A")
    client.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 65536)
    client.logon()
    return client


def send_news(server, count, size):
    for number in range(count):
        server.acceptor.send(
            "A", OtherMsgType.NEWS, [(OtherTag.HEADLINE, str(number)), (Tag.TEXT, "x" * size)]
        )


def test_a_limit_must_be_positive():
    with pytest.raises(ValueError, match="messages_per_second"):
        Limits(messages_per_second=0)


def test_a_message_may_be_as_long_as_the_limit_and_no_longer(serve):
    client = serve(message_bytes=20_000).logged_on()
    sample = client.encode(MsgType.NEW_ORDER_SINGLE, {Tag.CL_ORD_ID: "x" * 10_000}, number=2)
    room = 10_000 + 20_000 - len(sample)
    client.send(MsgType.NEW_ORDER_SINGLE, {Tag.CL_ORD_ID: "x" * room})
    assert client.receive().type == MsgType.NEW_ORDER_SINGLE
    too_long = client.encode(MsgType.NEW_ORDER_SINGLE, {Tag.CL_ORD_ID: "x" * (room + 1)})
    client.write(too_long[:30])  # its length is enough to go by
    [logout] = client.until_closed()
    assert logout.get(Tag.TEXT) == "A message may have at most 20000 bytes"


def test_a_message_that_never_ends_is_too_long(serve):
    client = serve(message_bytes=1000).logged_on()
    client.write(b"8=FIX.4.4\x019=5\x01" + b"x" * 100_000)
    assert [message.type for message in client.until_closed()] == [MsgType.LOGOUT]


@pytest.mark.parametrize("first", [b"8=FIX.4.4\x019=9000\x01", b"not FIX at all " * 5])
def test_a_stranger_gets_little_room(serve, first):
    client = serve(logon_seconds=600).connect()
    client.write(first)
    assert client.receive() is None


def test_the_time_to_log_on_is_not_stretched_by_trickling():
    async def trickle():
        acceptor = Acceptor("VENUE", {"A": None}, MemoryStore())
        port = await acceptor.start(Echo(acceptor), "127.0.0.1", 0)
        reader, writer = await asyncio.open_connection("127.0.0.1", port)
        for piece in (b"8=FIX.4.4\x01", b"9=60\x01", b"35=A\x01"):
            writer.write(piece)
            await asyncio.sleep(1.5)
        assert await asyncio.wait_for(reader.read(), 60) == b""
        closed_at = asyncio.get_running_loop().time()
        writer.close()
        acceptor.stop()
        await acceptor.wait()
        return closed_at

    assert run_jumping(trickle()) == pytest.approx(5)


def test_idle_connections_give_way_to_clients(serve):
    server = serve(connections=3, logon_seconds=600)
    first = server.logged_on("A")
    idle = [server.connect("nobody") for _ in range(10)]
    second = server.logged_on("B")
    assert [each.receive() for each in idle[:9]] == [None] * 9
    assert first.sync() == second.sync() == []


def test_logged_on_clients_give_way_to_nobody(serve):
    server = serve(connections=2)
    first, second = server.logged_on("A"), server.logged_on("B")
    assert server.connect("C").receive() is None
    first.logout()
    server.logged_on("C")
    assert second.sync() == []


def test_a_fast_client_is_read_at_the_limit_and_loses_nothing():
    async def flood():
        loop, times, done = asyncio.get_running_loop(), [], asyncio.Event()

        class Stopwatch:
            def receive(self, client, message):
                times.append(loop.time())
                if len(times) == 30:
                    done.set()

        acceptor = Acceptor("VENUE", {"A": None}, MemoryStore(), Limits(messages_per_second=10))
        with Client(await acceptor.start(Stopwatch(), "127.0.0.1", 0), "A") as client:
            client.send(MsgType.LOGON, {Tag.HEART_BT_INT: 0})
            client.write(
                b"".join(
                    client.encode(MsgType.NEW_ORDER_SINGLE, {Tag.CL_ORD_ID: n}) for n in range(30)
                )
            )
            await asyncio.wait_for(done.wait(), 60)
        acceptor.stop()
        await acceptor.wait()
        return times

    assert run_jumping(flood()) == pytest.approx(
        [0] * 10 + [n / 10 for n in range(1, 21)], abs=0.01
    )


def test_what_a_throttled_client_sends_stays_in_its_socket(serve):
    server = serve(messages_per_second=5)
    flooder, other = server.logged_on("A"), server.logged_on("B")
    flooder.socket.settimeout(0.5)
    with pytest.raises(TimeoutError):
        for _ in range(100_000):
            flooder.socket.sendall(flooder.encode(MsgType.HEARTBEAT, {Tag.TEST_REQ_ID: "x" * 1000}))
    assert other.sync() == []
    assert server.call(server.acceptor.logged_on) == ["A", "B"]


@pytest.mark.parametrize(("count", "fields"), [(1000, []), (1, [(OtherTag.PARTY_ID, "x")] * 8000)])
def test_a_flood_or_a_huge_message_waits_for_others(serve, count, fields):
    server = serve()
    flooder, other = server.logged_on("A"), server.logged_on("B")
    # These take most of its share of a turn.
    heartbeats = b"".join(flooder.encode(MsgType.HEARTBEAT) for _ in range(120))
    flood = b"".join(
        flooder.encode(MsgType.NEW_ORDER_SINGLE, [(Tag.CL_ORD_ID, "flood"), *fields])
        for _ in range(count)
    )

    def while_the_loop_is_busy():
        flooder.socket.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 1_000_000)
        flooder.write(heartbeats + flood)
        other.send(MsgType.NEW_ORDER_SINGLE, {Tag.CL_ORD_ID: "other"})

    server.call(while_the_loop_is_busy)
    assert len(flooder.sync()) == count
    order = [message.get(Tag.CL_ORD_ID) for message in server.application.received]
    assert order.index("other") < min(count, 300)


def test_a_slow_reader_is_dropped_and_can_ask_again(serve):
    server = serve(backlog_bytes=100_000)
    client, other = slow_reader(server), server.logged_on("B")
    server.call(send_news, server, 1000, 10_000)
    eventually(lambda: server.call(server.acceptor.logged_on) == ["B"])
    assert other.sync() == []
    client.connect()
    client.logon()
    client.send(MsgType.RESEND_REQUEST, {Tag.BEGIN_SEQ_NO: 2, Tag.END_SEQ_NO: 0})
    assert [
        int(each.get(OtherTag.HEADLINE)) for each in client.sync() if each.type == OtherMsgType.NEWS
    ] == list(range(1000))


def test_a_resend_is_read_from_the_store_no_faster_than_the_client_takes_it(serve):
    server = serve(backlog_bytes=100_000)
    server.call(send_news, server, 2000, 10_000)
    client, other = slow_reader(server), server.logged_on("B")
    client.send(MsgType.RESEND_REQUEST, {Tag.BEGIN_SEQ_NO: 1, Tag.END_SEQ_NO: 0})
    client.send(MsgType.NEW_ORDER_SINGLE, {Tag.CL_ORD_ID: "live"})
    for _ in range(50):
        assert other.sync() == []
    assert 0 < server.store.reads < 2000
    assert [each.type for each in client.sync()] == [OtherMsgType.NEWS] * 2000 + [
        MsgType.SEQUENCE_RESET,
        MsgType.NEW_ORDER_SINGLE,
    ]


def test_resend_requests_cannot_pile_up(serve):
    server = serve(backlog_bytes=100_000)
    server.call(send_news, server, 100, 10_000)
    client = slow_reader(server)
    client.write(
        b"".join(
            client.encode(MsgType.RESEND_REQUEST, {Tag.BEGIN_SEQ_NO: 1, Tag.END_SEQ_NO: 0})
            for _ in range(200)
        )
    )
    eventually(lambda: server.call(server.acceptor.logged_on) == [])


def test_a_client_that_does_not_read_cannot_hold_up_a_stop(serve):
    server = serve()
    slow_reader(server)
    server.call(send_news, server, 100, 100_000)
    server.call(server.acceptor.stop)
    server.wait()
