"""Mass quotes and their cancels."""

from fix_client import PreventMatch, RoutingInst
from serve_support import BUY, C100, SELL, cancel_quotes, order, pick, quotes
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import ExecType, MsgType, QuoteStatus

pytest_plugins = ["serve_fixtures"]

BOTH = ("E1", "XYZ", "10@1.00", "10@1.20"), ("E2", C100, "5@2.00", "5@2.10")


def live(desk):
    return sorted(desk.journalled.venue.exchange.orders)


def test_a_mass_quote_is_acknowledged_once_and_its_fills_by_entry(desk):
    answer = desk.ask("C", quotes("Q1", *BOTH))
    assert pick(answer, Tag.MSG_TYPE, Tag.QUOTE_ID, Tag.QUOTE_STATUS) == [
        (MsgType.MASS_QUOTE_ACKNOWLEDGEMENT, "Q1", QuoteStatus.ACCEPTED)
    ]
    assert desk.last_command().endswith(" firm=C post-only")
    desk.ask("A", order("1", SELL, 4, "1.00"))
    answer = desk.take("C")
    shown = Tag.CL_ORD_ID, Tag.ORDER_ID, Tag.EXEC_TYPE, Tag.SIDE, Tag.LAST_QTY, Tag.LEAVES_QTY
    assert pick(answer, *shown) == [("E1", "C.XYZ.bid", ExecType.TRADE, BUY, "4", "6")]


def test_requoting_keeps_shrinks_replaces_and_pulls(desk):
    desk.ask("C", quotes("Q1", *BOTH))
    again = quotes("Q2", ("E3", "XYZ", "7@1.00", "3@1.15"), ("E4", C100, "5@2.00", None))
    assert pick(desk.ask("C", again), Tag.MSG_TYPE, Tag.QUOTE_STATUS) == [
        (MsgType.MASS_QUOTE_ACKNOWLEDGEMENT, QuoteStatus.ACCEPTED)
    ]
    desk.restart()
    desk.ask("A", order("1", SELL, 1, "1.00"))
    desk.ask("A", order("2", BUY, 1, "1.20"))
    desk.ask("A", order("3", SELL, 1, "2.00", {Tag.SYMBOL: C100}))
    assert pick(desk.take("C"), Tag.CL_ORD_ID, Tag.LAST_PX, Tag.LEAVES_QTY) == [
        ("E3", "1.00", "6"),
        ("E3", "1.15", "2"),
        ("E4", "2.00", "4"),
    ]
    assert f"C.{C100}.offer" not in live(desk)


def test_a_bad_entry_is_refused_alone(desk):
    answer = desk.ask("C", quotes("Q", ("E1", "ABC", "1@1", None), ("E2", "XYZ", "1@1", None)))
    assert pick(answer, Tag.MSG_TYPE, Tag.CL_ORD_ID, Tag.QUOTE_STATUS, Tag.TEXT) == [
        (MsgType.EXECUTION_REPORT, "E1", None, "unknown-series"),
        (MsgType.MASS_QUOTE_ACKNOWLEDGEMENT, None, QuoteStatus.ACCEPTED, "unknown-series"),
    ]
    assert live(desk) == ["C.XYZ.bid"]


def test_only_an_appointed_firm_may_quote_book_only(desk):
    message = quotes("Q", ("E", "XYZ", "1@1", None), tags={Tag.ROUTING_INST: RoutingInst.BOOK_ONLY})
    assert pick(desk.ask("C", message), Tag.QUOTE_STATUS) == [QuoteStatus.ACCEPTED]
    assert desk.last_command().endswith(" firm=C book-only")
    assert pick(desk.ask("A", message), Tag.MSG_TYPE, Tag.QUOTE_STATUS, Tag.TEXT) == [
        (MsgType.EXECUTION_REPORT, None, "not-appointed"),
        (MsgType.MASS_QUOTE_ACKNOWLEDGEMENT, QuoteStatus.REJECTED, "not-appointed"),
    ]


def test_a_whole_message_is_refused(desk):
    answer = desk.ask("C", quotes("Q", *BOTH, tags={Tag.PREVENT_MATCH: PreventMatch.DECREMENT}))
    assert pick(answer, Tag.MSG_TYPE, Tag.QUOTE_STATUS, Tag.TEXT) == [
        (MsgType.MASS_QUOTE_ACKNOWLEDGEMENT, QuoteStatus.REJECTED, "bulk-mtp")
    ]


def test_an_entry_is_repriced(desk):
    desk.operate("away M - x 10@1.00")
    answer = desk.ask("C", quotes("Q", ("E", "XYZ", "1@1.00", None)))
    assert pick(answer, Tag.MSG_TYPE, Tag.CL_ORD_ID, Tag.EXEC_TYPE, Tag.PRICE) == [
        (MsgType.EXECUTION_REPORT, "E", ExecType.RESTATED, "0.95"),
        (MsgType.MASS_QUOTE_ACKNOWLEDGEMENT, None, None, None),
    ]


def test_cancelling_some_quotes_and_then_all(desk):
    desk.ask("C", quotes("Q1", *BOTH))
    desk.ask("C", order("1", BUY, 1, "0.50"))
    answer = desk.ask("C", cancel_quotes("Q2", "xyz"))
    assert pick(answer, Tag.MSG_TYPE, Tag.CL_ORD_ID, Tag.EXEC_TYPE, Tag.QUOTE_STATUS) == [
        (MsgType.EXECUTION_REPORT, "E1", ExecType.CANCELED, None),
        (MsgType.EXECUTION_REPORT, "E1", ExecType.CANCELED, None),
        (MsgType.MASS_QUOTE_ACKNOWLEDGEMENT, None, None, QuoteStatus.CANCELED_FOR_SYMBOL),
    ]
    assert len(live(desk)) == 3
    assert pick(desk.ask("C", cancel_quotes("Q3")), Tag.QUOTE_ID, Tag.QUOTE_STATUS)[-1] == (
        "Q3",
        QuoteStatus.CANCELED_ALL,
    )
    assert live(desk) == ["C:1"]
