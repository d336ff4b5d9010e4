"""QuickFIX as two firms, A and B, with validation on. It prints what they receive, as JSON.

Usage: python quickfix_firm.py PORT DICTIONARY
"""

import json
import os
import queue
import sys
from pathlib import Path

import quickfix as qf

from fix_client import Capacity, OtherTag, RoutingInst
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import (
    ExecInst,
    MsgType,
    OrdStatus,
    OrdType,
    Side,
    TimeInForce,
)

C100, C105 = "XYZ190621C00100000", "XYZ190621C00105000"
SETTINGS = """\
[DEFAULT]
ConnectionType=initiator
BeginString=FIX.4.4
TargetCompID=VENUE
SocketConnectHost=127.0.0.1
SocketConnectPort={port}
HeartBtInt=30
ReconnectInterval=1
StartTime=00:00:00
EndTime=00:00:00
NonStopSession=Y
UseDataDictionary=Y
DataDictionary={dictionary}
ValidateUserDefinedFields=N
[SESSION]
SenderCompID=A
[SESSION]
SenderCompID=B
"""


def fields_of(message):
    pairs = (field.split("=", 1) for field in message.toString().split("\x01")[:-1])
    return {int(tag): value for tag, value in pairs}


def filled(target, fields):
    for tag, value in fields.items():
        target.setField(tag, str(value))
    return target


def party(name, side, qty):
    """Side comes first, since it opens each entry of a cross."""
    return {Tag.SIDE: side, Tag.CL_ORD_ID: name, Tag.ORDER_QTY: qty}


def limit(symbol, price):
    return {Tag.SYMBOL: symbol, Tag.ORD_TYPE: OrdType.LIMIT, Tag.PRICE: price}


class Firms(qf.Application):
    def __init__(self):
        super().__init__()
        self.inboxes = {name: queue.Queue() for name in "AB"}
        self.received, self.rejects = [], []

    def onLogon(self, session):
        self.inboxes[session.getSenderCompID().getValue()].put({Tag.MSG_TYPE: MsgType.LOGON})

    def fromApp(self, message, session):
        self.received.append(fields := fields_of(message))
        self.inboxes[fields[Tag.TARGET_COMP_ID]].put(fields)

    def toAdmin(self, message, session):
        if (fields := fields_of(message))[Tag.MSG_TYPE] == MsgType.REJECT:
            self.rejects.append(fields)

    fromAdmin = toAdmin
    onCreate = onLogout = toApp = lambda *_: None

    def send(self, name, kind, fields, count=None, entries=()):
        message = filled(qf.Message(), fields)
        message.getHeader().setField(Tag.MSG_TYPE, kind)
        message.setField(qf.TransactTime())
        for entry in entries:
            message.addGroup(filled(qf.Group(count, next(iter(entry))), entry))
        qf.Session.sendToTarget(message, qf.SessionID("FIX.4.4", name, "VENUE"))

    def until(self, name, wanted):
        while True:
            fields = self.inboxes[name].get(timeout=20)
            if all(fields.get(tag) == value for tag, value in wanted.items()):
                return fields

    def trade(self):
        for name in "AB":
            self.until(name, {Tag.MSG_TYPE: MsgType.LOGON})

        aon = limit("XYZ", "1.00") | {Tag.EXEC_INST: ExecInst.ALL_OR_NONE}
        self.send("A", MsgType.NEW_ORDER_SINGLE, party("aon", Side.BUY, 10) | aon)
        self.until("A", {Tag.CL_ORD_ID: "aon"})
        ioc = limit("XYZ", "1.00") | {Tag.TIME_IN_FORCE: TimeInForce.IMMEDIATE_OR_CANCEL}
        for name, qty in ("small", 4), ("enough", 10):
            self.send("B", MsgType.NEW_ORDER_SINGLE, party(name, Side.SELL, qty) | ioc)
        self.until("A", {Tag.CL_ORD_ID: "aon", Tag.ORD_STATUS: OrdStatus.FILLED})

        sides = (
            party("agency", Side.BUY, 10) | {Tag.CAPACITY: Capacity.CUSTOMER},
            party("contra", Side.SELL, 10) | {Tag.CAPACITY: Capacity.FIRM},
        )
        cross = {OtherTag.CROSS_ID: "X", OtherTag.CROSS_TYPE: 1, Tag.CROSS_PRIORITIZATION: 0}
        self.send("A", MsgType.NEW_ORDER_CROSS, cross | limit(C100, "2.10"), Tag.NO_SIDES, sides)
        auction = self.until("B", {Tag.MSG_TYPE: MsgType.QUOTE_REQUEST})[Tag.AUCTION_ID]
        response = party("response", Side.SELL, 4) | limit(C100, "2.05") | {Tag.AUCTION_ID: auction}
        self.send("B", MsgType.NEW_ORDER_SINGLE, response)
        self.until("A", {Tag.CL_ORD_ID: "agency", Tag.ORD_STATUS: OrdStatus.FILLED})

        legs = (
            {Tag.LEG_SYMBOL: C100, Tag.LEG_RATIO_QTY: 1, Tag.LEG_SIDE: Side.BUY},
            {Tag.LEG_SYMBOL: C105, Tag.LEG_RATIO_QTY: 1, Tag.LEG_SIDE: Side.SELL},
        )
        for name, side in ("A", Side.BUY), ("B", Side.SELL):
            terms = party("spread", side, 3) | limit("XYZ", "1.00")
            terms[Tag.ROUTING_INST] = RoutingInst.DO_NOT_EXPOSE
            self.send(name, MsgType.NEW_ORDER_MULTILEG, terms, Tag.NO_LEGS, legs)
            self.until(name, {Tag.CL_ORD_ID: "spread"})
        for name in "AB":
            self.until(name, {Tag.CL_ORD_ID: "spread", Tag.SYMBOL: C105})


def main(port, dictionary):
    Path("quickfix.cfg").write_text(SETTINGS.format(port=port, dictionary=dictionary))
    firms, store, settings = Firms(), qf.MemoryStoreFactory(), qf.SessionSettings("quickfix.cfg")
    initiator = qf.SocketInitiator(firms, store, settings)
    initiator.start()
    try:
        firms.trade()
    finally:
        print(json.dumps({"received": firms.received, "rejects": firms.rejects}), flush=True)
        os._exit(0)  # QuickFIX is slow to stop, and may crash as Python takes it apart


if __name__ == "__main__":
    main(*sys.argv[1:])
