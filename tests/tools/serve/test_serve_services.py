"""Lists, trading status, mass actions, drop copies and cancel on disconnect."""

import os
from pathlib import Path

import click
import pytest

from paths import SUPPORT
from serve_services import (
    SNAPSHOT,
    SUBSCRIBE,
    UNSUBSCRIBE,
    Serviced,
    SlowOrders,
    entries,
    mass_cancel,
    mass_status,
    request,
    watch,
)
from serve_support import (
    BUY,
    C100,
    C105,
    P100,
    SELL,
    SETUP,
    cross,
    order,
    pick,
    quotes,
    replace,
    spread,
    status,
)
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import ExecType, MsgType, OrdStatus, TimeInForce
from venuekit_tools.serve.services.values import (
    MassCancelRejectReason,
    MassRequestType,
    SecurityListRequestType,
    SecurityRequestResult,
    SecurityRequestType,
    SecurityTradingStatus,
    ServiceMsgType,
    ServiceTag,
    TradSesStatus,
)

pytest_plugins = ["serve_fixtures"]

ABC = "ABC190621P00012500"
ALL, SERIES, UNDERLYING = MassRequestType.ALL, MassRequestType.SECURITY, MassRequestType.UNDERLYING
LOCKOUT = {ServiceTag.MASS_CANCEL_LOCK_OUT: "1"}
GTC = {Tag.TIME_IN_FORCE: TimeInForce.GOOD_TILL_CANCEL}


@pytest.fixture
def serviced(open_desk):
    def serviced(venue="edgx", **flags):
        desk = open_desk(venue=venue, setup=SETUP.replace("appoint C XYZ\n", ""))
        desk.operate(f"series {ABC}")
        desk.acceptor = Serviced(desk, **flags)
        return desk

    return serviced


def securities(kind, tags=None):
    fields = {Tag.SECURITY_REQ_ID: "L", Tag.SECURITY_LIST_REQUEST_TYPE: kind} | (tags or {})
    return request(MsgType.SECURITY_LIST_REQUEST, fields)


def test_a_list_describes_each_series(serviced):
    desk = serviced()
    (answer,) = desk.ask("A", securities(SecurityListRequestType.SYMBOL, {Tag.SYMBOL: "abc"}))
    tags = Tag.SYMBOL, Tag.CFI_CODE, Tag.MATURITY_DATE, Tag.STRIKE_PRICE, Tag.UNDERLYING_SYMBOL
    assert pick([answer], *tags) == [(ABC, "OPXXXX", "20190621", "12.5", "ABC")]
    puts = {Tag.SYMBOL: "XYZ", Tag.PUT_OR_CALL: 0, Tag.MATURITY_MONTH_YEAR: "20190621"}
    answer = desk.ask("A", securities(SecurityListRequestType.SYMBOL, puts))
    assert pick(answer, Tag.TOT_NO_RELATED_SYM, Tag.SYMBOL) == [("1", P100)]
    desk.ask("A", spread("1", BUY, 1, "1.00"))
    (answer,) = desk.ask("B", securities(SecurityListRequestType.ALL_SECURITIES))
    assert [leg[Tag.LEG_SYMBOL] for leg in entries(answer, Tag.LEG_SYMBOL)] == [C100, C105]
    refused = desk.ask("A", securities("0", {Tag.SYMBOL: "NO"})) + desk.ask("A", securities("3"))
    assert pick(refused, Tag.SECURITY_REQUEST_RESULT) == [
        SecurityRequestResult.NONE_FOUND,
        SecurityRequestResult.UNSUPPORTED,
    ]


def test_a_big_chain_comes_in_fragments(serviced):
    desk = serviced("plain")
    for strike in range(1, 196):
        desk.operate(f"series BIG190621C{strike:05}000")
    answer = desk.ask("A", securities(SecurityListRequestType.ALL_SECURITIES))
    assert pick(answer, Tag.TOT_NO_RELATED_SYM, Tag.NO_RELATED_SYM, Tag.LAST_FRAGMENT) == [
        ("200", "100", "N"),
        ("200", "100", "Y"),
    ]
    assert len({e[Tag.SYMBOL] for each in answer for e in entries(each, Tag.SYMBOL)}) == 200


