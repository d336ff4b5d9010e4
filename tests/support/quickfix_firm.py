"""QuickFIX as two firms, A and B, with all validation on. It prints what they receive, as JSON.

Usage: python quickfix_firm.py PORT VERSION trade|watch

To watch, A asks for all that it can be sent, prints a line, and waits for one.
"""

import json
import os
import queue
import sys
from pathlib import Path

import quickfix as qf

from fix_client import Capacity, OtherTag, RoutingInst
from serve_services import BID, OFFER, SUBSCRIBE, TRADE, VIEWS
from venuekit_tools.serve.dictionaries import dictionary_path
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import (
    ExecInst,
    MsgType,
    OrdStatus,
    OrdType,
    Side,
    TimeInForce,
)
from venuekit_tools.serve.services.values import MassRequestType, ServiceMsgType

C100, C105 = "XYZ190621C00100000", "XYZ190621C00105000"
SETTINGS = """\
[DEFAULT]
ConnectionType=initiator
BeginString={version}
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
ValidateUserDefinedFields=Y
ValidateFieldsOutOfOrder=Y
ValidateFieldsHaveValues=Y
ValidateLengthAndChecksum=Y
AllowUnknownMsgFields=N
[SESSION]
SenderCompID=A
[SESSION]
SenderCompID=B
"""


def pairs_of(message):
    pairs = (field.split("=", 1) for field in message.toString().split("\x01")[:-1])
    return [(int(tag), value) for tag, value in pairs]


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
    def __init__(self, version):
        super().__init__()
        self.version = version
        self.inboxes = {name: queue.Queue() for name in "AB"}
        self.received, self.rejects = [], []

    def onLogon(self, session):
        self.inboxes[session.getSenderCompID().getValue()].put({Tag.MSG_TYPE: MsgType.LOGON})

    def fromApp(self, message, session):
        self.received.append(pairs := pairs_of(message))
        fields = dict(pairs)
        self.inboxes[fields[Tag.TARGET_COMP_ID]].put(fields)

    def toAdmin(self, message, session):
        if (fields := dict(pairs_of(message)))[Tag.MSG_TYPE] == MsgType.REJECT:
            self.rejects.append(fields)

    fromAdmin = toAdmin
    onCreate = onLogout = toApp = lambda *_: None

    def send(self, name, kind, fields, count=None, entries=(), groups=()):
        message = filled(qf.Message(), fields)
        message.getHeader().setField(Tag.MSG_TYPE, kind)
        message.setField(qf.TransactTime())
        for tag, members in (count, entries), *groups:
            for entry in members:
                message.addGroup(filled(qf.Group(tag, next(iter(entry))), entry))
        qf.Session.sendToTarget(message, qf.SessionID(self.version, name, "VENUE"))

    def until(self, name, wanted):
        while True:
            fields = self.inboxes[name].get(timeout=20)
            if all(fields.get(tag) == value for tag, value in wanted.items()):
                return fields

    def trade(self):
        for name in "AB":
            self.until(name, {Tag.MSG_TYPE: MsgType.LOGON})

        aon = limit("XYZ", "1.00") | {Tag.EXEC_INST: ExecInst.ALL_OR_NONE}
        aon |= {Tag.ACCOUNT: "X1", Tag.POSITION_EFFECT: "O", Tag.TIME_IN_FORCE: TimeInForce.DAY}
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
            {
                Tag.LEG_SYMBOL: C105,
                Tag.LEG_RATIO_QTY: 1,
                Tag.LEG_SIDE: Side.SELL,
                Tag.LEG_REF_ID: "far",
            },
        )
        for name, side in ("A", Side.BUY), ("B", Side.SELL):
            terms = party("spread", side, 3) | limit("XYZ", "1.00")
            terms[Tag.ROUTING_INST] = RoutingInst.DO_NOT_EXPOSE
            self.send(name, MsgType.NEW_ORDER_MULTILEG, terms, Tag.NO_LEGS, legs)
            self.until(name, {Tag.CL_ORD_ID: "spread"})
        for name in "AB":
            self.until(name, {Tag.CL_ORD_ID: "spread", Tag.SYMBOL: C105})

        self.send("A", MsgType.NEW_ORDER_SINGLE, party("last", Side.BUY, 1) | limit(C100, "0.05"))
        every = MassRequestType.ALL
        mass = {Tag.MASS_STATUS_REQ_ID: "S", Tag.MASS_STATUS_REQ_TYPE: every}
        self.send("A", MsgType.ORDER_MASS_STATUS_REQUEST, mass)
        mass = {Tag.CL_ORD_ID: "M", Tag.MASS_CANCEL_REQUEST_TYPE: every}
        self.send("A", MsgType.ORDER_MASS_CANCEL_REQUEST, mass)
        self.until("A", {Tag.TOTAL_AFFECTED_ORDERS: "1"})
        self.list_series()

    def watch(self):
        self.until("A", {Tag.MSG_TYPE: MsgType.LOGON})
        types = [{Tag.MD_ENTRY_TYPE: each} for each in (BID, OFFER, TRADE)]
        symbols = [{Tag.SYMBOL: each} for each in (C100, C105)]
        groups = (Tag.NO_MD_ENTRY_TYPES, types), (Tag.NO_RELATED_SYM, symbols)
        for name, tags in VIEWS.items():
            fields = {Tag.MD_REQ_ID: name} | SUBSCRIBE | tags
            self.send("A", MsgType.MARKET_DATA_REQUEST, fields, groups=groups)
        fields = {Tag.SECURITY_STATUS_REQ_ID: "S", Tag.SYMBOL: C100}
        self.send("A", MsgType.SECURITY_STATUS_REQUEST, fields | SUBSCRIBE)
        self.send("A", MsgType.TRADING_SESSION_STATUS_REQUEST, {Tag.TRAD_SES_REQ_ID: 1} | SUBSCRIBE)
        self.until("A", {Tag.MSG_TYPE: MsgType.TRADING_SESSION_STATUS})
        print("watching", flush=True)
        sys.stdin.readline()
        self.list_series()

    def list_series(self):
        name = {Tag.SECURITY_REQ_ID: "L", Tag.SYMBOL: "XYZ"}
        kind = ServiceMsgType.SECURITY_DEFINITION_REQUEST
        self.send("A", kind, name | {Tag.SECURITY_REQUEST_TYPE: 3})
        self.send("A", MsgType.SECURITY_LIST_REQUEST, name | {Tag.SECURITY_LIST_REQUEST_TYPE: 4})
        self.until("A", {Tag.MSG_TYPE: MsgType.SECURITY_LIST})


def main(port, version, task):
    text = SETTINGS.format(port=port, version=version, dictionary=dictionary_path(version))
    Path("quickfix.cfg").write_text(text)
    firms, store = Firms(version), qf.MemoryStoreFactory()
    settings = qf.SessionSettings("quickfix.cfg")
    initiator = qf.SocketInitiator(firms, store, settings)
    initiator.start()
    try:
        getattr(firms, task)()
    finally:
        print(json.dumps({"received": firms.received, "rejects": firms.rejects}), flush=True)
        os._exit(0)  # QuickFIX is slow to stop, and may crash as Python takes it apart


if __name__ == "__main__":
    main(*sys.argv[1:])
