"""Single orders over FIX: entering, changing and asking about them, and what is reported."""

import pytest

from fix_client import DisplayIndicator, PreventMatch, RoutingInst
from serve_support import BUY, C100, SELL, cancel, order, pick, replace, status
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import (
    CxlRejReason,
    CxlRejResponseTo,
    ExecInst,
    ExecRestatementReason,
    ExecTransType,
    ExecType,
    MsgType,
    OrdRejReason,
    OrdStatus,
    OrdType,
    PutOrCall,
    SecurityIDSource,
    TimeInForce,
)

pytest_plugins = ["serve_fixtures"]

STATE = Tag.CL_ORD_ID, Tag.EXEC_TYPE, Tag.ORD_STATUS, Tag.CUM_QTY, Tag.LEAVES_QTY

CANCEL_REJECT_TAGS = (
    Tag.MSG_TYPE,
    Tag.ORDER_ID,
    Tag.ORD_STATUS,
    Tag.CXL_REJ_RESPONSE_TO,
    Tag.CXL_REJ_REASON,
    Tag.TEXT,
)


def test_an_order_is_acknowledged_in_its_own_terms(desk):
    answer = desk.ask("A", order("1", BUY, "5.0", "1.1"))
    shown = (
        Tag.MSG_TYPE,
        Tag.ORDER_ID,
        Tag.SYMBOL,
        Tag.SIDE,
        Tag.ORDER_QTY,
        Tag.ORD_TYPE,
        Tag.PRICE,
        Tag.AVG_PX,
    )
    assert pick(answer, *shown) == [
        (MsgType.EXECUTION_REPORT, "A:1", "XYZ", BUY, "5", OrdType.LIMIT, "1.10", "0.00")
    ]
    assert pick(answer, *STATE, Tag.TRANSACT_TIME) == [
        ("1", ExecType.NEW, OrdStatus.NEW, "0", "5", "20190621-12:00:00.000")
    ]
    assert desk.last_command() == 'buy "A:1" 5@1.10 series=XYZ firm=A'


def test_both_sides_hear_of_each_fill(desk):
    desk.ask("A", order("1", SELL, 1, "1.00"))
    desk.ask("A", order("2", SELL, 5, "1.05"))
    taker = desk.ask("B", order("1", BUY, 3, None, {Tag.ORD_TYPE: OrdType.MARKET}))
    assert pick(taker, *STATE, Tag.LAST_QTY, Tag.LAST_PX, Tag.AVG_PX) == [
        ("1", ExecType.NEW, OrdStatus.NEW, "0", "3", None, None, "0.00"),
        ("1", ExecType.TRADE, OrdStatus.PARTIALLY_FILLED, "1", "2", "1", "1.00", "1.00"),
        ("1", ExecType.TRADE, OrdStatus.FILLED, "3", "0", "2", "1.05", "1.033333"),
    ]
    maker = desk.take("A")
    assert pick(maker, *STATE, Tag.LAST_QTY, Tag.LAST_PX) == [
        ("1", ExecType.TRADE, OrdStatus.FILLED, "1", "0", "1", "1.00"),
        ("2", ExecType.TRADE, OrdStatus.PARTIALLY_FILLED, "2", "3", "2", "1.05"),
    ]
    assert len(set(pick(taker + maker, Tag.EXEC_ID))) == 5