def test_fix_42_gets_a_definition_of_each_series(serviced):
    desk = serviced()
    desk.versions["A"] = "FIX.4.2"
    fields = {
        Tag.SECURITY_REQ_ID: "L",
        Tag.SECURITY_REQUEST_TYPE: SecurityRequestType.LIST_SECURITIES,
        Tag.SYMBOL: "XYZ",
    }
    answer = desk.ask("A", request(ServiceMsgType.SECURITY_DEFINITION_REQUEST, fields))
    assert pick(answer, Tag.SYMBOL, Tag.TOT_NO_RELATED_SYM, Tag.MATURITY_DAY) == [
        ("XYZ", "4", None),
        *((series, "4", "21") for series in (C100, C105, P100)),
    ]


def test_trading_status_and_its_changes(serviced):
    desk = serviced()
    series = {Tag.SECURITY_STATUS_REQ_ID: "1", Tag.SYMBOL: C100}
    desk.inboxes["A"] = [
        *desk.ask("A", request(MsgType.SECURITY_STATUS_REQUEST, series | SUBSCRIBE)),
        *desk.ask(
            "A",
            request(MsgType.TRADING_SESSION_STATUS_REQUEST, {Tag.TRAD_SES_REQ_ID: 1} | SUBSCRIBE),
        ),
    ]
    for line in f"halt series={C105}", f"halt series={C100}", "close":
        desk.operate(line)
    tags = Tag.SECURITY_TRADING_STATUS, Tag.TRAD_SES_STATUS, Tag.UNSOLICITED_INDICATOR
    assert pick(desk.take("A"), *tags) == [
        (SecurityTradingStatus.READY_TO_TRADE, None, "N"),
        (None, TradSesStatus.OPEN, "N"),
        (SecurityTradingStatus.HALT, None, "Y"),
        (SecurityTradingStatus.NOT_AVAILABLE, None, "Y"),
        (None, TradSesStatus.CLOSED, "Y"),
    ]
    stop = request(MsgType.SECURITY_STATUS_REQUEST, series | UNSUBSCRIBE)
    assert desk.ask("A", stop) == []
    assert pick(desk.ask("A", stop), Tag.MSG_TYPE) == [MsgType.BUSINESS_MESSAGE_REJECT]
    desk.acceptor.log_off("A")
    desk.operate("open")
    unknown = request(MsgType.SECURITY_STATUS_REQUEST, series | SNAPSHOT | {Tag.SYMBOL: "NO"})
    assert pick(desk.ask("A", unknown), Tag.SECURITY_TRADING_STATUS) == [
        SecurityTradingStatus.UNKNOWN
    ]


def enter_orders(desk):
    for client in "BA":
        desk.ask(client, order("1", BUY, 5, "1.00", {Tag.SYMBOL: C100}))
        desk.ask(client, order("2", SELL, 5, "3.00", {Tag.SYMBOL: C105}))
        desk.ask(client, order("3", BUY, 5, "1.00", {Tag.SYMBOL: ABC}))


@pytest.mark.parametrize("venue", ["plain", "edgx-full"])
@pytest.mark.parametrize(
    ("kind", "tags", "named"),
    [
        (ALL, {}, "123"),
        (ALL, {Tag.SIDE: BUY}, "13"),
        (SERIES, {Tag.SYMBOL: C105}, "2"),
        (UNDERLYING, {Tag.UNDERLYING_SYMBOL: "xyz"}, "12"),
        (UNDERLYING, {Tag.SYMBOL: "XYZ", Tag.SIDE: SELL}, "2"),
    ],
)
def test_mass_actions_are_for_the_clients_own_orders(serviced, venue, kind, tags, named):
    enter_orders(desk := serviced(venue))
    answer = desk.ask("A", mass_status(kind, tags))
    assert pick(answer, Tag.CL_ORD_ID, Tag.TOT_NUM_REPORTS, Tag.LAST_RPT_REQUESTED) == [
        (name, str(len(named)), "Y" if name == named[-1] else "N") for name in named
    ]
    *cancels, report = desk.ask("A", mass_cancel(kind, tags))
    assert pick(cancels, Tag.CL_ORD_ID, Tag.EXEC_TYPE) == [(n, ExecType.CANCELED) for n in named]
    assert pick([report], Tag.MASS_CANCEL_RESPONSE, Tag.TOTAL_AFFECTED_ORDERS) == [
        (kind, str(len(named)))
    ]
    assert len(desk.journalled.venue.exchange.orders) == 6 - len(named) and not desk.take("B")
    assert pick(desk.ask("A", mass_status(kind, tags)), Tag.TOT_NUM_REPORTS) == ["0"]


