"""Another FIX engine trades with the venue, and finds all that it sends valid."""

import json
import random
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

import venuekit as vk
from fix_client import OtherMsgType, OtherTag, PreventMatch, RoutingInst, frame, timestamp
from paths import SUPPORT
from serve_services import (
    SUBSCRIBE,
    VIEWS,
    Rebuilt,
    displayed,
    mass_cancel,
    mass_status,
    request,
    watch,
)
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
from venuekit_tools.journal.store import Journal
from venuekit_tools.serve.dictionaries import dictionary_path
from venuekit_tools.serve.fix.session import Message
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import (
    ExecType,
    MsgType,
    MultiLegReportingType,
    OrdType,
    PutOrCall,
    TimeInForce,
)
from venuekit_tools.serve.services.values import MassRequestType, ServiceMsgType

pytest_plugins = ["serve_fixtures"]

qf = pytest.importorskip("quickfix", reason="quickfix-py is not installed")

DICTIONARIES = Path(qf.__file__).parents[3] / "share/quickfix"
MARKET = f"bulk M {C100} 50@2.00 x 50@2.20, {C105} 50@1.00 x 50@1.20 post-only\n"


both_versions = pytest.mark.parametrize("version", ["FIX.4.4", "FIX.4.2"])


def firm(server, version, task):
    command = [sys.executable, SUPPORT / "quickfix_firm.py", str(server.port), version, task]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)


def accepted_by(firm):
    """All that it was sent, once it has finished, and has rejected nothing."""
    seen = json.loads(firm.communicate(timeout=120)[0])
    assert seen["rejects"] == []
    return [Message(dict(pairs)[Tag.MSG_TYPE], pairs) for pairs in seen["received"]]


