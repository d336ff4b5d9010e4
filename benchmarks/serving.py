"""Orders over FIX on loopback: `venuekit serve`, release 0.1's, and one that only acknowledges."""

import asyncio
import re
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from itertools import count
from pathlib import Path

import baseline
import timing
from venuekit_tools.serve.fix.session import Acceptor, Limits, Message, Numbers
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import ExecType, MsgType, OrdStatus

LOADS = {1: 300, 100: 3000}  # orders in a round, by how many are in flight
NO_LIMIT = 1_000_000  # messages a second

_NOW, _RELEASE, _BARE = "edgx with its journal", "the same in 0.1", "only acknowledging"
_TERMS = Tag.SYMBOL, Tag.SIDE, Tag.ORDER_QTY, Tag.ORD_TYPE, Tag.PRICE
# An ExecutionReport's ClOrdID, ExecID, and an ExecType of New.
_ACKNOWLEDGED = re.compile(rb"\x0111=(\d+)\x0117=[^\x01]+\x01150=0\x01")


class Forgetful:
    """A store that keeps nothing."""

    def numbers(self, client: str) -> Numbers:
        return Numbers()

    def messages(self, client: str, first: int, most: int) -> Iterator[tuple[int, bytes]]:
        return iter(())

    def _nothing(self, *_: object) -> None:
        pass

    save_numbers = save_message = forget_messages = commit = _nothing


class Acknowledger:
    def __init__(self) -> None:
        limits = Limits(messages_per_second=NO_LIMIT)
        self._acceptor = Acceptor("VENUE", {"FIRM": None}, Forgetful(), limits)

    def receive(self, client: str, message: Message) -> None:
        order = dict(message.fields)
        name = order[Tag.CL_ORD_ID]
        fields = [
            (Tag.ORDER_ID, name),
            (Tag.CL_ORD_ID, name),
            (Tag.EXEC_ID, name),
            (Tag.EXEC_TYPE, ExecType.NEW),
            (Tag.ORD_STATUS, OrdStatus.NEW),
            *((tag, order[tag]) for tag in _TERMS),
            (Tag.LEAVES_QTY, order[Tag.ORDER_QTY]),
            (Tag.CUM_QTY, "0"),
            (Tag.AVG_PX, "0"),
        ]
        self._acceptor.send(client, MsgType.EXECUTION_REPORT, fields)

    async def serve(self) -> None:
        port = await self._acceptor.start(self, "127.0.0.1", 0)
        print(f"listening on 127.0.0.1:{port}", flush=True)
        await self._acceptor.wait()


class Firm:
    """A client that does as little as it can while the clock runs, so it writes raw FIX."""

    def __init__(self, connection: socket.socket) -> None:
        self._connection = connection
        self._numbers = count(1)
        self._unread = b""
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        connection.sendall(self._frame(MsgType.LOGON, next(self._numbers), "98=0|108=0|"))
        connection.recv(4096)

    def round(self, orders: int, in_flight: int, trips: list[float]) -> float:
        """Orders a second. The time from each order to its acknowledgement is added to `trips`."""
        numbers = [next(self._numbers) for _ in range(orders)]
        unsent = [(number, self._order(number)) for number in numbers]
        sent: dict[int, float] = {}
        start = time.perf_counter()
        while unsent or sent:
            room = in_flight - len(sent)
            batch, unsent[:room], now = unsent[:room], [], time.perf_counter()
            sent.update((number, now) for number, _ in batch)
            self._connection.sendall(b"".join(message for _, message in batch))
            acknowledged, now = self._acknowledged(), time.perf_counter()
            trips += (now - sent.pop(number) for number in acknowledged)
        return orders / (time.perf_counter() - start)

    def _acknowledged(self) -> list[int]:
        if not (received := self._connection.recv(1 << 20)):
            raise SystemExit("the server closed the connection")
        whole, _, self._unread = (self._unread + received).rpartition(b"\x0110=")
        return [int(number) for number in _ACKNOWLEDGED.findall(whole)]

    def _order(self, number: int) -> bytes:
        """Every second order fills the one before it."""
        fields = f"11={number}|55=XYZ|54={number % 2 + 1}|38=5|40=2|44=1|"  # 5 XYZ, limit $1
        return self._frame(MsgType.NEW_ORDER_SINGLE, number, fields)

    def _frame(self, kind: str, number: int, fields: str) -> bytes:
        now = time.strftime("%Y%m%d-%H:%M:%S", time.gmtime())
        body = f"35={kind}|34={number}|49=FIRM|52={now}|56=VENUE|{fields}"
        head = f"8=FIX.4.4|9={len(body)}|{body}".replace("|", "\x01").encode()
        return head + b"10=%03d\x01" % (sum(head) % 256)


@contextmanager
def _firm_of(*command: str) -> Iterator[Firm]:
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE) as server:
        try:
            assert server.stdout is not None
            port = int(server.stdout.readline().rpartition(b":")[2])
            with closing(socket.create_connection(("127.0.0.1", port), 30)) as connection:
                yield Firm(connection)
        finally:
            server.terminate()


def _venue(python: str, journal: Path) -> list[str]:
    setup = journal.with_suffix(".vk")
    setup.write_text("venue edgx\nseries XYZ\n")
    serve = f"-m venuekit serve --port 0 --client FIRM --max-rate {NO_LIMIT}".split()
    return [python, *serve, "--setup", str(setup), "--journal", str(journal)]


def serving() -> Iterator[str]:
    # The journals go beside this file, since the usual temporary folder may be in memory.
    beside = tempfile.TemporaryDirectory(prefix=".journal-", dir=Path(__file__).parent)
    with beside as folder, ExitStack() as servers:
        commands = {
            _NOW: _venue(sys.executable, Path(folder, "now.db")),
            _RELEASE: _venue(baseline.pythons()["0.1"], Path(folder, "release.db")),
            _BARE: [sys.executable, __file__],
        }
        firms = {name: servers.enter_context(_firm_of(*each)) for name, each in commands.items()}
        for in_flight, orders in LOADS.items():
            yield from _race(firms, orders, in_flight)


def _race(firms: dict[str, Firm], orders: int, in_flight: int) -> Iterator[str]:
    trips: dict[str, list[float]] = {name: [] for name in firms}
    rates = timing.interleaved(
        {name: partial(firm.round, orders, in_flight, trips[name]) for name, firm in firms.items()}
    )
    for name, own in rates.items():
        cuts = statistics.quantiles(trips[name], n=100)
        to_release, to_bare = (timing.median_ratio(own, rates[each]) for each in (_RELEASE, _BARE))
        yield (
            f"{name}, {in_flight} in flight: {statistics.median(own):,.0f} orders a second, "
            f"p50 {cuts[49] * 1e3:.2f} ms, p99 {cuts[98] * 1e3:.2f} ms, "
            f"{to_release:.2f} x 0.1, {to_bare:.2f} x acknowledging"
        )


if __name__ == "__main__":
    asyncio.run(Acknowledger().serve())