def test_quotes_are_cancelled_and_an_auctions_pair_is_not(serviced):
    desk = serviced()
    desk.operate("appoint C XYZ")
    desk.ask("C", quotes("Q", ("E", C100, "5@2.00", "5@2.20")))
    desk.ask("C", cross("1", "2", 5, "2.10"))
    answer = desk.ask("C", mass_cancel(ALL))
    assert pick(answer, Tag.CL_ORD_ID) == ["E", "E", "M"]
    assert answer[-1].get(Tag.TOTAL_AFFECTED_ORDERS) == "2"
    assert len(desk.journalled.venue.exchange.orders) == 2


@pytest.mark.parametrize(
    ("message", "reason"),
    [
        (mass_cancel(SERIES, {Tag.SYMBOL: "NO"}), MassCancelRejectReason.UNKNOWN_SECURITY),
        (mass_cancel(UNDERLYING, {Tag.SYMBOL: "NO"}), MassCancelRejectReason.UNKNOWN_UNDERLYING),
        (mass_cancel("3"), MassCancelRejectReason.NOT_SUPPORTED),
        (mass_cancel(ALL, LOCKOUT), MassCancelRejectReason.NOT_SUPPORTED),
    ],
)
def test_a_mass_cancel_that_is_refused_cancels_nothing(serviced, message, reason):
    enter_orders(desk := serviced())
    assert pick(desk.ask("A", message), Tag.MASS_CANCEL_REJECT_REASON) == [reason]
    assert len(desk.journalled.venue.exchange.orders) == 6


def test_a_lockout(serviced):
    enter_orders(desk := serviced("edgx-full"))
    answer = desk.ask("A", mass_cancel(UNDERLYING, {Tag.SYMBOL: "XYZ"} | LOCKOUT))
    assert pick(answer, Tag.TOTAL_AFFECTED_ORDERS) == [None, None, "2"]
    assert pick(desk.ask("A", order("4", BUY, 1, "1.00")), Tag.TEXT) == ["locked-out"]
    answer = desk.ask("A", order("5", BUY, 1, "1.00", {Tag.SYMBOL: ABC}))
    assert pick(answer, Tag.EXEC_TYPE) == [ExecType.NEW]


@pytest.mark.parametrize("theirs", ["FIX.4.4", "FIX.4.2"])
def test_a_drop_copy_is_in_its_own_version(serviced, theirs):
    desk = serviced(drop_copy=("C", "D"), drop_copy_of=("C=A", "D=A"))
    desk.versions = {"A": theirs, "C": "FIX.4.2"}
    desk.ask("A", order("1", SELL, 5, "1.00"))
    desk.ask("A", replace("2", "1", 4, "1.00"))
    desk.ask("A", status("2"))
    for name in "12":
        desk.ask("B", order(name, BUY, 2, "1.00"))
    tags = Tag.ON_BEHALF_OF_COMP_ID, Tag.EXEC_TRANS_TYPE, Tag.EXEC_TYPE, Tag.ORD_STATUS
    assert pick(desk.take("C"), *tags) == [
        ("A", "0", ExecType.NEW, OrdStatus.NEW),
        ("A", "0", ExecType.REPLACED, OrdStatus.REPLACED),
        ("A", "0", ExecType.PARTIAL_FILL, OrdStatus.PARTIALLY_FILLED),
        ("A", "0", ExecType.FILL, OrdStatus.FILLED),
    ]
    assert pick(desk.take("D"), *tags) == [
        ("A", None, ExecType.NEW, OrdStatus.NEW),
        ("A", None, ExecType.REPLACED, OrdStatus.NEW),
        ("A", None, ExecType.TRADE, OrdStatus.PARTIALLY_FILLED),
        ("A", None, ExecType.TRADE, OrdStatus.FILLED),
    ]


