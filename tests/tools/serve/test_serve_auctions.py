"""Crosses, multileg orders, auction notices and responses."""

import pytest

from fix_client import RoutingInst
from serve_support import BUY, C100, C105, SELL, SETUP, cancel, cross, order, pick, replace, spread
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import (
    ExecType,
    MsgType,
    MultiLegReportingType,
    OrdStatus,
)

pytest_plugins = ["serve_fixtures"]

REVERSED = (C100, SELL), (C105, BUY)


def fills(messages, *tags):
    return pick([each for each in messages if each.get(Tag.EXEC_TYPE) == ExecType.TRADE], *tags)


@pytest.fixture
def market(desk):
    desk.operate(f"bulk M {C100} 50@2.00 x 50@2.20, {C105} 50@1.00 x 50@1.20 post-only")
    return desk


@pytest.mark.parametrize("symbol", [C100, "[N/A]", None])
def test_a_cross_is_announced_and_improved(market, symbol):
    answer = market.ask("A", cross("agency", "own", 10, "2.10"))
    assert pick(answer, Tag.MSG_TYPE, Tag.CL_ORD_ID, Tag.EXEC_TYPE) == [
        (MsgType.EXECUTION_REPORT, "agency", ExecType.NEW),
        (MsgType.EXECUTION_REPORT, "own", ExecType.NEW),
        (MsgType.QUOTE_REQUEST, None, None),
    ]
    notice = market.take("B")
    shown = (
        Tag.MSG_TYPE,
        Tag.SYMBOL,
        Tag.SIDE,
        Tag.ORDER_QTY,
        Tag.PRICE,
        Tag.AUCTION_PRICE,
        Tag.AUCTION_KIND,
    )
    assert pick(notice, *shown) == [(MsgType.QUOTE_REQUEST, C100, BUY, "10", "2.10", "2.10", "aim")]
    assert pick(market.ask("A", cancel("c", "agency")), Tag.MSG_TYPE, Tag.TEXT) == [
        (MsgType.ORDER_CANCEL_REJECT, "aim-in-progress")
    ]
    tags = {Tag.SYMBOL: symbol, Tag.AUCTION_ID: notice[0].get(Tag.AUCTION_ID)}
    response = order("r", SELL, 4, "2.05", tags)
    assert pick(market.ask("B", response), Tag.EXEC_TYPE) == [ExecType.NEW]
    market.restart()
    market.wait("100ms")
    assert pick(market.take("B"), Tag.EXEC_TYPE, Tag.LAST_QTY, Tag.LAST_PX) == [
        (ExecType.TRADE, "4", "2.05")
    ]
    answer = market.take("A")
    shown = Tag.CL_ORD_ID, Tag.EXEC_TYPE, Tag.ORD_STATUS, Tag.LAST_QTY, Tag.LAST_PX, Tag.TEXT
    assert pick(answer, *shown) == [
        ("agency", ExecType.TRADE, OrdStatus.PARTIALLY_FILLED, "4", "2.05", None),
        ("agency", ExecType.TRADE, OrdStatus.FILLED, "6", "2.10", None),
        ("own", ExecType.TRADE, OrdStatus.PARTIALLY_FILLED, "6", "2.10", None),
        ("own", ExecType.CANCELED, OrdStatus.CANCELED, None, None, "auction-over"),
    ]
    assert pick(market.ask("B", response), Tag.EXEC_TYPE, Tag.TEXT) == [
        (ExecType.REJECTED, "unknown-auction")
    ]


def test_a_notice_in_fix_42_has_its_price_only_in_our_own_tag(market):
    market.versions["B"] = "FIX.4.2"
    market.ask("A", cross("1", "2", 10, "2.10"))
    assert pick(market.take("B"), Tag.PRICE, Tag.AUCTION_PRICE) == [(None, "2.10")]


def test_the_agency_order_may_be_the_second_side(market):
    market.ask("A", cross("1", "2", 10, "2.10", {Tag.CROSS_PRIORITIZATION: SELL}))
    assert market.last_command().startswith('aim "A:2" sell 10@2.10 contra="A:1":10 ')


def test_several_contra_parties(market):
    parties = [
        (Tag.NO_ALLOCS, 2),
        (Tag.ALLOC_ACCOUNT, "I"),
        (Tag.ALLOC_QTY, 6),
        (Tag.ALLOC_ACCOUNT, "J"),
        (Tag.ALLOC_QTY, 4),
    ]
    market.ask("A", cross("1", "2", 10, "2.10", contra_tags=parties))
    market.wait("100ms")
    assert fills(market.take("A"), Tag.CL_ORD_ID, Tag.LAST_QTY) == [
        ("1", "6"),
        ("I", "6"),
        ("1", "4"),
        ("J", "4"),
    ]


def test_a_refused_cross_rejects_each_order(market):
    answer = market.ask("A", cross("1", "2", 10, "2.50"))
    assert pick(answer, Tag.CL_ORD_ID, Tag.EXEC_TYPE, Tag.TEXT) == [
        ("1", ExecType.REJECTED, "aim-outside-nbbo"),
        ("2", ExecType.REJECTED, "aim-outside-nbbo"),
    ]
    assert market.take("B") == []


