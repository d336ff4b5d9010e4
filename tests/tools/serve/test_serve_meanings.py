"""Whatever changes an order's meaning is honoured or refused, and reports say what happened."""

import pytest

from serve_support import (
    BUY,
    C100,
    C105,
    P100,
    SELL,
    cancel,
    cross,
    order,
    pick,
    quotes,
    replace,
    spread,
    status,
)
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import ExecType, MsgType, OrdStatus, QuoteStatus

pytest_plugins = ["serve_fixtures"]

CALL_105 = {
    Tag.SYMBOL: "XYZ",
    Tag.STRIKE_PRICE: 105,
    Tag.PUT_OR_CALL: 1,
    Tag.MATURITY_DATE: 20190621,
}
FLAG = Tag.TRADE_LIQUIDITY_INDICATOR


@pytest.fixture
def full(open_desk):
    return open_desk(venue="edgx-full")


def fills(messages, *tags):
    return pick([each for each in messages if each.get(Tag.EXEC_TYPE) == ExecType.TRADE], *tags)


REFUSED = {
    "unsupported": [
        *({Tag.SIDE: side} for side in "56"),
        *({Tag.ORD_TYPE: kind} for kind in "5KP"),
        *({Tag.EXEC_INST: letters} for letters in ("1", "G M", "s")),
        *({Tag.TIME_IN_FORCE: value} for value in "57"),
        {Tag.CAPACITY: "A"},
        {Tag.ORDER_CAPACITY: "A"},
        {Tag.DISPLAY_INDICATOR: "S"},
        {Tag.ROUTING_INST: "A"},
        {Tag.RISK_RESET: "C"},
        {Tag.AUTO_MATCH: 1},
        {Tag.CROSS_TYPE: 2},
        {168: "20190621-13:00:00"},
        {211: "0.05"},
        {388: 0},
        {389: "0.05"},
        {210: 1},
        {15: "EUR"},
        {152: 500, Tag.ORDER_QTY: None},
    ],
    "unknown-series": [
        {Tag.SECURITY_TYPE: "OPT"},
        {Tag.SECURITY_TYPE: "FUT"},
        {Tag.PUT_OR_CALL: 1},
        {**CALL_105, Tag.STRIKE_PRICE: None},
        {**CALL_105, Tag.SYMBOL: C100},
        {**CALL_105, Tag.CFI_CODE: "OPXXXX"},
        {Tag.SYMBOL: C100, Tag.SECURITY_ID: C105},
        {Tag.SYMBOL: C100, Tag.MATURITY_MONTH_YEAR: 201907},
        {Tag.SYMBOL: C100, Tag.CONTRACT_MULTIPLIER: 10},
    ],
    "bad-expiry": [
        {Tag.EXPIRE_DATE: 20190622},
        {Tag.TIME_IN_FORCE: 1, Tag.EXPIRE_TIME: "20190622-00:00:00"},
    ],
    "bad-price": [{Tag.ORD_TYPE: 1}],
    "bad-instruction": [
        {Tag.CAPACITY: "F", Tag.CUSTOMER_OR_FIRM: 0},
        {Tag.CAPACITY: "C", Tag.ORDER_CAPACITY: "P"},
    ],
}


def test_a_valid_value_that_cannot_be_honoured_rejects_the_order(desk):
    before = desk.last_command()
    for code, cases in REFUSED.items():
        for tags in cases:
            [answer] = desk.ask("A", order("1", BUY, 5, "1.00", tags))
            assert pick([answer], Tag.CL_ORD_ID, Tag.ORD_STATUS, Tag.SIDE) == [
                ("1", OrdStatus.REJECTED, tags.get(Tag.SIDE, BUY))
            ], tags
            assert answer.get(Tag.TEXT).startswith(f"{code}: "), tags
    assert desk.last_command() == before


def test_crosses_and_quotes_are_refused_in_their_own_way(desk):
    for tags in {Tag.CROSS_TYPE: 3}, {Tag.NO_LEGS: 1, Tag.LEG_SYMBOL: C105}, {211: 1}:
        answer = desk.ask("A", cross("1", "2", 5, "1.00", tags))
        assert pick(answer, Tag.CL_ORD_ID, Tag.SIDE, Tag.CROSS_ID, Tag.EXEC_TYPE) == [
            ("1", BUY, "X", ExecType.REJECTED),
            ("2", SELL, "X", ExecType.REJECTED),
        ]
    answer = desk.ask("C", quotes("Q", ("E", "XYZ", "1@1", None), tags={537: 0}))
    assert pick(answer, Tag.QUOTE_STATUS) == [QuoteStatus.REJECTED]