def test_a_chain_of_changes(desk):
    desk.ask("A", order("1", BUY, 5, "1.00"))
    desk.ask("B", order("1", SELL, 2, "1.00"))
    desk.take("A")
    answer = desk.ask("A", replace("2", "1", 8, "1.05"))
    assert pick(answer, *STATE, Tag.ORIG_CL_ORD_ID, Tag.ORDER_ID, Tag.ORDER_QTY, Tag.PRICE) == [
        ("2", ExecType.REPLACED, OrdStatus.PARTIALLY_FILLED, "2", "6", "1", "A:1", "8", "1.05")
    ]
    desk.restart()
    assert pick(desk.ask("A", status("2")), *STATE) == [
        ("2", ExecType.ORDER_STATUS, OrdStatus.PARTIALLY_FILLED, "2", "6")
    ]
    assert pick(desk.ask("A", cancel("3", "2")), *STATE, Tag.ORIG_CL_ORD_ID, Tag.TEXT) == [
        ("3", ExecType.CANCELED, OrdStatus.CANCELED, "2", "0", "2", "requested")
    ]
    answer = desk.ask("A", cancel("4", "3"))
    shown = Tag.MSG_TYPE, Tag.ORD_STATUS, Tag.CXL_REJ_RESPONSE_TO, Tag.CXL_REJ_REASON
    assert pick(answer, *shown) == [
        (
            MsgType.ORDER_CANCEL_REJECT,
            OrdStatus.CANCELED,
            CxlRejResponseTo.CANCEL,
            CxlRejReason.TOO_LATE_TO_CANCEL,
        )
    ]
    assert pick(desk.ask("A", status("1")), *STATE) == [
        ("3", ExecType.ORDER_STATUS, OrdStatus.CANCELED, "2", "0")
    ]


def test_an_order_is_found_by_its_order_id_alone(desk):
    desk.ask("A", order("None", BUY, 1, "1.00"))
    desk.ask("A", order("1", BUY, 5, "1.00"))
    assert pick(desk.ask("A", status(None, {Tag.ORDER_ID: "A:1"})), Tag.ORDER_ID) == ["A:1"]
    answer = desk.ask("A", cancel("2", None, {Tag.ORDER_ID: "A:1"}))
    assert pick(answer, Tag.ORDER_ID, Tag.EXEC_TYPE) == [("A:1", ExecType.CANCELED)]


def test_a_replace_down_to_what_has_filled_ends_the_order(desk):
    desk.ask("B", order("1", SELL, 2, "1.00"))
    desk.ask("A", order("1", BUY, 5, "1.00"))
    assert pick(desk.ask("A", replace("2", "1", 2, "1.00")), *STATE) == [
        ("2", ExecType.CANCELED, OrdStatus.CANCELED, "2", "0")
    ]


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (replace("3", "1", 5, "1.01"), "bad-price"),
        (replace("3", "1", 0, "1.00"), "bad-quantity"),
        (replace("3", "1", 5, "1.00", {Tag.SIDE: SELL}), "bad-side"),
        (replace("2", "1", 5, "1.00"), "duplicate-id"),
        (replace("3", "1", 5, "1.00", {Tag.EXEC_INST: ExecInst.ALL_OR_NONE}), "bad-instruction"),
    ],
)
def test_a_refused_change_leaves_the_order_as_it_was(desk, change, reason):
    desk.ask("A", order("1", BUY, 5, "1.00"))
    desk.ask("A", order("2", BUY, 5, "1.00"))
    answer = desk.ask("A", change)
    assert pick(answer, *CANCEL_REJECT_TAGS) == [
        (
            MsgType.ORDER_CANCEL_REJECT,
            "A:1",
            OrdStatus.NEW,
            CxlRejResponseTo.REPLACE,
            CxlRejReason.BROKER_OPTION,
            reason,
        )
    ]
    assert pick(desk.ask("A", status("1")), *STATE, Tag.PRICE) == [
        ("1", ExecType.ORDER_STATUS, OrdStatus.NEW, "0", "5", "1.00")
    ]


def test_a_cancel_of_an_unknown_order_leaves_the_others_as_they_were(desk):
    desk.ask("A", order("1", BUY, 5, "1.00"))
    desk.ask("A", order("2", BUY, 5, "1.00"))
    answer = desk.ask("A", cancel("3", "9"))
    assert pick(answer, *CANCEL_REJECT_TAGS) == [
        (
            MsgType.ORDER_CANCEL_REJECT,
            "NONE",
            OrdStatus.REJECTED,
            CxlRejResponseTo.CANCEL,
            CxlRejReason.UNKNOWN_ORDER,
            "unknown-order",
        )
    ]
    assert pick(desk.ask("A", status("1")), *STATE, Tag.PRICE) == [
        ("1", ExecType.ORDER_STATUS, OrdStatus.NEW, "0", "5", "1.00")
    ]


