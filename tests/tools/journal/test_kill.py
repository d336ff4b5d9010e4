"""`kill -9` under load loses no acknowledged order and repeats no fill.

The flow is on edgx, with auctions, routing, expiries and day ends. `tox -e kill` runs 1,000 rounds.
"""

import os
import random
import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import venuekit as vk
from fix_client import TIMEOUT, timestamp
from serve_support import BUY, SELL, Trader, cross, order
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import ExecType, MsgType, TimeInForce

pytest_plugins = ["serve_fixtures"]

ROUNDS = int(os.environ.get("VENUEKIT_KILL_ROUNDS", "3"))
IN_FLIGHT = 15
HEADER = {
    Tag.BEGIN_STRING,
    Tag.BODY_LENGTH,
    Tag.MSG_SEQ_NUM,
    Tag.POSS_DUP_FLAG,
    Tag.SENDING_TIME,
    Tag.ORIG_SENDING_TIME,
}
EXPECTED = {
    MsgType.HEARTBEAT,
    MsgType.TEST_REQUEST,
    MsgType.RESEND_REQUEST,
    MsgType.SEQUENCE_RESET,
    MsgType.EXECUTION_REPORT,
    MsgType.QUOTE_REQUEST,
}


class Firm:
    """An order system that recovers as FIX says: it asks for its gaps, and fills the venue's."""

    def __init__(self, name, side):
        self.name, self.side, self.random = name, side, random.Random(name)
        self.trader = None
        self.orders = {}  # by the number of their message
        self.reports = {}  # the same
        self.resends = 0

    def recover(self, port):
        if self.trader is None:
            self.trader = Trader(port, self.name)
        else:
            self.trader.connect(port)
        assert self.trader.logon().type == MsgType.LOGON
        self._settle()

    def _settle(self):
        """A Heartbeat comes only once the venue has every order that went before the request."""
        while True:
            token = f"T{self.trader.next_out}"
            self.trader.send(MsgType.TEST_REQUEST, {Tag.TEST_REQ_ID: token})
            message = self._take()
            while message.type != MsgType.RESEND_REQUEST and message.get(Tag.TEST_REQ_ID) != token:
                message = self._take()
            if message.type != MsgType.RESEND_REQUEST:
                return
            self._resend(int(message.get(Tag.BEGIN_SEQ_NO)))

    def _resend(self, first):
        again = [(Tag.POSS_DUP_FLAG, "Y"), (Tag.ORIG_SENDING_TIME, timestamp(-1))]
        for number in range(first, self.trader.next_out):
            kind, fields = self.orders.get(
                number,
                (MsgType.SEQUENCE_RESET, [(Tag.GAP_FILL_FLAG, "Y"), (Tag.NEW_SEQ_NO, number + 1)]),
            )
            self.trader.send(kind, [*again, *fields], number)
            self.resends += number in self.orders

    def fetch_all(self):
        self.trader.send(MsgType.RESEND_REQUEST, {Tag.BEGIN_SEQ_NO: 1, Tag.END_SEQ_NO: 0})
        self._settle()

    def trade(self, busy, after):
        """Keep orders in flight until the connection is lost."""
        with suppress(ConnectionError):
            waiting = set()
            for count in range(100_000):
                while len(waiting) >= IN_FLIGHT:
                    if (message := self._take()) is None:
                        return
                    waiting.discard(message.get(Tag.CL_ORD_ID))
                number = self.trader.next_out
                self.orders[number] = self._draw(number)
                self.trader.send(*self.orders[number])
                waiting.add(str(number))
                if count == after:
                    busy.set()

    def _draw(self, number):
        qty, price = self.random.randint(1, 9), self.random.choice(["0.95", "1", "1.05"])
        kind = self.random.choice(["plain"] * 4 + ["aon", "show=2", "sum", "expiring", "cross"])
        if kind == "cross":
            return cross(number, f"{number}-contra", 50, price)
        if kind == "expiring":
            expiry = timestamp(self.random.randint(1, 3))
            tags = {Tag.TIME_IN_FORCE: TimeInForce.GOOD_TILL_DATE, Tag.EXPIRE_TIME: expiry}
            return order(number, self.side, qty, price, tags)
        return order(
            number, self.side, qty, price, {} if kind == "plain" else {Tag.INSTRUCTIONS: kind}
        )

    def _take(self):
        message = self.trader.receive()
        assert message is None or message.type in EXPECTED, message
        if message is not None and message.type == MsgType.EXECUTION_REPORT:
            body = {tag: value for tag, value in message.fields if tag not in HEADER}
            assert self.reports.setdefault(message.get(Tag.MSG_SEQ_NUM), body) == body, (
                "a number was reused"
            )
        return message

    def told(self, *exec_types):
        """How often each ClOrdID was reported in one of these ways."""
        reports = self.reports.values()
        return Counter(r[Tag.CL_ORD_ID] for r in reports if r[Tag.EXEC_TYPE] in exec_types)

    def fills(self):
        return Counter(
            (each[Tag.ORDER_ID], int(each[Tag.LAST_QTY]), vk.price(each[Tag.LAST_PX]))
            for each in self.reports.values()
            if each[Tag.EXEC_TYPE] == ExecType.TRADE
        )