def test_one_quote_of_several_cannot_have_its_own_time_in_force(desk):
    kind, fields = quotes("Q", ("E", "XYZ", "1@1", None), ("F", C100, "1@1", None))
    fields.insert(fields.index((Tag.QUOTE_ENTRY_ID, "F")), (Tag.TIME_IN_FORCE, 3))
    answer = desk.ask("C", (kind, fields))
    assert pick(answer, Tag.TEXT) == ["unsupported: 59 differs within the message"]


def test_a_change_must_be_true_of_its_order(desk):
    own = {
        **CALL_105,
        Tag.STRIKE_PRICE: 100,
        Tag.TIME_IN_FORCE: 1,
        Tag.CAPACITY: "C",
        Tag.MAX_FLOOR: 2,
    }
    desk.ask("A", order("1", BUY, 5, "1.00", own))
    desk.restart()
    for tags, reason in [
        (CALL_105, "other-series"),
        ({Tag.SYMBOL: C105}, "other-series"),
        ({Tag.PUT_OR_CALL: 0}, "other-series"),
        ({Tag.SECURITY_ID: P100}, "other-series"),
        ({Tag.SIDE: SELL}, "bad-side"),
        ({Tag.SIDE: 5}, "bad-side"),
        ({Tag.CAPACITY: "F"}, "other-capacity"),
        ({Tag.CUSTOMER_OR_FIRM: 1}, "other-capacity"),
        ({Tag.TIME_IN_FORCE: 0}, "bad-instruction"),
        ({Tag.TIME_IN_FORCE: 3}, "bad-instruction"),
        ({Tag.MAX_FLOOR: 0}, "bad-instruction"),
        ({Tag.RISK_RESET: "S"}, "bad-instruction"),
        ({Tag.NO_LEGS: 1, Tag.LEG_SYMBOL: C100, Tag.LEG_SIDE: BUY}, "other-legs"),
    ]:
        for message in replace("2", "1", 6, "1.05", tags), cancel("2", "1", tags):
            answer = desk.ask("A", message)
            assert pick(answer, Tag.MSG_TYPE, Tag.TEXT) == [(MsgType.ORDER_CANCEL_REJECT, reason)]
    assert pick(desk.ask("A", status("1", CALL_105)), Tag.TEXT) == ["unknown-order"]
    assert pick(desk.ask("A", replace("2", "1", 6, "1.05", own)), Tag.EXEC_TYPE) == [
        ExecType.REPLACED
    ]
    answer = desk.ask("A", cancel("3", "2", {Tag.SYMBOL: C100}))
    assert pick(answer, Tag.EXEC_TYPE) == [ExecType.CANCELED]


def test_a_spread_keeps_its_legs(desk):
    desk.ask("B", spread("1", BUY, 1, "0.50"))
    turned = (C105, BUY), (C100, SELL)
    desk.ask("A", (MsgType.NEW_ORDER_SINGLE, spread("1", BUY, 1, "-1.00", legs=turned)[1]))
    for legs, text in (((C100, BUY), (C105, SELL)), "other-legs"), (turned[::-1], None):
        _, fields = spread("2", BUY, 2, "-1.00", {Tag.ORIG_CL_ORD_ID: "1", Tag.SYMBOL: "XYZ"}, legs)
        answer = desk.ask("A", (MsgType.MULTILEG_ORDER_CANCEL_REPLACE, fields))
        assert pick(answer, Tag.TEXT) == [text]


def test_reports_echo_the_order_and_flag_liquidity(desk):
    echo = {Tag.ACCOUNT: "ACC", Tag.TIME_IN_FORCE: "1", Tag.POSITION_EFFECT: "O"}
    assert pick(desk.ask("A", order("1", BUY, 5, "1.00", echo)), *echo) == [("ACC", "1", "O")]
    desk.ask("A", replace("2", "1", 6, "1.00", {Tag.POSITION_EFFECT: "C"}))
    desk.journalled.checkpoint()
    desk.restart()
    assert fills(desk.ask("B", order("1", SELL, 2, "1.00")), FLAG) == ["R"]
    assert fills(desk.take("A"), FLAG, *echo) == [("A", "ACC", "1", "C")]
    for name in "2", "unknown":
        answer = desk.ask("A", status(name, {Tag.ORD_STATUS_REQ_ID: "Q"}))
        assert pick(answer, Tag.ORD_STATUS_REQ_ID) == ["Q"]
    desk.operate("away M - x 5@1.10")
    answer = desk.ask("B", order("2", BUY, 1, "1.10"))
    desk.wait("1s")
    assert fills(answer + desk.take("B"), FLAG) == ["X"]


