"""A venue to trade with over FIX: as a `venuekit serve` process, or as a gateway in this one."""

import os
import queue
import re
import subprocess
import sys
import threading
from collections import defaultdict
from functools import partial

import pytest

import venuekit as vk
from fix_client import TIMEOUT, Capacity, Client, OtherTag, RoutingInst
from venuekit_tools.journal.store import Journal
from venuekit_tools.journal.venue import JournalledVenue
from venuekit_tools.serve.fix.gateway import Gateway
from venuekit_tools.serve.fix.session import Message
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import MsgType, OrdType, QuoteCancelType, Side

C100, C105, P100 = "XYZ190621C00100000", "XYZ190621C00105000", "XYZ190621P00100000"
SETUP = f"""\
series XYZ ticks=0.05
series {C100} ticks=penny
series {C105} ticks=penny
series {P100} ticks=penny
appoint C XYZ
"""
BUY, SELL = Side.BUY, Side.SELL
NOON = 1_561_118_400 * 10**9  # 2019-06-21 12:00:00 UTC


# Messages, as a type and its fields


def _with(fields, tags):
    """These fields, changed by `tags`. None leaves a tag out."""
    return [pair for pair in (fields | (tags or {})).items() if pair[1] is not None]


def _limit(qty, price):
    return {Tag.ORDER_QTY: qty, Tag.ORD_TYPE: OrdType.LIMIT, Tag.PRICE: price}


def order(name, side, qty, price, tags=None):
    fields = {Tag.CL_ORD_ID: name, Tag.SYMBOL: "XYZ", Tag.SIDE: side, **_limit(qty, price)}
    return MsgType.NEW_ORDER_SINGLE, _with(fields, tags)


def cancel(name, original, tags=None):
    fields = {Tag.CL_ORD_ID: name, Tag.ORIG_CL_ORD_ID: original}
    return MsgType.ORDER_CANCEL_REQUEST, _with(fields, tags)


def replace(name, original, qty, price, tags=None, kind=MsgType.ORDER_CANCEL_REPLACE_REQUEST):
    fields = {Tag.CL_ORD_ID: name, Tag.ORIG_CL_ORD_ID: original, **_limit(qty, price)}
    return kind, _with(fields, tags)


def status(name, tags=None):
    return MsgType.ORDER_STATUS_REQUEST, _with({Tag.CL_ORD_ID: name}, tags)


def spread(name, side, qty, price, tags=None, legs=((C100, BUY), (C105, SELL))):
    terms = {Tag.CL_ORD_ID: name, Tag.SIDE: side, **_limit(qty, price)}
    fields = _with(terms | {Tag.ROUTING_INST: RoutingInst.DO_NOT_EXPOSE}, tags)
    fields.append((Tag.NO_LEGS, len(legs)))
    for symbol, way in legs:
        fields += [(Tag.LEG_SYMBOL, symbol), (Tag.LEG_RATIO_QTY, 1), (Tag.LEG_SIDE, way)]
    return MsgType.NEW_ORDER_MULTILEG, fields


def cross(agency, contra, qty, price, tags=None, contra_tags=()):
    """A customer buys, and the client's own account sells."""
    sides = [
        (Tag.SIDE, BUY),
        (Tag.CL_ORD_ID, agency),
        (Tag.ORDER_QTY, qty),
        (Tag.CAPACITY, Capacity.CUSTOMER),
        (Tag.SIDE, SELL),
        (Tag.CL_ORD_ID, contra),
        (Tag.ORDER_QTY, qty),
    ]
    terms = {OtherTag.CROSS_ID: "X", Tag.SYMBOL: C100, **_limit(None, price)}
    return MsgType.NEW_ORDER_CROSS, [*_with(terms, tags), (Tag.NO_SIDES, 2), *sides, *contra_tags]


def quotes(name, *entries, tags=None):
    """Each entry is an id, a series, and a bid and an offer like `10@1.00`, or None."""
    fields = [
        *_with({Tag.QUOTE_ID: name}, tags),
        (Tag.NO_QUOTE_SETS, 1),
        (Tag.QUOTE_SET_ID, 1),
        (Tag.NO_QUOTE_ENTRIES, len(entries)),
    ]
    for entry, series, bid, offer in entries:
        fields += [(Tag.QUOTE_ENTRY_ID, entry), (Tag.SYMBOL, series)]
        if bid:
            fields += zip((Tag.BID_SIZE, Tag.BID_PX), bid.split("@"), strict=True)
        if offer:
            fields += zip((Tag.OFFER_SIZE, Tag.OFFER_PX), offer.split("@"), strict=True)
    return MsgType.MASS_QUOTE, fields


def cancel_quotes(name, series=None):
    """Those in one series, or else all."""
    if series is None:
        return MsgType.QUOTE_CANCEL, [
            (Tag.QUOTE_ID, name),
            (Tag.QUOTE_CANCEL_TYPE, QuoteCancelType.CANCEL_ALL_QUOTES),
        ]
    return MsgType.QUOTE_CANCEL, [
        (Tag.QUOTE_ID, name),
        (Tag.QUOTE_CANCEL_TYPE, QuoteCancelType.CANCEL_FOR_SYMBOL),
        (Tag.NO_QUOTE_ENTRIES, 1),
        (Tag.SYMBOL, series),
    ]


def pick(messages, *tags):
    """Each message's value for one tag, or its tuple of values for several. None is absent."""
    if len(tags) == 1:
        return [message.get(*tags) for message in messages]
    return [tuple(map(message.get, tags)) for message in messages]


# In this process


class Desk:
    """A gateway and its journal, with no sockets, and a clock that moves only when it is told."""

    def __init__(self, path, venue="edgx", plugins=(), setup=SETUP, now=NOON):
        self.path, self.now = str(path), now
        self.versions, self.warnings = {}, []
        self.inboxes = defaultdict(list)
        self._venue = vk.Venue.load(venue, plugins)
        self._setup = [self._venue.language.parse(line) for line in setup.splitlines()]
        self._open()

    def _open(self, **options):
        self.journal = Journal(self.path)
        self.journalled = JournalledVenue(self._venue.fresh, self.journal, lambda: self.now)
        self.gateway = Gateway(self.journalled, self._setup, self.warnings.append, **options)
        self.gateway.open(self)

    def stop(self):
        """As a crash would, just after a commit."""
        self.journal.commit()
        self.journal.close()

    def restart(self, venue=None, **options):
        self.stop()
        self._venue = venue or self._venue
        self._open(**options)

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
        self.inboxes[client].append(Message(kind, [(Tag.MSG_TYPE, kind), *fields]))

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
        assert trader.logon().type == MsgType.LOGON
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


def room_for(size):
    resource = pytest.importorskip("resource")
    return partial(resource.setrlimit, resource.RLIMIT_FSIZE, (size, size))
