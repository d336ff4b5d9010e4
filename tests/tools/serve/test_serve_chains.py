"""An order's chain of ClOrdIDs and its OrderID, across restarts, checkpoints and delays."""

import sqlite3
from contextlib import closing

import pytest

import venuekit as vk
from serve_support import BUY, SELL, cancel, order, pick, quotes, replace, status
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import CxlRejReason, ExecType, MsgType, OrdStatus

pytest_plugins = ["serve_fixtures"]

RESENT = {Tag.POSS_RESEND: "Y"}
STATE = Tag.CL_ORD_ID, Tag.EXEC_TYPE, Tag.ORD_STATUS


@pytest.fixture(params=["running", "restarted", "checkpointed", "both"])
def interrupt(request, desk):
    def interrupt():
        if request.param in ("checkpointed", "both"):
            desk.journalled.checkpoint()
        if request.param in ("restarted", "both"):
            desk.restart()

    return interrupt


def chain(desk):
    desk.ask("A", order("1", BUY, 5, "1.00"))
    desk.ask("A", replace("2", "1", 6, "1.00"))
    desk.ask("A", replace("3", "2", 7, "1.00"))


def test_every_name_in_a_live_chain_is_known_and_taken(desk, interrupt):
    chain(desk)
    desk.ask("A", order("other", BUY, 1, "0.50"))
    interrupt()
    answer = desk.ask("A", replace("2", "1", 6, "1.00", RESENT))
    assert pick(answer, Tag.EXEC_TYPE, Tag.ORDER_QTY) == [(ExecType.ORDER_STATUS, "7")]
    for name in "123":
        assert pick(desk.ask("A", status(name)), Tag.ORDER_ID) == ["A:1"]
        for message in order(name, BUY, 1, "1.00"), replace(name, "other", 2, "0.50"):
            assert pick(desk.ask("A", message), Tag.TEXT) == ["duplicate-id"]
    for name, original in ("2", "3"), ("3", "2"):
        assert pick(desk.ask("A", replace(name, original, 9, "1.00")), Tag.TEXT) == ["duplicate-id"]


def test_a_finished_chain_is_known_and_its_order_id_is_not_reused(desk, interrupt):
    chain(desk)
    desk.ask("A", cancel("4", "3"))
    interrupt()
    for message in order("1", BUY, 5, "1.00", RESENT), replace("2", "1", 6, "1.00", RESENT):
        answer = desk.ask("A", message)
        assert pick(answer, *STATE) == [("4", ExecType.ORDER_STATUS, OrdStatus.CANCELED)]
    assert pick(desk.ask("A", order("2", BUY, 1, "1.00")), Tag.ORDER_ID) == ["A:2"]
    desk.ask("A", replace("1", "2", 2, "1.00"))  # so the name passes to another chain
    desk.ask("A", cancel("5", "1"))
    ids = ["A:1", "A:2"]
    for _ in range(2):
        interrupt()
        ids += pick(desk.ask("A", order("1", BUY, 1, "1.00")), Tag.ORDER_ID)
        assert pick(desk.ask("A", cancel("6", "1")), Tag.ORDER_ID) == ids[-1:]
    assert len(set(ids)) == 4
    assert pick(desk.ask("A", status("1", {Tag.ORDER_ID: "A:1"})), Tag.ORDER_QTY) == ["7"]


def test_a_rejected_order_is_not_entered_by_its_resend(desk, interrupt):
    desk.ask("A", order("1", BUY, 5, "1.00", {Tag.SYMBOL: "NEW"}))
    desk.operate("series NEW")
    interrupt()
    answer = desk.ask("A", order("1", BUY, 5, "1.00", {Tag.SYMBOL: "NEW", **RESENT}))
    assert pick(answer, *STATE) == [("1", ExecType.ORDER_STATUS, OrdStatus.REJECTED)]
    assert pick(desk.ask("A", order("1", BUY, 5, "1.00")), Tag.ORDER_ID) == ["A:1"]


def test_a_new_quote_has_a_new_order_id(desk, interrupt):
    ids = []
    for name in "123":
        desk.ask("C", quotes(name, (name, "XYZ", "5@1.00", None)))
        desk.ask("B", order(name, SELL, 5, "1.00"))
        ids += pick(desk.take("C"), Tag.ORDER_ID)
        interrupt()
    assert ids == ["C.XYZ.bid", "C.XYZ.bid~2", "C.XYZ.bid~3"]


