"""A QuickFIX client that passes `venuekit certify`, by doing what each News message asks.

Usage: python examples/certify_client.py PORT [FIX.4.4|FIX.4.2] [DICTIONARY]

It needs QuickFIX: pip install quickfix-py. It validates all that it receives, against
DICTIONARY or the one that `venuekit dictionary` prints.
"""

import os
import subprocess
import sys
import tempfile
import threading
import time
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import quickfix as qf

SETTINGS = """\
[SESSION]
ConnectionType=initiator
BeginString={version}
SenderCompID=FIRM1
TargetCompID=VENUE
SocketConnectHost=127.0.0.1
SocketConnectPort={port}
SocketNodelay=Y
HeartBtInt=30
StartTime=00:00:00
EndTime=00:00:00
NonStopSession=Y
UseDataDictionary=Y
DataDictionary={dictionary}
ValidateUserDefinedFields=Y
ValidateFieldsOutOfOrder=Y
ValidateFieldsHaveValues=Y
AllowUnknownMsgFields=N
"""
PATIENCE = 10  # seconds without a session before it gives up

CL_ORD_ID, EXEC_ID, HANDL_INST, LAST_QTY, MSG_TYPE, ORDER_QTY, ORD_TYPE = 11, 17, 21, 32, 35, 38, 40
ORIG_CL_ORD_ID, PRICE, SIDE, SYMBOL, TEXT, EXEC_TYPE = 41, 44, 54, 55, 58, 150
BUY, SELL = qf.Side_BUY, qf.Side_SELL


@dataclass
class Order:
    series: str
    side: str
    qty: int
    tags: dict
    clordid: str = ""  # the last that the venue accepted
    filled: int = 0


class Trader:
    """The orders and positions. It knows nothing of QuickFIX's sessions."""

    def __init__(self, send):
        self.send = send
        self.orders = {}  # by the scenario's names
        self.by_clordid = {}
        self.positions = Counter()
        self.exec_ids = set()

    def on_report(self, report):
        order = self.by_clordid.get(report[CL_ORD_ID])
        if order is None or not self.is_new(report):
            return
        if report[EXEC_TYPE] == qf.ExecType_REPLACED:
            order.clordid, order.qty = report[CL_ORD_ID], int(report[ORDER_QTY])
        traded = int(report.get(LAST_QTY, 0))
        order.filled += traded
        self.positions[order.series] += traded if order.side == BUY else -traded

    def is_new(self, report):
        """A report that is sent again has the same ExecID."""
        known = report[EXEC_ID] in self.exec_ids
        self.exec_ids.add(report[EXEC_ID])
        return not known

    def on_instruction(self, text):
        """Such as `buy order=A series=XYZ qty=10 price=1.00 59=3`."""
        verb, *words = text.split()
        terms = dict(word.split("=", 1) for word in words)
        tags = {int(tag): value for tag, value in terms.items() if tag.isdigit()}
        if verb == "logout":
            self.send(qf.MsgType_Logout, tags)
        elif verb in ("buy", "sell", "flatten"):
            self.enter(verb, terms, tags)
        else:
            self.follow_up(verb, self.orders[terms["order"]], terms, tags)

    def enter(self, verb, terms, tags):
        series = terms["series"]
        if verb == "flatten":
            side, qty = SELL if self.positions[series] > 0 else BUY, abs(self.positions[series])
        else:
            side, qty = BUY if verb == "buy" else SELL, int(terms["qty"])
        order = self.orders[terms["order"]] = Order(series, side, qty, tags)
        order.clordid = self.new_clordid(order)
        fields = {CL_ORD_ID: order.clordid, SYMBOL: series, SIDE: side, ORDER_QTY: qty}
        self.send(qf.MsgType_NewOrderSingle, fields | pricing(terms["price"]) | tags)

    def follow_up(self, verb, order, terms, tags):
        fields = {SYMBOL: order.series, SIDE: order.side} | tags
        if verb == "status":
            self.send(qf.MsgType_OrderStatusRequest, fields | {CL_ORD_ID: order.clordid})
            return
        fields |= {ORIG_CL_ORD_ID: self.original(order), CL_ORD_ID: self.new_clordid(order)}
        if verb == "cancel":
            self.send(qf.MsgType_OrderCancelRequest, fields | {ORDER_QTY: order.qty})
            return
        qty = int(terms["qty"])
        fields[ORDER_QTY] = self.total(order, qty) if verb == "leave" else qty
        fields = order.tags | fields | pricing(terms["price"])
        self.send(qf.MsgType_OrderCancelReplaceRequest, fields)

    def original(self, order):
        return order.clordid

    def total(self, order, left_open):
        return order.filled + left_open

    def new_clordid(self, order):
        clordid = f"order-{len(self.by_clordid) + 1}"
        self.by_clordid[clordid] = order
        return clordid


