"""`kill -9` under load loses no acknowledged order and repeats no fill.

Set VENUEKIT_KILL_ROUNDS for more rounds than three.
"""

import os
import random
import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import venuekit as vk
from fix_client import TIMEOUT, timestamp
from serve_support import BUY, SELL, Trader, order
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import ExecType, MsgType

pytest_plugins = ["serve_fixtures"]

ROUNDS = int(os.environ.get("VENUEKIT_KILL_ROUNDS", "3"))
IN_FLIGHT = 40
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
}


class Firm:
    """An order system that recovers as FIX says: it asks for its gaps, and fills the venue's."""

    def __init__(self, name, side):
        self.name, self.side, self.random = name, side, random.Random(name)
        self.trader = None
        self.orders = {}  # by the number of their message
        self.reports = {}  # the same
        self.acknowledged = set()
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
            self.resends += kind == MsgType.NEW_ORDER_SINGLE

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
                number, price = self.trader.next_out, self.random.choice(["0.95", "1", "1.05"])
                self.orders[number] = order(number, self.side, self.random.randint(1, 9), price)
                self.trader.send(*self.orders[number])
                waiting.add(str(number))
                if count == after:
                    busy.set()

    def _take(self):
        message = self.trader.receive()
        assert message is None or message.type in EXPECTED, message
        if message is not None and message.type == MsgType.EXECUTION_REPORT:
            body = {tag: value for tag, value in message.fields if tag not in HEADER}
            assert self.reports.setdefault(message.get(Tag.MSG_SEQ_NUM), body) == body, (
                "a number was reused"
            )
            if body[Tag.EXEC_TYPE] == ExecType.NEW:
                self.acknowledged.add(body[Tag.ORDER_ID])
        return message

    def fills(self):
        return Counter(
            (each[Tag.ORDER_ID], int(each[Tag.LAST_QTY]), vk.price(each[Tag.LAST_PX]))
            for each in self.reports.values()
            if each[Tag.EXEC_TYPE] == ExecType.TRADE
        )


def test_nothing_is_lost_or_repeated(serve, cli):
    firms, rng = [Firm("A", BUY), Firm("B", SELL)], random.Random(0)
    for _ in range(ROUNDS):
        server, busy = serve("--venue", "plain"), threading.Event()
        for firm in firms:
            firm.recover(server.port)
        with ThreadPoolExecutor() as pool:
            trading = [pool.submit(f.trade, busy, rng.randint(50, 200)) for f in firms]
            busy.wait(TIMEOUT)
            threading.Event().wait(rng.random() / 50)  # so that it dies at any point of a turn
            server.kill()
        for each in trading:
            each.result()

    server = serve("--venue", "plain")
    for step in lambda firm: firm.recover(server.port), Firm.fetch_all:
        for firm in firms:
            step(firm)
    assert server.stop() == 0

    events = vk.Venue.load("plain").run(cli("export", "venue.db").stdout)
    accepted = Counter(each.id for each in events if isinstance(each, vk.Accepted))
    trades = [each for each in events if isinstance(each, vk.Traded)]
    assert accepted == Counter(f"{f.name}:{number}" for f in firms for number in f.orders)
    assert accepted.keys() == firms[0].acknowledged | firms[1].acknowledged
    assert trades and firms[0].fills() == Counter((t.buy, t.qty, t.price) for t in trades)
    assert firms[1].fills() == Counter((t.sell, t.qty, t.price) for t in trades)
    ids = [report[Tag.EXEC_ID] for firm in firms for report in firm.reports.values()]
    assert len(set(ids)) == len(ids)
    for firm in firms:
        firm.trader.close()
    resends = sum(firm.resends for firm in firms)
    print(f"{ROUNDS} kills: {len(accepted)} orders, {resends} resent, {len(trades)} trades")
