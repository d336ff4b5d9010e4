"""Another FIX engine trades with the venue, and finds all that it sends valid."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from fix_client import OtherMsgType, OtherTag, PreventMatch, RoutingInst, frame, timestamp
from paths import SUPPORT
from serve_support import (
    BUY,
    C100,
    C105,
    SELL,
    SETUP,
    cancel,
    cancel_quotes,
    cross,
    order,
    pick,
    quotes,
    replace,
    spread,
    status,
)
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import (
    ExecType,
    MsgType,
    MultiLegReportingType,
    OrdType,
    PutOrCall,
    TimeInForce,
)

pytest_plugins = ["serve_fixtures"]

qf = pytest.importorskip("quickfix", reason="quickfix-py is not installed")

DICTIONARIES = Path(sys.prefix, "share/quickfix")
MARKET = f"bulk M {C100} 50@2.00 x 50@2.20, {C105} 50@1.00 x 50@1.20 post-only\n"


def test_quickfix_trades_an_aon_an_auction_and_a_spread(serve):
    Path("setup.vk").write_text(f"venue edgx\nset aim.period=1s\n{SETUP}{MARKET}")
    firm = SUPPORT / "quickfix_firm.py"
    command = [sys.executable, firm, str(serve().port), DICTIONARIES / "FIX44.xml"]
    seen = json.loads(subprocess.run(command, stdout=subprocess.PIPE, timeout=120).stdout)
    assert seen["rejects"] == []
    received = [{int(tag): value for tag, value in each.items()} for each in seen["received"]]
    fills = [
        each
        for each in received
        if each.get(Tag.EXEC_TYPE) == ExecType.TRADE
        and each.get(Tag.MULTI_LEG_REPORTING_TYPE) != MultiLegReportingType.INDIVIDUAL_LEG
    ]
    tags = Tag.TARGET_COMP_ID, Tag.CL_ORD_ID, Tag.LAST_QTY, Tag.LAST_PX
    assert sorted(" ".join(each[tag] for tag in tags) for each in fills) == [
        "A agency 4 2.05",
        "A agency 6 2.10",
        "A aon 10 1.00",
        "A contra 6 2.10",
        "A spread 3 1.00",
        "B enough 10 1.00",
        "B response 4 2.05",
        "B spread 3 1.00",
    ]


TOUR = [
    order("1", BUY, 5, "1.00", {Tag.PREVENT_MATCH: PreventMatch.DECREMENT}),
    order("1", BUY, 5, "1.00"),
    order("2", SELL, 1, "1.00", {Tag.PREVENT_MATCH: PreventMatch.DECREMENT}),
    replace("3", "1", 6, "1.00"),
    order("4", SELL, 2, None, {Tag.ORD_TYPE: OrdType.MARKET}),
    status("3"),
    status("9"),
    cancel("5", "3"),
    cancel("6", "5"),
    cancel("6", "9"),
    order("7", BUY, 1, "1.00", {Tag.SYMBOL: "ABC"}),
    order(
        "7",
        BUY,
        1,
        "1.00",
        {Tag.STRIKE_PRICE: 100, Tag.PUT_OR_CALL: PutOrCall.PUT, Tag.MATURITY_DATE: "20190621"},
    ),
    "away M - x 3@1.10 latency=1h",
    order("8", BUY, 5, "1.20", {Tag.ROUTING_INST: RoutingInst.BOOK_ONLY}),
    order("10", BUY, 5, "1.10"),
    order("11", BUY, 5, "1.10"),
    cancel("12", "10"),
    cancel("13", "10"),
    replace("14", "11", 6, "1.00"),
    status("11"),
    quotes("Q", ("E", "XYZ", "1@0.50", None), ("F", "ABC", "1@1", None)),
    quotes("Q", ("E", "XYZ", "1@0.50", None), tags={Tag.PREVENT_MATCH: PreventMatch.DECREMENT}),
    cancel_quotes("Q", "XYZ"),
    cancel_quotes("Q"),
    cross("15", "16", 5, "2.10"),
    spread("17", BUY, 2, "1.20", {Tag.ROUTING_INST: RoutingInst.EXPOSE}),
    "wait 1h",
    "close",
    order("18", BUY, 1, "1.00"),
    order("19", 7, 1, "1.00"),
    (MsgType.NEW_ORDER_MULTILEG, [(Tag.NO_LEGS, 2), (Tag.LEG_SYMBOL, C100)]),
    (OtherMsgType.MARKET_DATA_REQUEST, [(OtherTag.MD_REQ_ID, "1")]),
    (MsgType.RESEND_REQUEST, {Tag.BEGIN_SEQ_NO: 1, Tag.END_SEQ_NO: 0}),
]
IN_BOTH_VERSIONS = {
    ExecType.NEW,
    ExecType.CANCELED,
    ExecType.REPLACED,
    ExecType.PENDING_CANCEL,
    ExecType.REJECTED,
    ExecType.EXPIRED,
    ExecType.RESTATED,
    ExecType.PENDING_REPLACE,
}


@pytest.mark.parametrize(
    ("version", "exec_types"),
    [
        ("FIX.4.4", IN_BOTH_VERSIONS | {ExecType.TRADE, ExecType.ORDER_STATUS}),
        ("FIX.4.2", IN_BOTH_VERSIONS | {ExecType.PARTIAL_FILL, ExecType.FILL}),
    ],
)
def test_every_kind_of_message_is_valid(serve, version, exec_types):
    Path("setup.vk").write_text(f"venue edgx\n{SETUP}{MARKET}")
    server = serve()
    trader = server.connect("A", version=version)
    tags = {Tag.TIME_IN_FORCE: TimeInForce.GOOD_TILL_DATE, Tag.EXPIRE_TIME: timestamp(600)}
    sent = [trader.logon(), *trader.ask(order("0", BUY, 1, "0.05", tags))]
    for step in TOUR:
        if isinstance(step, str):
            server.type(step)
            server.expect(f"^{step}$")
        else:
            sent += trader.ask(step)
    trader.send(MsgType.TEST_REQUEST, {Tag.TEST_REQ_ID: "T"})
    trader.send(MsgType.HEARTBEAT, number=trader.next_out + 1)
    sent += [trader.receive(), trader.receive(), *trader.logout()]
    assert set(pick(sent, Tag.MSG_TYPE)) == {
        MsgType.LOGON,
        MsgType.HEARTBEAT,
        MsgType.RESEND_REQUEST,
        MsgType.REJECT,
        MsgType.SEQUENCE_RESET,
        MsgType.LOGOUT,
        MsgType.BUSINESS_MESSAGE_REJECT,
        MsgType.EXECUTION_REPORT,
        MsgType.ORDER_CANCEL_REJECT,
        MsgType.MASS_QUOTE_ACKNOWLEDGEMENT,
        MsgType.QUOTE_REQUEST,
    }
    assert set(pick(sent, Tag.EXEC_TYPE)) == {None, *exec_types}

    dictionary = qf.DataDictionary(str(DICTIONARIES / f"{version.replace('.', '')}.xml"))

    def fault(fields):
        standard = [field for field in fields[2:] if field[0] < 5000]
        try:
            dictionary.validate(qf.Message(frame(version, standard).decode(), dictionary, True))
        except qf.FIXException as error:
            return f"{error!r} in {fields}"

    assert [found for message in sent if (found := fault(message.fields))] == []
    for wrong in (Tag.ORD_REJ_REASON, "77"), (Tag.QUOTE_ID, "Q"):  # the validator is awake
        assert fault([*sent[1].fields, wrong])
    assert fault([field for field in sent[1].fields if field[0] != Tag.CUM_QTY])
