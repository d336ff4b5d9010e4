"""A plugin's failure costs one command, and the venue goes on from its journal."""

import os
from pathlib import Path

import pytest

import venuekit as vk
from paths import SUPPORT
from serve_stranger import Stranger
from serve_support import BUY, SELL, SETUP, cancel, cancel_quotes, order, pick, quotes, status
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import (
    ExecType,
    MsgType,
    OrdStatus,
    QuoteStatus,
    TimeInForce,
)

pytest_plugins = ["serve_fixtures"]


@pytest.fixture
def faulty(open_desk):
    return open_desk(plugins=[Stranger])


def test_a_command_that_fails_half_way_leaves_no_trace(faulty):
    faulty.ask("A", order("1", SELL, 5, "1.00"))
    answer = faulty.ask("B", order("1", BUY, 2, "1.00", {Tag.INSTRUCTIONS: "fail=fill"}))
    assert pick(answer, Tag.EXEC_TYPE, Tag.TEXT) == [(ExecType.REJECTED, "plugin-error")]
    assert faulty.take("A") == [] and "stranger failed in fill" in faulty.warnings[0]
    assert pick(faulty.ask("B", order("1", BUY, 5, "1.00")), Tag.ORD_STATUS) == [
        OrdStatus.NEW,
        OrdStatus.FILLED,
    ]


def test_a_failure_in_naming_a_series(faulty):
    tags = {Tag.SYMBOL: "ABC", Tag.INSTRUCTIONS: "fail=name"}
    answer = faulty.ask("A", order("1", BUY, 2, "1.00", tags))
    assert pick(answer, Tag.EXEC_TYPE, Tag.TEXT) == [(ExecType.REJECTED, "plugin-error")]


def test_a_cancel_that_fails_leaves_the_order(faulty):
    faulty.ask("A", order("1", SELL, 5, "1.00", {Tag.INSTRUCTIONS: "fail=lift"}))
    assert pick(faulty.ask("A", cancel("2", "1")), Tag.MSG_TYPE, Tag.TEXT) == [
        (MsgType.ORDER_CANCEL_REJECT, "plugin-error")
    ]
    assert pick(faulty.ask("A", status("1")), Tag.ORD_STATUS, Tag.LEAVES_QTY) == [
        (OrdStatus.NEW, "5")
    ]
    with pytest.raises(vk.PluginError):
        faulty.operate('cancel "A:1"')


def test_quotes_that_fail(faulty):
    faulty.ask("A", quotes("Q", ("E", "XYZ", "1@1.00", None), tags={Tag.INSTRUCTIONS: "fail=lift"}))
    for message in quotes("Q", ("E", "XYZ", None, None)), cancel_quotes("Q"):
        assert pick(faulty.ask("A", message), Tag.QUOTE_STATUS, Tag.TEXT) == [
            (QuoteStatus.REJECTED, "plugin-error")
        ]


def test_the_operator_cannot_break_a_plugins_reader(faulty):
    with pytest.raises(vk.InputError, match="ValueError"):
        faulty.operate("buy X 1@1 lot=many")


def test_the_clock_waits_short_of_a_timer_that_fails(faulty):
    faulty.ask("A", order("bad", BUY, 1, "1.00", {Tag.INSTRUCTIONS: "fail=timer"}))
    for name, time in ("early", "00.500"), ("late", "02"):
        tags = {
            Tag.TIME_IN_FORCE: TimeInForce.GOOD_TILL_DATE,
            Tag.EXPIRE_TIME: f"20190621-12:00:{time}",
        }
        faulty.ask("A", order(name, BUY, 1, "1.00", tags))
    faulty.wait("5s")
    assert pick(faulty.take("A"), Tag.CL_ORD_ID, Tag.EXEC_TYPE) == [("early", ExecType.EXPIRED)]
    faulty.wait("5s")
    assert len(faulty.warnings) == 1 and faulty.gateway.seconds_to_next_timer() is None
    faulty.restart()
    assert pick(faulty.ask("A", cancel("c", "bad")), Tag.EXEC_TYPE) == [ExecType.CANCELED]
    faulty.wait("1ms")
    assert pick(faulty.take("A"), Tag.CL_ORD_ID, Tag.EXEC_TYPE) == [("late", ExecType.EXPIRED)]


def test_a_server_outlives_both_kinds_of_failure(serve, install, cli):
    install(Stranger)
    Path("setup.vk").write_text(f"plugins stranger\n{SETUP}")
    server = serve(env={"PYTHONPATH": os.pathsep.join(["site", str(SUPPORT)])})
    trader = server.logged_on("A")
    trader.ask(order("1", SELL, 5, "1.00", {Tag.INSTRUCTIONS: "fail=timer"}))
    server.expect("The clock stays short of that timer")
    answer = trader.ask(order("2", BUY, 5, "1.00", {Tag.INSTRUCTIONS: "fail=fill"}))
    assert pick(answer, Tag.EXEC_TYPE, Tag.TEXT) == [(ExecType.REJECTED, "plugin-error")]
    answer = trader.ask(order("3", BUY, 5, "1.00", {Tag.INSTRUCTIONS: "lot=5"}))
    assert pick(answer, Tag.ORD_STATUS) == [OrdStatus.NEW, OrdStatus.FILLED, OrdStatus.FILLED]
    assert server.stop() == 0
    assert "lot=5" in cli("export", "venue.db").stdout