@pytest.mark.parametrize(
    ("tags", "code", "reason"),
    [
        ({Tag.SYMBOL: "ABC"}, OrdRejReason.UNKNOWN_SYMBOL, "unknown-series"),
        ({Tag.PRICE: "1.01"}, OrdRejReason.BROKER_OPTION, "bad-price"),
        ({Tag.ORDER_QTY: 0}, OrdRejReason.BROKER_OPTION, "bad-quantity"),
        ({Tag.TIME_IN_FORCE: TimeInForce.GOOD_TILL_DATE}, OrdRejReason.BROKER_OPTION, "bad-expiry"),
        (
            {Tag.TIME_IN_FORCE: TimeInForce.GOOD_TILL_DATE, Tag.EXPIRE_TIME: "20190621-11:59:59"},
            OrdRejReason.BROKER_OPTION,
            "bad-expiry",
        ),
    ],
)
def test_a_rejection_gives_its_reason(desk, tags, code, reason):
    answer = desk.ask("A", order("1", BUY, 5, "1.00", tags))
    assert pick(answer, Tag.ORDER_ID, *STATE, Tag.ORD_REJ_REASON, Tag.TEXT) == [
        ("NONE", "1", ExecType.REJECTED, OrdStatus.REJECTED, "0", "0", code, reason)
    ]


def test_an_id_is_taken_only_while_its_order_is_live(desk):
    desk.ask("A", order("1", BUY, 5, "1.00"))
    desk.ask("A", replace("2", "1", 4, "1.00"))
    for name in "12":
        answer = desk.ask("A", order(name, BUY, 1, "1.00"))
        assert pick(answer, Tag.EXEC_TYPE, Tag.ORD_REJ_REASON) == [
            (ExecType.REJECTED, OrdRejReason.DUPLICATE_ORDER)
        ]
    desk.ask("A", cancel("3", "2"))
    assert pick(desk.ask("A", order("1", BUY, 1, "1.00")), *STATE) == [
        ("1", ExecType.NEW, OrdStatus.NEW, "0", "1")
    ]


def test_a_possible_resend_is_done_once(desk):
    new, change = (
        order("1", BUY, 5, "1.00", {Tag.POSS_RESEND: "Y"}),
        replace("2", "1", 9, "1.00", {Tag.POSS_RESEND: "Y"}),
    )
    assert pick(desk.ask("A", new), Tag.EXEC_TYPE) == [ExecType.NEW]
    assert pick(desk.ask("A", new), Tag.EXEC_TYPE) == [ExecType.ORDER_STATUS]
    assert pick(desk.ask("A", change), Tag.EXEC_TYPE) == [ExecType.REPLACED]
    assert pick(desk.ask("A", change), Tag.EXEC_TYPE) == [ExecType.ORDER_STATUS]
    assert pick(desk.ask("A", new), Tag.EXEC_TYPE) == [ExecType.ORDER_STATUS]


def test_the_status_of_an_unknown_order(desk):
    answer = desk.ask("A", status("9"))
    assert pick(answer, Tag.CL_ORD_ID, Tag.EXEC_TYPE, Tag.ORD_STATUS, Tag.ORD_REJ_REASON) == [
        ("9", ExecType.ORDER_STATUS, OrdStatus.REJECTED, OrdRejReason.UNKNOWN_ORDER)
    ]