def test_a_leg_reports_its_own_quantity_and_average(desk):
    for line in (
        f"sell S 3@2.00 series={C100}",
        f"sell T 9@2.10 series={C100}",
        f"buy U 9@1.00 series={C105}",
    ):
        desk.operate(line)
    legs = [
        *(
            (Tag.LEG_SYMBOL, C100),
            (Tag.LEG_RATIO_QTY, 2),
            (Tag.LEG_SIDE, BUY),
            (Tag.LEG_REF_ID, "a"),
        ),
        *((Tag.LEG_SYMBOL, C105), (Tag.LEG_SIDE, SELL), (Tag.LEG_REF_ID, "b")),
    ]
    kind, fields = spread("1", BUY, 2, "3.20", legs=())
    answer = desk.ask("A", (kind, [*fields[:-1], (Tag.NO_LEGS, 2), *legs]))
    shown = Tag.LEG_REF_ID, Tag.ORDER_QTY, Tag.CUM_QTY, Tag.LEAVES_QTY, Tag.AVG_PX, FLAG
    latest = {row[0]: row[1:] for row in fills(answer, *shown)}
    assert latest == {
        None: ("2", "2", "0", "3.05", "R"),
        "a": ("4", "4", "0", "2.025", "R"),
        "b": ("2", "2", "0", "1.00", "R"),
    }


@pytest.mark.parametrize("by_operator", [True, False])
def test_transact_time_is_the_events_own(desk, by_operator):
    desk.ask(
        "A",
        order("1", BUY, 5, "1.00", {Tag.TIME_IN_FORCE: 6, Tag.EXPIRE_TIME: "20190621-12:01:00"}),
    )
    if by_operator:
        desk.operate("wait 1h")
    else:
        desk.restart()
        desk.wait("1h")
    assert pick(desk.take("A"), Tag.TRANSACT_TIME) == ["20190621-12:01:00.000"]


def test_a_small_d_decrements_only_what_is_left(desk):
    tags = {Tag.PREVENT_MATCH: "dF"}
    desk.ask("A", order("1", BUY, 10, "1.00", tags))
    answer = desk.ask("A", order("2", SELL, 4, "1.00", tags))
    shown = Tag.EXEC_TYPE, Tag.ORDER_QTY, Tag.LEAVES_QTY
    assert (ExecType.RESTATED, "10", "6") in pick(answer, *shown)
    desk.restart()
    answer = desk.ask("A", replace("3", "1", 12, "1.00", tags))
    assert pick(answer, *shown) == [(ExecType.REPLACED, "12", "8")]
    desk.ask("B", order("1", SELL, 20, "1.00"))
    assert fills(desk.take("A"), Tag.CUM_QTY, Tag.ORD_STATUS) == [("8", OrdStatus.FILLED)]


def test_trading_groups(desk):
    desk.ask("A", order("1", BUY, 5, "1.00", {Tag.PREVENT_MATCH: "NF1"}))
    for group, traded in ("1", []), ("", []), ("2", ["1", "1"]):
        answer = desk.ask("A", order("2", SELL, 1, "1.00", {Tag.PREVENT_MATCH: f"NF{group}"}))
        assert fills(answer, Tag.LAST_QTY) == traded