def pricing(price):
    if price == "market":
        return {HANDL_INST: "1", ORD_TYPE: qf.OrdType_MARKET}
    return {HANDL_INST: "1", ORD_TYPE: qf.OrdType_LIMIT, PRICE: price}


class Client(qf.Application):
    """QuickFIX itself answers test requests, asks for resends, resends and reconnects."""

    def __init__(self, trader=Trader):
        super().__init__()
        self.trader = trader(self.send)
        self.session = None
        self.away_since = time.monotonic()
        self.leaving = False
        self.finished = threading.Event()

    def onCreate(self, session):
        self.session = session

    def onLogon(self, session):
        self.away_since = None

    def onLogout(self, session):
        self.away_since = self.away_since or time.monotonic()
        if self.leaving:
            self.finished.set()

    def fromApp(self, message, session):
        pairs = [field.split("=", 1) for field in message.toString().split("\x01")[:-1]]
        fields = {int(tag): value for tag, value in reversed(pairs)}  # the first of each tag
        if fields[MSG_TYPE] == qf.MsgType_News:
            self.trader.on_instruction(fields[TEXT])
        elif fields[MSG_TYPE] == qf.MsgType_ExecutionReport:
            self.trader.on_report(fields)

    toAdmin = fromAdmin = toApp = lambda *_: None

    def send(self, msg_type, fields):
        if msg_type == qf.MsgType_Logout:
            self.leaving = True
            qf.Session.lookupSession(self.session).logout()
            return
        message = qf.Message()
        message.getHeader().setField(MSG_TYPE, msg_type)
        for tag, value in fields.items():
            message.setField(tag, str(value))
        if msg_type != qf.MsgType_OrderStatusRequest:
            message.setField(qf.TransactTime())
        qf.Session.sendToTarget(message, self.session)


def run(client, port, version="FIX.4.4", dictionary=None, more_settings=""):
    with tempfile.TemporaryDirectory() as folder:
        if dictionary is None:
            dictionary = Path(folder, "dictionary.xml")
            command = [sys.executable, "-m", "venuekit", "dictionary", version.removeprefix("FIX.")]
            dictionary.write_bytes(subprocess.check_output(command))
        text = SETTINGS.format(version=version, port=port, dictionary=dictionary)
        path = Path(folder, "client.cfg")
        path.write_text(f"[DEFAULT]\nReconnectInterval=1\n{text}{more_settings}")
        store, settings = qf.MemoryStoreFactory(), qf.SessionSettings(str(path))
        initiator = qf.SocketInitiator(client, store, settings)
    initiator.start()
    while not client.finished.wait(0.1):
        if (since := client.away_since) and time.monotonic() > since + PATIENCE:
            print(f"error: no session with 127.0.0.1:{port}", file=sys.stderr, flush=True)
            os._exit(1)
    os._exit(0)  # QuickFIX is slow to stop, and may crash as Python takes it apart


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3, 4) or not sys.argv[1].isdigit():
        sys.exit(__doc__)
    run(Client(), *sys.argv[1:])