def test_repricing_is_restated(desk):
    desk.operate("away M 10@0.90 x 10@1.10")
    tags = {
        Tag.ROUTING_INST: RoutingInst.BOOK_ONLY,
        Tag.DISPLAY_INDICATOR: DisplayIndicator.MULTIPLE_PRICE_ADJUST,
    }
    answer = desk.ask("A", order("1", BUY, 5, "1.20", tags))
    assert pick(answer, Tag.EXEC_TYPE, Tag.EXEC_RESTATEMENT_REASON, Tag.PRICE) == [
        (ExecType.NEW, None, "1.20"),
        (ExecType.RESTATED, ExecRestatementReason.REPRICING_OF_ORDER, "1.05"),
    ]
    desk.operate("away M 10@0.90 x 10@1.15")
    answer = desk.take("A")
    assert pick(answer, Tag.EXEC_TYPE, Tag.EXEC_RESTATEMENT_REASON, Tag.PRICE) == [
        (ExecType.RESTATED, ExecRestatementReason.REPRICING_OF_ORDER, "1.10")
    ]
    assert answer[0].get(Tag.TEXT).split()[0].partition(":")[0] in desk.journalled.venue.rules


def test_a_decrement_is_restated(desk):
    desk.ask("A", order("1", BUY, 5, "1.00", {Tag.PREVENT_MATCH: PreventMatch.DECREMENT}))
    answer = desk.ask("A", order("2", SELL, 2, "1.00", {Tag.PREVENT_MATCH: PreventMatch.DECREMENT}))
    shown = Tag.CL_ORD_ID, Tag.EXEC_TYPE, Tag.EXEC_RESTATEMENT_REASON, Tag.ORDER_QTY, Tag.TEXT
    assert sorted(pick(answer, *shown)[1:]) == [
        ("1", ExecType.RESTATED, ExecRestatementReason.PARTIAL_DECLINE_OF_ORDER_QTY, "3", "mtp"),
        ("2", ExecType.CANCELED, None, "2", "mtp"),
    ]


@pytest.mark.parametrize(
    ("change", "waiting", "done"),
    [
        (
            cancel("2", "1"),
            OrdStatus.PENDING_CANCEL,
            (ExecType.CANCELED, OrdStatus.CANCELED, "3", "0"),
        ),
        (
            replace("2", "1", 9, "1.00"),
            OrdStatus.PENDING_REPLACE,
            (ExecType.REPLACED, OrdStatus.PARTIALLY_FILLED, "3", "6"),
        ),
    ],
)
def test_a_change_waits_while_the_order_is_away(desk, change, waiting, done):
    desk.operate("away M - x 3@1.10 latency=50ms")
    desk.ask("A", order("1", BUY, 5, "1.10"))
    answer = desk.ask("A", change)
    assert pick(answer, Tag.CL_ORD_ID, Tag.ORIG_CL_ORD_ID, Tag.EXEC_TYPE, Tag.ORD_STATUS) == [
        ("2", "1", waiting, waiting)
    ]
    answer = desk.ask("A", cancel("3", "1"))
    assert pick(answer, Tag.MSG_TYPE, Tag.ORD_STATUS, Tag.CXL_REJ_REASON, Tag.TEXT) == [
        (MsgType.ORDER_CANCEL_REJECT, waiting, CxlRejReason.ALREADY_PENDING, "pending")
    ]
    desk.restart()
    assert pick(desk.ask("A", status("1")), Tag.ORD_STATUS) == [waiting]
    desk.wait("50ms")
    assert pick(desk.take("A"), *STATE, Tag.LAST_MKT) == [
        ("1", ExecType.TRADE, waiting, "3", "2", "M"),
        ("2", *done, None),
    ]


def test_a_waiting_cancel_can_be_too_late(desk):
    desk.operate("away M - x 5@1.10 latency=50ms")
    desk.ask("A", order("1", BUY, 5, "1.10"))
    desk.ask("A", cancel("2", "1"))
    desk.wait("50ms")
    answer = desk.take("A")
    assert pick(answer, Tag.MSG_TYPE, Tag.CL_ORD_ID, Tag.ORD_STATUS, Tag.CXL_REJ_REASON) == [
        (MsgType.EXECUTION_REPORT, "1", OrdStatus.FILLED, None),
        (MsgType.ORDER_CANCEL_REJECT, "2", OrdStatus.FILLED, CxlRejReason.TOO_LATE_TO_CANCEL),
    ]