@pytest.mark.parametrize("flags", [{"drop_copy_of": ("D=A",)}, {"keep_gtc": True}])
def test_a_flag_that_would_do_nothing_is_refused(serviced, flags):
    with pytest.raises(click.UsageError):
        serviced(**flags)


def missed(trader, port=None):
    """Log on again, and ask for the reports that were sent meanwhile."""
    first = trader.next_in
    trader.connect(port)
    trader.logon()
    trader.send(MsgType.RESEND_REQUEST, {Tag.BEGIN_SEQ_NO: first, Tag.END_SEQ_NO: 0})
    reports = [each for each in trader.sync() if each.type == MsgType.EXECUTION_REPORT]
    return pick(reports, Tag.CL_ORD_ID, Tag.EXEC_TYPE)


def test_a_drop_copy_may_not_trade_and_its_reports_wait(serve):
    server = serve("--drop-copy", "D")
    copy = server.logged_on("D")
    assert pick(copy.ask(order("1", BUY, 1, "1.00")), Tag.TEXT) == ["A drop copy may not trade"]
    assert pick(copy.ask(watch("1", "XYZ")), Tag.NO_MD_ENTRIES) == ["0"]
    copy.logout()
    server.logged_on("A").ask(order("2", BUY, 1, "1.00"))
    assert missed(copy) == [("2", ExecType.NEW)]


def test_cancel_on_disconnect_however_the_session_ends(serve):
    server = serve("--cancel-on-disconnect")
    trader, watcher = server.logged_on("A"), server.logged_on("B")
    watcher.ask(order("B", SELL, 1, "2.00"))
    watcher.ask(watch("1", "XYZ"))
    for name, leave in ("1", trader.close), ("2", trader.logout):
        trader.ask(order(name, BUY, 1, "1.00", GTC))
        leave()
        assert pick([watcher.receive(), watcher.receive()], Tag.MD_ENTRY_SIZE) == ["1", "0"]
        assert missed(trader) == [(name, ExecType.CANCELED)]
    assert pick(watcher.ask(status("B")), Tag.ORD_STATUS) == [OrdStatus.NEW]

    trader.ask(order("3", BUY, 1, "1.00"))
    server.kill()
    server = serve("--cancel-on-disconnect")
    assert missed(trader, server.port) == [("3", ExecType.CANCELED)]

    trader.ask(order("4", BUY, 1, "1.00"))
    assert server.stop() == 0
    assert missed(trader, serve().port) == [("4", ExecType.CANCELED)]


def test_silence_cancels_all_but_what_is_to_be_kept(serve):
    server = serve("--cancel-on-disconnect", "--keep-gtc")
    trader = server.connect("A")
    trader.logon(heartbeat=1)
    trader.ask(order("day", BUY, 1, "1.00"))
    trader.ask(order("gtc", BUY, 1, "1.00", GTC))
    trader.until_closed()
    assert missed(trader) == [("day", ExecType.CANCELED)]


@pytest.mark.parametrize("more", [(), ("--keep-gtc",)])
def test_an_order_that_was_delayed_past_the_disconnect(serve, install, more):
    install(SlowOrders)
    Path("setup.vk").write_text(f"plugins slow-orders\n{SETUP}")
    env = {"PYTHONPATH": os.pathsep.join(["site", str(SUPPORT)])}
    server = serve("--cancel-on-disconnect", *more, env=env)
    trader = server.logged_on("A")
    trader.ask(order("1", BUY, 1, "1.00"))
    trader.logout()
    server.type("wait 1h")
    server.expect("^wait 1h$")
    assert missed(trader)[-2:] == [("1", ExecType.NEW), ("1", ExecType.CANCELED)]