def test_cboes_cross_layout(desk):
    common = {
        Tag.CROSS_ID: "X",
        Tag.CROSS_TYPE: 1,
        Tag.SYMBOL: C100,
        Tag.ORDER_QTY: 10,
        Tag.PRICE: 1,
    }
    sides = [
        *((Tag.NO_SIDES, 2), (Tag.SIDE, BUY), (Tag.CL_ORD_ID, "1"), (Tag.CAPACITY, "C")),
        *((Tag.ACCOUNT, "ACC"), (Tag.SIDE, SELL), (Tag.NO_ALLOCS, 2)),
        *((Tag.ALLOC_QTY, 6), (Tag.CL_ORD_ID, "I"), (Tag.CAPACITY, "F")),
        *((Tag.ALLOC_QTY, 4), (Tag.CL_ORD_ID, "J"), (Tag.CAPACITY, "B")),
    ]
    answer = desk.ask("A", (MsgType.NEW_ORDER_CROSS, [*common.items(), *sides]))
    assert pick(answer[:3], Tag.CL_ORD_ID, Tag.ORDER_QTY, Tag.CROSS_ID, Tag.ACCOUNT) == [
        ("1", "10", "X", "ACC"),
        ("I", "6", "X", None),
        ("J", "4", "X", None),
    ]
    assert 'contra="A:I":6,"A:J":4::broker-dealer' in desk.last_command()
    desk.wait("1s")
    assert set(fills(desk.take("A"), FLAG)) == {"C"}


def test_a_stop_order(full):
    stop = {Tag.ORD_TYPE: "4", Tag.STOP_PX: "1.00"}
    assert pick(full.ask("A", order("1", BUY, 2, "1.05", stop)), *stop) == [("4", "1.00")]
    for tags in {}, {**stop, Tag.STOP_PX: "0.95"}:
        assert pick(full.ask("A", replace("2", "1", 3, "1.05", tags)), Tag.TEXT) == [
            "bad-instruction"
        ]
    assert pick(full.ask("A", replace("2", "1", 3, "1.05", stop)), Tag.LEAVES_QTY) == ["3"]
    full.ask("A", order("3", BUY, 1, None, {**stop, Tag.ORD_TYPE: 3}))
    full.ask("B", order("1", SELL, 9, "1.00"))
    full.restart()
    assert full.take("A") == []
    full.ask("C", order("1", BUY, 1, "1.00"))
    assert fills(full.take("A"), Tag.ORD_TYPE, Tag.LAST_QTY) == [("4", "3"), ("3", "1")]


def test_a_qcc_trades_at_once_or_is_rejected(full):
    answer = full.ask("A", cross("1", "2", 1000, "1.00", {Tag.CROSS_TYPE: 2}))
    assert fills(answer, Tag.CL_ORD_ID, Tag.LAST_QTY) == [("1", "1000"), ("2", "1000")]
    assert full.take("B") == []
    answer = full.ask("A", cross("3", "4", 999, "1.00", {Tag.CROSS_TYPE: 2}))
    assert pick(answer, Tag.TEXT) == ["qcc-too-small"] * 2


def test_standard_fix_42_has_no_cross_id(full):
    full.versions["A"] = "FIX.4.2"
    qcc = cross("1", "2", 1000, "1.00", {Tag.CROSS_TYPE: 2})
    assert set(pick(full.ask("A", qcc), Tag.CROSS_ID)) == {"X"}
    assert set(pick(full.ask("A", cross("3", "4", 5, "1.00")), Tag.CROSS_ID)) == {None}


def test_a_directed_order(full):
    for client in "BC":
        full.ask(client, order("1", SELL, 10, "1.00", {Tag.CAPACITY: "M"}))
    full.ask("A", order("1", BUY, 10, "1.00", {Tag.TARGET_PARTY_ID: "C", Tag.CAPACITY: "C"}))
    assert [fills(full.take(client), Tag.LAST_QTY) for client in "BC"] == [["4"], ["6"]]


@pytest.mark.parametrize(("scope", "wrong", "right"), [("class=XYZ", "F", "S"), ("", "S", "SF")])
def test_a_risk_reset(full, scope, wrong, right):
    full.operate(f"mass-cancel A lockout {scope}")
    for letters, kind in (
        (None, ExecType.REJECTED),
        (wrong, ExecType.REJECTED),
        (right, ExecType.NEW),
    ):
        answer = full.ask("A", order("1", BUY, 1, "1.00", {Tag.RISK_RESET: letters}))
        assert pick(answer, Tag.EXEC_TYPE) == [kind]


def test_a_venue_without_the_plugin_rejects_the_order(desk):
    for tags in (
        {Tag.RISK_RESET: "S"},
        {Tag.TARGET_PARTY_ID: "C"},
        {Tag.ORD_TYPE: 4, Tag.STOP_PX: 1},
    ):
        [answer] = desk.ask("A", order("1", BUY, 1, "1.00", tags))
        assert answer.get(Tag.TEXT).startswith("unsupported")
