"""How long a server takes to start again, against the number of days in its journal."""

import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import closing
from functools import partial

import timing
import venuekit as vk
from venuekit_tools.journal.store import Journal
from venuekit_tools.journal.venue import JournalledVenue
from venuekit_tools.serve.fix.gateway import Gateway
from venuekit_tools.serve.fix.session.ports import Fields, Message
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import MsgType

EACH_DAY = 2000


class _Nobody:
    def send(self, client: str, msg_type: str, fields: Fields) -> None:
        pass

    def version(self, client: str) -> str:
        return "FIX.4.4"

    def logged_on(self) -> list[str]:
        return []


def _write(path: str, days: int) -> None:
    """So many days, of which the last has not closed. Half of the orders trade."""
    with closing(Journal(path)) as journal:
        gateway = Gateway(JournalledVenue(vk.Venue.load("edgx").fresh, journal), [], print)
        gateway.open(_Nobody())
        gateway.operate("series XYZ")
        for day in range(days):
            gateway.operate("close")
            gateway.operate("open")
            for number in range(EACH_DAY):
                side, price = [("1", "1.00"), ("2", "1.00"), ("1", "0.50"), ("2", "1.50")][
                    number % 4
                ]
                terms = {Tag.SYMBOL: "XYZ", Tag.SIDE: side, Tag.ORDER_QTY: "5", Tag.PRICE: price}
                fields = [(Tag.CL_ORD_ID, f"{day}-{number}"), *terms.items()]
                gateway.receive("A", Message(MsgType.NEW_ORDER_SINGLE, fields))
        journal.commit()


def _start(path: str) -> None:
    """The server is killed, so that it writes no checkpoint for the next start to use."""
    program = [sys.executable, "-m", "venuekit", "serve", "--port", "0", "--client", "A"]
    pipe = subprocess.PIPE
    with subprocess.Popen([*program, "--journal", path], stdin=pipe, stdout=pipe) as server:
        assert server.stdout is not None and server.stdout.readline().startswith(b"listening")
        server.kill()


def restarting() -> Iterator[str]:
    with tempfile.TemporaryDirectory() as folder:
        paths = {days: os.path.join(folder, f"{days}.db") for days in (2, 20)}
        for days, path in paths.items():
            _write(path, days)
        trials = {
            path: partial(timing.wall_seconds, partial(_start, path)) for path in paths.values()
        }
        few, many = timing.interleaved(trials).values()
    yield f"2 days of {EACH_DAY:,} orders: {statistics.median(few):.2f} s"
    yield f"20 days: {statistics.median(many):.2f} s, {timing.median_ratio(many, few):.2f} x"
