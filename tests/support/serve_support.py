"""A venue to trade with over FIX: as a `venuekit serve` process, or as a gateway in this one."""

import os
import queue
import re
import subprocess
import sys
import threading
from collections import defaultdict

import pytest

import venuekit as vk
from fix_client import TIMEOUT, Client
from venuekit_tools.journal.store import Journal
from venuekit_tools.journal.venue import JournalledVenue
from venuekit_tools.serve.fix.gateway import Gateway
from venuekit_tools.serve.fix.session import Message

C100, C105, P100 = "XYZ190621C00100000", "XYZ190621C00105000", "XYZ190621P00100000"
SETUP = f"""\
series XYZ ticks=0.05
series {C100} ticks=penny
series {C105} ticks=penny
series {P100} ticks=penny
appoint C XYZ
"""
BUY, SELL = 1, 2
NOON = 1_561_118_400 * 10**9  # 2019-06-21 12:00:00 UTC


# Messages, as a type and its fields


def _with(fields, tags):
    """These fields, changed by `tags`. None leaves a tag out."""
    return [pair for pair in (fields | (tags or {})).items() if pair[1] is not None]


def order(name, side, qty, price, tags=None):
    return "D", _with({11: name, 55: "XYZ", 54: side, 38: qty, 40: 2, 44: price}, tags)


def cancel(name, original, tags=None):
    return "F", _with({11: name, 41: original}, tags)


def replace(name, original, qty, price, tags=None, kind="G"):
    return kind, _with({11: name, 41: original, 38: qty, 40: 2, 44: price}, tags)


def status(name, tags=None):
    return "H", _with({11: name}, tags)


def spread(name, side, qty, price, tags=None, legs=((C100, BUY), (C105, SELL))):
    fields = _with({11: name, 54: side, 38: qty, 40: 2, 44: price, 9303: "RN"}, tags)
    entries = [pair for symbol, way in legs for pair in ((600, symbol), (623, 1), (624, way))]
    return "AB", [*fields, (555, len(legs)), *entries]


def cross(agency, contra, qty, price, tags=None, contra_tags=()):
    """A customer buys, and the client's own account sells."""
    sides = [(54, BUY), (11, agency), (38, qty), (47, "C"), (54, SELL), (11, contra), (38, qty)]
    return "s", [
        *_with({548: "X", 55: C100, 40: 2, 44: price}, tags),
        (552, 2),
        *sides,
        *contra_tags,
    ]


def quotes(name, *entries, tags=None):
    """Each entry is an id, a series, and a bid and an offer like `10@1.00`, or None."""
    fields = [*_with({117: name}, tags), (296, 1), (302, 1), (295, len(entries))]
    for entry, series, bid, offer in entries:
        fields += [(299, entry), (55, series)]
        for interest, tag_pair in (bid, (134, 132)), (offer, (135, 133)):
            fields += zip(tag_pair, interest.split("@"), strict=True) if interest else []
    return "i", fields


def pick(messages, *tags):
    """These tags' values in each message, with `-` for one that is absent."""
    return [" ".join(message.get(tag) or "-" for tag in tags) for message in messages]


# In this process


class Desk:
    """A gateway and its journal, with no sockets, and a clock that moves only when it is told."""

    def __init__(self, path, venue="edgx", plugins=(), setup=SETUP):
        self.path, self.now = str(path), NOON
        self.versions, self.warnings = {}, []
        self.inboxes = defaultdict(list)
        self._venue = vk.Venue.load(venue, plugins)
        self._setup = [self._venue.language.parse(line) for line in setup.splitlines()]
        self._open()

    def _open(self):
        self.journal = Journal(self.path)
        self.journalled = JournalledVenue(self._venue.fresh, self.journal, lambda: self.now)
        self.gateway = Gateway(self.journalled, self._setup, self.warnings.append)
        self.gateway.messages.line = self

    def restart(self):
        self.journal.commit()
        self.journal.close()
        self._open()

    def ask(self, client, message):
        """Send a message, and return all that this client has been sent since it last looked."""
        kind, fields = message
        self.gateway.receive(client, Message(kind, [(tag, str(value)) for tag, value in fields]))
        return self.take(client)

    def take(self, client):
        return self.inboxes.pop(client, [])

    def operate(self, line):
        return [vk.to_text(event) for event in self.gateway.operate(line)]

    def wait(self, duration):
        self.now += vk.duration(duration)
        self.gateway.catch_up()

    def last_command(self):
        return [entry.command for entry in self.journal.entries()][-1]

    # What the gateway asks of an acceptor

    def send(self, client, kind, fields):
        self.inboxes[client].append(Message(kind, [(35, kind), *fields]))

    def version(self, client):
        return self.versions.get(client, "FIX.4.4")

    def logged_on(self):
        return ["A", "B", "C"]


# In a process of its own


class Trader(Client):
    def ask(self, message):
        self.send(*message)
        return self.sync()


class Served:
    """A `venuekit serve` process. `lines` has all that it has printed, on either stream."""

    def __init__(self, arguments, folder, env, before):
        self.process = subprocess.Popen(
            [sys.executable, "-m", "venuekit", *arguments],
            cwd=folder,
            env=os.environ | env,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            preexec_fn=before,
        )
        self.lines, self.traders, self.port = [], [], None
        self._unread = queue.Queue()
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def _read(self):
        for line in self.process.stdout:
            self.lines.append(line.decode().rstrip("\r\n"))
            self._unread.put(self.lines[-1])
        self._unread.put(None)

    def expect(self, pattern):
        """Wait for a line that matches."""
        while (line := self._unread.get(timeout=3 * TIMEOUT)) is not None:
            if match := re.search(pattern, line):
                return match
        pytest.fail(f"the server ended without printing {pattern!r}: {self.lines}")

    def type(self, text):
        self.process.stdin.write(text if isinstance(text, bytes) else f"{text}\n".encode())
        self.process.stdin.flush()

    def connect(self, name, **options):
        self.traders.append(Trader(self.port, name, **options))
        return self.traders[-1]

    def logged_on(self, name, **options):
        trader = self.connect(name, **options)
        assert trader.logon().type == "A"
        return trader

    def finished(self):
        """Its exit status."""
        self.process.wait(TIMEOUT)
        self._reader.join(TIMEOUT)
        assert not any("Traceback" in line for line in self.lines), "\n".join(self.lines)
        return self.process.returncode

    def stop(self):
        self.process.terminate()
        return self.finished()

    def kill(self):
        self.process.kill()
        self.finished()

    def close(self):
        for trader in self.traders:
            trader.close()
        self.kill()
        self.process.stdin.close()
        self.process.stdout.close()


def flags(*more):
    """A later flag overrides an earlier one."""
    files = "--setup", "setup.vk", "--journal", "venue.db"
    return "serve", "--port", "0", *files, *(f"--client={name}" for name in "ABC"), *more