def test_a_journal_with_no_table_of_names_gains_one(desk):
    chain(desk)
    desk.ask("A", cancel("4", "3"))
    desk.journalled.checkpoint()
    desk.journal.commit()
    with closing(sqlite3.connect(desk.path)) as db:
        db.execute("DROP TABLE names")
    desk.restart()
    assert pick(desk.ask("A", status("4")), Tag.ORDER_ID) == ["A:1"]
    assert pick(desk.ask("A", order("1", BUY, 1, "1.00")), Tag.ORDER_ID) != ["A:1"]


def test_an_order_id_and_a_clordid_must_agree(desk):
    for name in "12":
        desk.ask("A", order(name, BUY, 5, "1.00"))
    assert pick(desk.ask("A", cancel("3", "1", {Tag.ORDER_ID: "A:2"})), Tag.TEXT) == [
        "unknown-order"
    ]


def test_a_pending_name_is_known_and_taken(desk):
    desk.operate("away M - x 3@1.10 latency=50ms")
    desk.ask("A", order("1", BUY, 5, "1.10"))
    desk.ask("A", replace("2", "1", 9, "1.00"))
    desk.restart()
    answer = desk.ask("A", cancel("3", "2"))
    assert pick(answer, Tag.ORIG_CL_ORD_ID, Tag.ORD_STATUS, Tag.CXL_REJ_REASON) == [
        ("1", OrdStatus.PENDING_REPLACE, CxlRejReason.ALREADY_PENDING)
    ]
    assert pick(desk.ask("A", order("2", BUY, 1, "1.00")), Tag.TEXT) == ["duplicate-id"]
    answer = desk.ask("A", replace("2", "1", 9, "1.00", RESENT))
    assert pick(answer, *STATE) == [("1", ExecType.ORDER_STATUS, OrdStatus.PENDING_REPLACE)]


class SlowOrders(vk.Plugin):
    name = "slow-orders"
    slowed = (vk.NewOrder,)

    @vk.hook
    def gate(self, command):
        return vk.Delay(vk.duration("5ms")) if isinstance(command, self.slowed) else None


class SlowChanges(SlowOrders):
    slowed = vk.NewOrder, vk.Cancel, vk.Replace


@pytest.mark.parametrize("gate", [SlowOrders, SlowChanges])
@pytest.mark.parametrize(
    ("change", "waiting", "done"),
    [
        (cancel("2", "1"), OrdStatus.PENDING_CANCEL, (ExecType.CANCELED, "0")),
        (replace("2", "1", 9, "1.00"), OrdStatus.PENDING_REPLACE, (ExecType.REPLACED, "9")),
    ],
)
def test_a_delayed_order_can_be_asked_about_and_changed(open_desk, gate, change, waiting, done):
    desk = open_desk(plugins=[gate])
    desk.ask("A", order("1", BUY, 5, "1.00"))
    assert pick(desk.ask("A", status("1")), Tag.ORD_STATUS) == [OrdStatus.PENDING_NEW]
    assert pick(desk.ask("A", order("1", BUY, 1, "1.00")), Tag.TEXT) == ["duplicate-id"]
    assert pick(desk.ask("A", change), *STATE) == [("2", waiting, waiting)]
    desk.restart()
    desk.wait("5ms")
    answers = pick(desk.take("A"), Tag.CL_ORD_ID, Tag.EXEC_TYPE, Tag.LEAVES_QTY)
    assert answers == [("1", ExecType.NEW, "5"), ("2", *done)]
    desk.restart()
    desk.wait("5ms")
    assert desk.take("A") == []


@pytest.mark.parametrize("gate", [SlowOrders, SlowChanges])
@pytest.mark.parametrize(
    ("price", "end"), [("1.01", OrdStatus.REJECTED), ("1.00", OrdStatus.FILLED)]
)
def test_a_cancel_is_too_late_if_the_delayed_order_ends_on_arrival(open_desk, gate, price, end):
    desk = open_desk(plugins=[gate])
    desk.ask("B", order("1", SELL, 5, "1.00"))
    desk.ask("A", order("1", BUY, 5, price))
    desk.ask("A", cancel("2", "1"))
    desk.wait("5ms")
    assert pick(desk.take("A")[-2:], Tag.MSG_TYPE, Tag.CL_ORD_ID, Tag.ORD_STATUS) == [
        (MsgType.EXECUTION_REPORT, "1", end),
        (MsgType.ORDER_CANCEL_REJECT, "2", end),
    ]


def test_a_cancel_with_no_request_waits_for_a_delayed_order(open_desk):
    desk = open_desk(plugins=[SlowOrders])
    desk.ask("A", order("1", BUY, 5, "1.00"))
    for live in desk.gateway.orders.live("A"):
        desk.gateway.apply(vk.Cancel(live.id))
    desk.wait("5ms")
    assert pick(desk.take("A"), Tag.EXEC_TYPE)[-1] == ExecType.CANCELED