def test_a_resent_cross_gets_the_status_of_each_order(market):
    market.ask("A", cross("1", "2", 10, "2.10"))
    answer = market.ask("A", cross("1", "2", 10, "2.10", {Tag.POSS_RESEND: "Y"}))
    assert pick(answer, Tag.CL_ORD_ID, Tag.EXEC_TYPE) == [
        ("1", ExecType.ORDER_STATUS),
        ("2", ExecType.ORDER_STATUS),
    ]


def test_an_auction_that_the_set_up_started(open_desk):
    desk = open_desk(setup=SETUP + "aim X buy 5@1.00 contra=I")
    desk.wait("100ms")
    desk.ask("A", cross("1", "2", 10, "2.10"))
    [auction] = pick(desk.take("B"), Tag.AUCTION_ID)
    desk.restart()
    response = order("r", SELL, 4, "2.05", {Tag.SYMBOL: None, Tag.AUCTION_ID: auction})
    assert pick(desk.ask("B", response), Tag.EXEC_TYPE) == [ExecType.NEW]


def test_an_exposed_order_is_announced(desk):
    desk.operate("away M - x 10@1.10")
    desk.ask("A", order("1", BUY, 5, "1.10", {Tag.ROUTING_INST: RoutingInst.EXPOSE}))
    assert pick(desk.take("B"), Tag.MSG_TYPE, Tag.AUCTION_KIND) == [(MsgType.QUOTE_REQUEST, "sum")]


def test_a_spread_is_reported_net_and_then_by_leg(market):
    answer = market.ask("A", spread("1", BUY, 3, "1.20"))
    assert fills(
        answer, Tag.MULTI_LEG_REPORTING_TYPE, Tag.SIDE, Tag.LAST_QTY, Tag.LAST_PX, Tag.CUM_QTY
    ) == [
        (MultiLegReportingType.MULTI_LEG_SECURITY, BUY, "3", "1.20", "3"),
        (MultiLegReportingType.INDIVIDUAL_LEG, BUY, "3", "2.20", "3"),
        (MultiLegReportingType.INDIVIDUAL_LEG, SELL, "3", "1.00", "3"),
    ]
    assert fills(answer, Tag.SYMBOL)[1:] == [C100, C105]


def test_each_side_of_a_reversed_strategy_hears_in_its_own_terms(market):
    market.ask("A", spread("1", BUY, 3, "1.00"))
    assert pick(market.ask("B", spread("1", BUY, 3, "-1.10", legs=REVERSED)), Tag.EXEC_TYPE) == [
        ExecType.NEW
    ]
    market.restart()
    tags = {Tag.SIDE: BUY}
    answer = market.ask(
        "B", replace("2", "1", 3, "-1.00", tags, kind=MsgType.MULTILEG_ORDER_CANCEL_REPLACE)
    )
    assert pick(answer, Tag.EXEC_TYPE, Tag.SIDE, Tag.PRICE, Tag.LAST_PX, Tag.AVG_PX)[:2] == [
        (ExecType.REPLACED, BUY, "-1.00", None, "0.00"),
        (ExecType.TRADE, BUY, "-1.00", "-1.00", "-1.00"),
    ]
    assert fills(answer, Tag.SYMBOL, Tag.SIDE)[1:] == [(C100, SELL), (C105, BUY)]
    assert fills(market.take("A"), Tag.MULTI_LEG_REPORTING_TYPE, Tag.SIDE, Tag.AVG_PX) == [
        (MultiLegReportingType.MULTI_LEG_SECURITY, BUY, "1.00"),
        (MultiLegReportingType.INDIVIDUAL_LEG, BUY, "2.10"),
        (MultiLegReportingType.INDIVIDUAL_LEG, SELL, "1.10"),
    ]


def test_a_complex_auction_gives_its_legs_and_takes_either_kind_of_response(market):
    market.ask("A", spread("1", BUY, 4, "1.10", {Tag.ROUTING_INST: RoutingInst.EXPOSE}))
    [notice] = market.take("B")
    assert notice.get(Tag.AUCTION_KIND) == f"coa +1:{C100} -1:{C105}"
    auction = {Tag.AUCTION_ID: notice.get(Tag.AUCTION_ID), Tag.ROUTING_INST: None}
    market.ask("B", order("1", SELL, 2, "1.05", {Tag.SYMBOL: notice.get(Tag.SYMBOL), **auction}))
    market.ask("C", spread("1", BUY, 2, "-1.05", auction, REVERSED))
    market.wait("100ms")
    assert fills(market.take("B"), Tag.ORD_STATUS, Tag.LAST_PX)[0] == (OrdStatus.FILLED, "1.05")
    assert fills(market.take("C"), Tag.ORD_STATUS, Tag.LAST_PX)[0] == (OrdStatus.FILLED, "-1.05")


def test_a_bad_strategy_is_rejected_once(desk):
    answer = desk.ask("A", spread("1", BUY, 1, "1.00", legs=((C100, BUY), ("ABC", SELL))))
    assert pick(answer, Tag.CL_ORD_ID, Tag.EXEC_TYPE, Tag.TEXT) == [
        ("1", ExecType.REJECTED, "bad-strategy")
    ]
