"""QuickFIX as firm A, with a daily session and its numbers in files. It prints what it receives.

Usage: python quickfix_daily.py PORT START_TIME END_TIME CLORDID
It logs on, bids for one contract, and leaves at the acknowledgement.
"""

import json
import os
import sys
from pathlib import Path

import quickfix as qf

from quickfix_firm import SETTINGS, Firms, limit, party
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import MsgType, Side


def main(port, start, end, name):
    text = SETTINGS.format(port=port, version="FIX.4.4", dictionary="")
    text = text.replace("UseDataDictionary=Y\nDataDictionary=", "UseDataDictionary=N")
    text = text.replace("StartTime=00:00:00", f"StartTime={start}")
    text = text.replace("EndTime=00:00:00", f"EndTime={end}")
    text = text.replace("NonStopSession=Y", "FileStorePath=store")
    Path("quickfix.cfg").write_text(text.removesuffix("[SESSION]\nSenderCompID=B\n"))
    firm, settings = Firms("FIX.4.4"), qf.SessionSettings("quickfix.cfg")
    store = qf.FileStoreFactory(settings)
    initiator = qf.SocketInitiator(firm, store, settings)
    initiator.start()
    try:
        firm.until("A", {Tag.MSG_TYPE: MsgType.LOGON})
        firm.send("A", MsgType.NEW_ORDER_SINGLE, party(name, Side.BUY, 1) | limit("XYZ", "1.00"))
        firm.until("A", {Tag.CL_ORD_ID: name})
    finally:
        print(json.dumps([dict(pairs) for pairs in firm.received]), flush=True)
        os._exit(0)  # QuickFIX is slow to stop


if __name__ == "__main__":
    main(*sys.argv[1:])
