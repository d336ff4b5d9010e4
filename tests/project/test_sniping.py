"""The sniping example: the venue's matching and the agents' latency give the published results."""

import importlib
import subprocess
import sys
from types import SimpleNamespace

import pytest

import venuekit as vk
from paths import EXAMPLES

FOLDER = EXAMPLES / "sniping"
MODULES = "traders", "measures", "experiments", "sniping"
MS = vk.duration("1ms")
ROUND_TRIP = vk.duration("200us")


@pytest.fixture(scope="module")
def example():
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(FOLDER)
        modules = {name: importlib.import_module(name) for name in MODULES}
    yield SimpleNamespace(Market=modules["traders"].Market, **modules)
    for name in MODULES:
        del sys.modules[name]


def jump_times(results):
    return [quote["time"] for quote in results.quotes if quote["series"] == "INDEX"][1:]


@pytest.mark.parametrize(
    ("venue", "firms", "jitter", "percent"),
    [("plain", 2, 0, 50), ("plain", 4, 0, 75), ("plain", 4, 50, 75), ("batch", 4, 50, 15)],
)
def test_a_race_of_equals(example, venue, firms, jitter, percent):
    market = example.Market(venue, firms, jitter=jitter * MS)
    measured = example.measures.picked_off(market.run(150, seed=0))
    assert measured.covers(percent)
    assert measured.high - measured.low < 12
    assert 100 * example.experiments.chance(market) == pytest.approx(percent)


def test_a_batch_protects_a_provider_that_is_as_fast(example):
    results = example.Market("batch", 4).run(20, seed=0)
    assert len(jump_times(results)) > 20
    assert results.trades == []


def test_any_edge_wins_on_plain_one_round_trip_after_the_news(example):
    results = example.Market("plain", 2, edge=2).run(20, seed=0)
    times = [time + ROUND_TRIP for time in jump_times(results)]
    assert [trade["time"] for trade in results.trades] == times != []


def test_in_a_batch_an_edge_wins_only_if_the_batch_ends_within_it(example):
    results = example.Market("batch", 2, edge=30 * MS).run(150, seed=0)
    arrivals = [time + ROUND_TRIP for time in jump_times(results)]
    ends = [time + left for time in arrivals if (left := -time % (100 * MS)) <= 30 * MS]
    assert [trade["time"] for trade in results.trades] == ends
    assert example.measures.picked_off(results).covers(30)


def test_providing_and_sniping_pay_the_same_at_five_cents(example):
    crossing, _ = example.experiments.Study().sweep(example.Market("plain", 3), hours=40)
    assert crossing.covers(5)  # 20 * 2 / (6 + 2)
    assert crossing.high - crossing.low < 1.2


@pytest.mark.parametrize(
    ("venue", "firms", "cents"), [("plain", 3, 16), ("batch", 2, 8), ("batch", 3, 0)]
)
def test_only_in_a_batch_do_snipers_compete_on_price(example, venue, firms, cents):
    results = example.Market(venue, firms, 4, edge=100 * MS, bid_value=True).run(5, seed=0)
    assert set(example.measures.sniper_gains(results)) == {cents}


def test_the_gains_are_the_agents_profits_while_the_value_stands_still(example, monkeypatch):
    monkeypatch.setattr(example.traders.News, "act", lambda self: None)
    results = example.Market("batch", 2, 3, investor_rate=6).run(5, seed=0)
    cents = sum(example.measures.hourly_profit(results, "provider", 1, 5))
    [provider] = [agent for agent in results.agents if agent["agent"] == "provider"]
    assert cents == 3 * provider["volume"] > 0
    assert provider["profit"] == pytest.approx(cents)  # dollars, on 100 shares


def test_a_crossing_worked_by_hand(example):
    """Means of -1 and 1, each with an error of 1: the line's error is √½, and its slope is 1."""
    crossing = example.measures.zero_crossing({1: [-2, 0], 3: [0, 2]})
    assert (crossing.mean, crossing.high) == pytest.approx((2, 2 + 1.96 * 0.5**0.5), abs=1e-3)


def test_the_page_owns_up_to_a_miss(example):
    measured, experiments = example.measures.Estimate(50, 45, 55), example.experiments
    checks = [experiments.Check("plain", f"N = {n}", measured, 100 - 100 / n) for n in (2, 4)]
    page = example.sniping.page([experiments.Chart("Race", "", "%", checks)], 0)
    assert "inside 1 of 2 intervals" in page
    assert "<li>Race: N = 4 on plain is 50.00% (45.00 to 55.00), theory 75.00%</li>" in page


def test_it_starts_from_any_folder(tmp_path):
    command = [sys.executable, FOLDER / "sniping.py", "--help"]
    assert b"--html" in subprocess.run(command, cwd=tmp_path, capture_output=True).stdout
