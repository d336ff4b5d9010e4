"""A plugin's failure costs one command, and the venue goes on from its journal."""

import os
from pathlib import Path

import pytest

import venuekit as vk
from paths import SUPPORT
from serve_stranger import Stranger
from serve_support import BUY, SELL, SETUP, cancel, order, pick, quotes, status

pytest_plugins = ["serve_fixtures"]


@pytest.fixture
def faulty(open_desk):
    return open_desk(plugins=[Stranger])


def test_a_command_that_fails_half_way_leaves_no_trace(faulty):
    faulty.ask("A", order("1", SELL, 5, "1.00"))
    answer = faulty.ask("B", order("1", BUY, 2, "1.00", {9800: "fail=fill"}))
    assert pick(answer, 150, 58) == ["8 plugin-error"]
    assert faulty.take("A") == [] and "stranger failed in fill" in faulty.warnings[0]
    assert pick(faulty.ask("B", order("1", BUY, 5, "1.00")), 39) == ["0", "2"]


def test_a_failure_in_naming_a_series(faulty):
    answer = faulty.ask("A", order("1", BUY, 2, "1.00", {55: "ABC", 9800: "fail=name"}))
    assert pick(answer, 150, 58) == ["8 plugin-error"]


def test_a_cancel_that_fails_leaves_the_order(faulty):
    faulty.ask("A", order("1", SELL, 5, "1.00", {9800: "fail=lift"}))
    assert pick(faulty.ask("A", cancel("2", "1")), 35, 58) == ["9 plugin-error"]
    assert pick(faulty.ask("A", status("1")), 39, 151) == ["0 5"]
    with pytest.raises(vk.PluginError):
        faulty.operate('cancel "A:1"')


def test_quotes_that_fail(faulty):
    faulty.ask("A", quotes("Q", ("E", "XYZ", "1@1.00", None), tags={9800: "fail=lift"}))
    for message in quotes("Q", ("E", "XYZ", None, None)), ("Z", [(117, "Q"), (298, 4)]):
        assert pick(faulty.ask("A", message), 297, 58) == ["5 plugin-error"]


def test_the_operator_cannot_break_a_plugins_reader(faulty):
    with pytest.raises(vk.InputError, match="ValueError"):
        faulty.operate("buy X 1@1 lot=many")


def test_the_clock_waits_short_of_a_timer_that_fails(faulty):
    faulty.ask("A", order("bad", BUY, 1, "1.00", {9800: "fail=timer"}))
    for name, time in ("early", "00.500"), ("late", "02"):
        faulty.ask("A", order(name, BUY, 1, "1.00", {59: 6, 126: f"20190621-12:00:{time}"}))
    faulty.wait("5s")
    assert pick(faulty.take("A"), 11, 150) == ["early C"]
    faulty.wait("5s")
    assert len(faulty.warnings) == 1 and faulty.gateway.seconds_to_next_timer() is None
    faulty.restart()
    assert pick(faulty.ask("A", cancel("c", "bad")), 150) == ["4"]
    faulty.wait("1ms")
    assert pick(faulty.take("A"), 11, 150) == ["late C"]


def test_a_server_outlives_both_kinds_of_failure(serve, install, cli):
    install(Stranger)
    Path("setup.vk").write_text(f"plugins stranger\n{SETUP}")
    server = serve(env={"PYTHONPATH": os.pathsep.join(["site", str(SUPPORT)])})
    trader = server.logged_on("A")
    trader.ask(order("1", SELL, 5, "1.00", {9800: "fail=timer"}))
    server.expect("The clock stays short of that timer")
    answer = trader.ask(order("2", BUY, 5, "1.00", {9800: "fail=fill"}))
    assert pick(answer, 150, 58) == ["8 plugin-error"]
    assert pick(trader.ask(order("3", BUY, 5, "1.00", {9800: "lot=5"})), 39) == ["0", "2", "2"]
    assert server.stop() == 0
    assert "lot=5" in cli("export", "venue.db").stdout
