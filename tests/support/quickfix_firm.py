"""QuickFIX as two firms, A and B, with validation on. It prints what they receive, as JSON.

Usage: python quickfix_firm.py PORT DICTIONARY
"""

import json
import os
import queue
import sys
from pathlib import Path

import quickfix as qf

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
    return dict(field.split("=", 1) for field in message.toString().split("\x01")[:-1])


def filled(target, fields):
    for tag, value in fields.items():
        target.setField(tag, str(value))
    return target


class Firms(qf.Application):
    def __init__(self):
        super().__init__()
        self.inboxes = {name: queue.Queue() for name in "AB"}
        self.received, self.rejects = [], []

    def onLogon(self, session):
        self.inboxes[session.getSenderCompID().getValue()].put({"35": "A"})

    def fromApp(self, message, session):
        self.received.append(fields := fields_of(message))
        self.inboxes[fields["56"]].put(fields)

    def toAdmin(self, message, session):
        if (fields := fields_of(message))["35"] == "3":
            self.rejects.append(fields)

    fromAdmin = toAdmin
    onCreate = onLogout = toApp = lambda *_: None

    def send(self, name, kind, fields, count=None, entries=()):
        message = filled(qf.Message(), fields)
        message.getHeader().setField(35, kind)
        message.setField(qf.TransactTime())
        for entry in entries:
            message.addGroup(filled(qf.Group(count, next(iter(entry))), entry))
        qf.Session.sendToTarget(message, qf.SessionID("FIX.4.4", name, "VENUE"))

    def until(self, name, wanted):
        while True:
            fields = self.inboxes[name].get(timeout=20)
            if all(fields.get(str(tag)) == value for tag, value in wanted.items()):
                return fields

    def trade(self):
        for name in "AB":
            self.until(name, {35: "A"})

        self.send("A", "D", {11: "aon", 55: "XYZ", 54: 1, 38: 10, 40: 2, 44: "1.00", 18: "G"})
        self.until("A", {11: "aon"})
        for name, qty in ("small", 4), ("enough", 10):
            self.send("B", "D", {11: name, 55: "XYZ", 54: 2, 38: qty, 40: 2, 44: "1.00", 59: 3})
        self.until("A", {11: "aon", 39: "2"})

        sides = {54: 1, 11: "agency", 38: 10, 47: "C"}, {54: 2, 11: "contra", 38: 10, 47: "F"}
        self.send("A", "s", {548: "X", 549: 1, 550: 0, 55: C100, 40: 2, 44: "2.10"}, 552, sides)
        auction = self.until("B", {35: "R"})["9370"]
        response = {11: "response", 55: C100, 54: 2, 38: 4, 40: 2, 44: "2.05", 9370: auction}
        self.send("B", "D", response)
        self.until("A", {11: "agency", 39: "2"})

        legs = {600: C100, 623: 1, 624: 1}, {600: C105, 623: 1, 624: 2}
        for name, side in ("A", 1), ("B", 2):
            terms = {11: "spread", 55: "XYZ", 54: side, 38: 3, 40: 2, 44: "1.00", 9303: "RN"}
            self.send(name, "AB", terms, 555, legs)
            self.until(name, {11: "spread"})
        for name in "AB":
            self.until(name, {11: "spread", 55: C105})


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