def test_good_till_date_expires_on_the_wall_clock(desk):
    desk.wait("1h")
    tags = {Tag.TIME_IN_FORCE: TimeInForce.GOOD_TILL_DATE, Tag.EXPIRE_TIME: "20190621-13:00:02.500"}
    desk.ask("A", order("1", BUY, 5, "1.00", tags))
    desk.wait("2499ms")
    assert desk.take("A") == []
    desk.wait("1ms")
    assert pick(desk.take("A"), *STATE, Tag.TEXT, Tag.TRANSACT_TIME) == [
        ("1", ExecType.EXPIRED, OrdStatus.EXPIRED, "0", "0", "expired", "20190621-13:00:02.500")
    ]


def test_what_the_operator_does_to_an_order_is_reported(desk):
    desk.ask("A", order("1", BUY, 5, "1.00"))
    for line in "sell S 1@1.00", 'replace "A:1" 4@0.95', 'cancel "A:1"', 'buy "A:1" 1@1', "close":
        desk.operate(line)
    assert pick(desk.take("A"), *STATE) == [
        ("1", ExecType.TRADE, OrdStatus.PARTIALLY_FILLED, "1", "4"),
        ("1", ExecType.REPLACED, OrdStatus.PARTIALLY_FILLED, "1", "3"),
        ("1", ExecType.CANCELED, OrdStatus.CANCELED, "1", "0"),
    ]


def test_a_report_names_the_series_that_the_option_fields_spelt(desk):
    tags = {Tag.STRIKE_PRICE: 100, Tag.PUT_OR_CALL: PutOrCall.CALL, Tag.MATURITY_DATE: "20190621"}
    answer = desk.ask("A", order("1", BUY, 5, "1.00", tags))
    assert pick(answer, Tag.SYMBOL, Tag.SECURITY_ID, Tag.SECURITY_ID_SOURCE) == [
        ("XYZ", C100, SecurityIDSource.EXCHANGE_SYMBOL)
    ]


def test_fix_42_has_its_own_kinds_of_report(desk):
    desk.versions["A"] = "FIX.4.2"
    answers = desk.ask("A", order("1", BUY, 5, "1.00")) + desk.ask("A", replace("2", "1", 4, "1"))
    for name in "12":
        desk.ask("B", order(name, SELL, 2, "1.00"))
        answers += desk.ask("A", status("2"))
    assert pick(answers, Tag.EXEC_TRANS_TYPE, Tag.EXEC_TYPE, Tag.ORD_STATUS) == [
        (ExecTransType.NEW, ExecType.NEW, OrdStatus.NEW),
        (ExecTransType.NEW, ExecType.REPLACED, OrdStatus.REPLACED),
        (ExecTransType.NEW, ExecType.PARTIAL_FILL, OrdStatus.PARTIALLY_FILLED),
        (ExecTransType.STATUS, ExecType.PARTIAL_FILL, OrdStatus.PARTIALLY_FILLED),
        (ExecTransType.NEW, ExecType.FILL, OrdStatus.FILLED),
        (ExecTransType.STATUS, ExecType.FILL, OrdStatus.FILLED),
    ]


def test_a_replace_may_repeat_the_instructions(desk):
    words = {
        Tag.EXEC_INST: ExecInst.ALL_OR_NONE,
        Tag.TIME_IN_FORCE: TimeInForce.GOOD_TILL_CANCEL,
        Tag.PREVENT_MATCH: PreventMatch.CANCEL_OLDEST,
    }
    desk.ask("A", order("1", BUY, 5, "1.00", words))
    answer = desk.ask("A", replace("2", "1", 6, "1.00", words))
    assert pick(answer, Tag.EXEC_TYPE, Tag.ORDER_QTY) == [(ExecType.REPLACED, "6")]


def test_a_stop_price_is_refused_rather_than_dropped(desk):
    answer = desk.ask("A", order("1", BUY, 5, "1.00", {Tag.STOP_PX: "1.10"}))
    assert pick(answer, Tag.CL_ORD_ID, Tag.EXEC_TYPE, Tag.TEXT) == [
        ("1", ExecType.REJECTED, "bad-instruction: StopPx needs 40=3 or 40=4")
    ]