@both_versions
def test_quickfix_trades_an_aon_an_auction_and_a_spread(serve, version):
    Path("setup.vk").write_text(f"venue edgx\nset aim.period=1s\n{SETUP}{MARKET}")
    received = [dict(each.fields) for each in accepted_by(firm(serve(), version, "trade"))]
    assert received[-1][Tag.MSG_TYPE] == MsgType.SECURITY_LIST
    fills = [
        each
        for each in received
        if each.get(Tag.EXEC_TYPE) in (ExecType.TRADE, ExecType.PARTIAL_FILL, ExecType.FILL)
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


def random_message(dice, number):
    name, old = str(number), str(dice.randint(max(0, number - 12), number))
    qty, price = dice.randint(3, 9), f"1.0{dice.randrange(10)}"
    if dice.random() < 0.25:
        return dice.choice([cancel(name, old), replace(name, old, qty, price)])
    gtc = {Tag.TIME_IN_FORCE: TimeInForce.GOOD_TILL_CANCEL}
    tags = dice.choice([{}, gtc, gtc, gtc | {Tag.MAX_FLOOR: 2}, {Tag.EXEC_INST: "G"}])
    series = {Tag.SYMBOL: dice.choice([C100, C105])}
    return order(name, dice.choice([BUY, SELL]), qty, price, tags | series)


@both_versions
def test_quickfix_rebuilds_the_book_across_a_checkpoint(serve, version):
    server, dice = serve("--drop-copy", "A"), random.Random(version)
    watcher, trader = firm(server, version, "watch"), server.logged_on("C")
    assert watcher.stdout.readline().strip() == b"watching"
    reports = []
    for number in range(300):
        reports += trader.ask(random_message(dice, number))
        if number == 200:
            server.type("close\nopen")  # the day's end brings a checkpoint
            server.expect("^open$")
    received = accepted_by(watcher)
    server.kill()

    venue = vk.Venue.load("edgx")
    with closing(Journal("venue.db")) as journal:
        assert 200 < journal.checkpoint().number < journal.length - 50
        events = venue.run("\n".join(entry.command for entry in journal.entries()))
    trades = [(e.series, e.price, e.qty) for e in events if isinstance(e, vk.Traded)]
    assert len(trades) > 50 and len(venue.exchange.orders) > 10
    for name, tags in VIEWS.items():
        rebuilt = Rebuilt(name)
        rebuilt.read(received)
        assert rebuilt.trades == trades
        for series in C100, C105:
            for side in vk.Side:
                assert rebuilt.side(series, side) == displayed(venue, series, side, tags)
    copied, sent = (list(filter(None, pick(each, Tag.EXEC_ID))) for each in (received, reports))
    assert copied == sent


LIST = {Tag.SECURITY_REQ_ID: "L", Tag.SECURITY_LIST_REQUEST_TYPE: 0, Tag.SECURITY_REQUEST_TYPE: 3}
SERVICES = [
    *(watch(name, "XYZ", tags=tags) for name, tags in VIEWS.items()),
    watch("?", "NO"),
    *(
        request(
            MsgType.SECURITY_STATUS_REQUEST,
            {Tag.SECURITY_STATUS_REQ_ID: name, Tag.SYMBOL: name} | SUBSCRIBE,
        )
        for name in ("XYZ", "XYZ", "NO")
    ),
    request(MsgType.TRADING_SESSION_STATUS_REQUEST, {Tag.TRAD_SES_REQ_ID: "T"} | SUBSCRIBE),
    order("1", BUY, 5, "1.00", {Tag.MAX_FLOOR: 1}),
    order("2", SELL, 2, "1.00"),
    spread("3", BUY, 1, "0.50"),
    *(
        request(kind, LIST | {Tag.SYMBOL: name})
        for kind in (MsgType.SECURITY_LIST_REQUEST, ServiceMsgType.SECURITY_DEFINITION_REQUEST)
        for name in ("XYZ", "NO")
    ),
    mass_status(MassRequestType.ALL),
    mass_status(MassRequestType.SECURITY, {Tag.SYMBOL: "NO"}),
    mass_cancel(MassRequestType.SECURITY, {Tag.SYMBOL: "NO"}),
    mass_cancel(MassRequestType.UNDERLYING, {Tag.UNDERLYING_SYMBOL: "XYZ", Tag.SIDE: BUY}),
    mass_status(MassRequestType.ALL),
    *("halt", "close", "open"),
]


def follow(server, trader, steps):
    sent = []
    for step in steps:
        if isinstance(step, str):
            server.type(step)
            server.expect(f"^{step}$")
        sent += trader.sync() if isinstance(step, str) else trader.ask(step)
    return sent


def faults(version, path, messages):
    dictionary, found = qf.DataDictionary(str(path)), []
    for fields in messages:
        try:
            dictionary.validate(qf.Message(frame(version, fields[2:]).decode(), dictionary, True))
        except qf.FIXException as error:
            found.append(f"{error!r} in {fields}")
    return found


@both_versions
def test_every_answer_of_the_services_is_valid(serve, version):
    server = serve()
    sent = follow(server, server.logged_on("A", version=version), SERVICES)
    assert set(pick(sent, Tag.MSG_TYPE)) == set("WXYfhydrj8")
    assert faults(version, dictionary_path(version), [each.fields for each in sent]) == []
    # The standard has what the services send, less a mass status's tags and 4.2's lack of y and r.
    types = "WXYfhdj" if version == "FIX.4.2" else "WXYfhydrj8"
    standard = [[f for f in m.fields if f[0] < 5000] for m in sent if m.type in types]
    assert faults(version, DICTIONARIES / f"{version.replace('.', '')}.xml", standard) == []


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
    (OtherMsgType.TRADE_CAPTURE_REPORT, [(OtherTag.TRADE_REPORT_ID, "1")]),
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
    sent += follow(server, trader, TOUR)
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

    ours, first = dictionary_path(version), sent[1].fields
    assert faults(version, ours, [message.fields for message in sent]) == []
    for wrong in (
        (Tag.CXL_REJ_REASON, "1"),
        (Tag.LAST_PX, "x"),
        (9999, "1"),
    ):  # the validator is awake
        assert faults(version, ours, [[*first, wrong]])

    theirs = DICTIONARIES / f"{version.replace('.', '')}.xml"
    borrowed = {Tag.CROSS_ID} if version == "FIX.4.2" else set()  # as crosses themselves are
    standard = [[f for f in m.fields if f[0] < 5000 and f[0] not in borrowed] for m in sent]
    assert faults(version, theirs, standard) == []
    for wrong in (Tag.ORD_REJ_REASON, "77"), (Tag.QUOTE_ID, "Q"):
        assert faults(version, theirs, [[*standard[1], wrong]])
    for path in ours, theirs:
        assert faults(version, path, [[f for f in standard[1] if f[0] != Tag.CUM_QTY]])
