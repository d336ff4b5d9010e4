"""The example QuickFIX client, with one fault planted.

Usage: python faulty_clients.py PORT FAULT
"""

import sys

import quickfix as qf

from paths import ROOT
from venuekit_tools.serve.dictionaries import dictionary_path

sys.path.insert(0, str(ROOT / "examples"))
from certify_client import Client, Trader, run


class StaleOrigClOrdID(Trader):
    def original(self, order):
        return next(clordid for clordid, each in self.by_clordid.items() if each is order)


class OpenSizeForTotal(Trader):
    def total(self, order, left_open):
        return left_open


class CountsRepeatsTwice(Trader):
    def is_new(self, report):
        return True


class IgnoresPossDup(Trader):
    def is_new(self, report):
        return report.get(qf.PossDupFlag().getField()) != "Y" and super().is_new(report)


FAULTS = {
    "stale-id": (StaleOrigClOrdID, ""),
    "open-size": (OpenSizeForTotal, ""),
    "counts-twice": (CountsRepeatsTwice, ""),
    "ignores-resent": (IgnoresPossDup, ""),
    "resets": (Trader, "ResetOnDisconnect=Y\n"),
}

if __name__ == "__main__":
    trader, settings = FAULTS[sys.argv[2]]
    run(Client(trader), sys.argv[1], dictionary=dictionary_path(), more_settings=settings)