def operate(server, rng, round):
    """An away market with some latency and, every third round, the end of a day."""
    bid, offer = rng.choice([("0.90", "1.05"), ("0.95", "1.10"), ("1.00", "1.05")])
    day_end = "close\n" if round % 3 == 1 else ""
    server.type(f"{day_end}open\naway BOX 20@{bid} x 20@{offer} latency={rng.choice([0, 3])}ms")


def test_nothing_is_lost_or_repeated(serve, cli):
    firms, rng = [Firm("A", BUY), Firm("B", SELL)], random.Random(0)
    for round in range(ROUNDS):
        server, busy = serve(), threading.Event()
        for firm in firms:
            firm.recover(server.port)
        with ThreadPoolExecutor() as pool:
            trading = [pool.submit(f.trade, busy, rng.randint(20, 30)) for f in firms]
            operate(server, rng, round)
            busy.wait(TIMEOUT)
            threading.Event().wait(rng.random() / 50)  # so that it dies at any point of a turn
            server.kill()
        for each in trading:
            each.result()
        server.close()
        assert not any("rebuilt" in line or "error" in line for line in server.lines), server.lines

    server = serve()
    for firm in firms:
        firm.recover(server.port)
    server.type("halt\nwait 1h\nclose\nbbo")
    server.expect("^  bbo")
    for firm in firms:
        firm.fetch_all()
    assert server.stop() == 0

    # One unbroken run gives every stored event, so no restart or checkpoint changed anything.
    script = cli("export", "venue.db").stdout
    events = vk.Venue.load("edgx").run(script)
    stored = [line.strip() for line in script.splitlines() if line.startswith("  ")]
    assert list(map(vk.to_text, events)) == stored
    trades = [each for each in events if isinstance(each, vk.Traded)]
    for firm in firms:
        prefix = f"{firm.name}:"
        ours = [event for event in events if getattr(event, "id", "").startswith(prefix)]
        accepted, cancelled = (
            Counter(event.id.removeprefix(prefix) for event in ours if isinstance(event, kind))
            for kind in (vk.Accepted, vk.Cancelled)
        )
        answered = firm.told(ExecType.NEW, ExecType.REJECTED)
        assert {answered[str(number)] for number in firm.orders} == {1}
        assert firm.told(ExecType.NEW) == accepted
        assert firm.told(ExecType.CANCELED, ExecType.EXPIRED) == cancelled
        parties = ((id or "", t.qty, t.price) for t in trades for id in (t.buy, t.sell))
        assert firm.fills() == Counter(fill for fill in parties if fill[0].startswith(prefix))
        firm.trader.close()
    ids = [report[Tag.EXEC_ID] for firm in firms for report in firm.reports.values()]
    assert trades and len(set(ids)) == len(ids)
    kinds = Counter(line.split()[-1 if "expired" in line else 0] for line in stored)
    seen = {
        kind: kinds[kind] for kind in ("accepted", "traded", "auction-started", "routed", "expired")
    }
    print(f"{ROUNDS} kills: {seen}, {sum(firm.resends for firm in firms)} orders resent")
