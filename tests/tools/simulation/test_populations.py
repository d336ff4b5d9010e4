"""The synthetic traders: the classic flow is fixed, and the reacting one reacts."""

import hashlib
from collections import Counter
from functools import cache

import pytest
from attrs import evolve
from click.testing import CliRunner

import venuekit as vk
from paths import ROOT
from venuekit_conformance import Checker
from venuekit_tools.agents import Simulation
from venuekit_tools.measures.meter import Meter
from venuekit_tools.readers.chain import Listing, read_chain
from venuekit_tools.simulation.command import simulate
from venuekit_tools.simulation.populations import POPULATIONS
from venuekit_tools.simulation.reacting import Reacting
from venuekit_tools.simulation.reacting.customers import Customers
from venuekit_tools.simulation.reacting.pricing import Option, busiest, priced

EXAMPLE = str(ROOT / "examples/chain.csv")
CHAIN = read_chain(EXAMPLE)
CALL = busiest(CHAIN, 1)[0]

RELEASED_FLOWS = {
    "edgx": "378b64259328c6251c247795f54b6f6105520ca67adb87a16eabc874a4c7c1c5",
    "nyse-american": "f3e09ab26addd41806586cd25c44b4349fc996f22af616173e8c1e4912001cfc",
    "plain": "53dc77d4ba7b0128b4a23fb8e722210572d5ff22d88ab29c0115c679fd34dc14",
}


class Run:
    def __init__(self, name, orders, *, chain=CHAIN, seed=1, check=False, **settings):
        venue = vk.Venue.load(name)
        meter = Meter(venue, Checker(venue).apply if check else None)
        self.commands = []

        def apply(command):
            self.commands.append(command)
            return meter.apply(command)

        self.simulation = Simulation(venue, seed, apply=apply)
        self.population = Reacting(self.simulation, chain, orders, **settings)
        self.population.run(lambda share: None)
        self.measures = meter.summary() | self.population.measures()


@cache
def with_snipers(count, delay="15ms"):
    return Run("plain", 1500, fast_traders=count, fast_delay=delay).measures


def edgx_with(tmp_path, text):
    (path := tmp_path / "variant.toml").write_text(f'extends = "edgx"\n{text}\n')
    return str(path)


@pytest.mark.parametrize("venue", RELEASED_FLOWS)
def test_a_seed_gives_the_classic_flow_that_it_always_gave(venue, tmp_path):
    flags = "--venue", venue, "--seed", "3", "--orders", "300", "--save", str(tmp_path / "flow.vk")
    assert CliRunner().invoke(simulate, [EXAMPLE, "--no-check", *flags]).exit_code == 0
    flow = (tmp_path / "flow.vk").read_bytes()
    assert hashlib.sha256(flow).hexdigest() == RELEASED_FLOWS[venue]


@pytest.mark.parametrize("name", POPULATIONS)
def test_a_population_takes_listed_series_as_they_are_and_may_have_no_end(name):
    venue = vk.Venue.load("edgx")
    venue.apply(vk.ListSeries(CALL.symbol, vk.STANDARD_TICKS))
    events = []
    venue.observe(events.append)
    simulation = Simulation(venue, record=False)
    population = POPULATIONS[name](simulation, CHAIN, None)
    assert len(venue.exchange.books) == len(CHAIN)
    assert not any(isinstance(event, vk.Rejected) for event in events)
    simulation.run("5s")
    trades = [event for event in events if isinstance(event, vk.Traded)]
    assert trades[-1].time > vk.duration("4.5s")
    assert CALL.symbol in {trade.series for trade in trades} & set(population.marks())
    assert population.labels.keys() == population.measures().keys()


@pytest.mark.parametrize("venue", ["plain", "edgx", "edgx-full", "nyse-american"])
def test_reacting_traders_keep_the_invariants_with_few_commands_and_rejections(venue):
    run = Run(venue, 400, check=True)
    assert sum(not isinstance(command, vk.Wait) for command in run.commands) < 5 * 400
    assert run.measures["rejected"] < 12
    assert 0.5 < run.measures["customers_traded"] < 1
    agents = {row["agent"]: row["volume"] for row in run.simulation.results().agents}
    assert all(sum(agents[name] for name in names) for names in run.population.groups.values())


def test_a_venue_against_itself_is_identical():
    first, second, other = (Run("edgx", 100, seed=seed).commands for seed in (1, 1, 2))
    assert first == second != other


def test_every_venue_gets_the_same_customers_and_fair_values(monkeypatch):
    drawn, draw = [], Customers._draw

    def noting(self):
        customer = draw(self)
        drawn.append((self.now, evolve(customer)))
        return customer

    monkeypatch.setattr(Customers, "_draw", noting)
    plain, edgx = Run("plain", 200), Run("edgx-full", 200, fast_traders=5)
    assert len(drawn) == 400
    assert drawn[:200] == drawn[200:]
    assert plain.population.marks() == edgx.population.marks()


@pytest.mark.parametrize(
    ("calm", "fierce"), [((0,), (1,)), ((1,), (6,)), ((2, "60ms"), (2, "1ms"))]
)
def test_more_or_faster_snipers_widen_spreads_which_loses_customers(calm, fierce):
    before, after = with_snipers(*calm), with_snipers(*fierce)
    for rises in "stale_quotes_picked_off", "quoted_spread", "customers_walked_away":
        assert after[rises] > before[rises]
    assert after["customer_gain"] < before["customer_gain"]


def test_makers_keep_their_positions_near_the_limit():
    positions = Run("plain", 1500).simulation.results().positions
    held = [abs(row["position"]) for row in positions if row["agent"].startswith("MM")]
    assert 50 < max(held) <= 200 + 2 * 30  # a quote that was resting, and one on its way


def test_a_longer_aim_period_draws_more_responses_and_costs_customers_less(tmp_path):
    runs = [Run(edgx_with(tmp_path, f'[aim]\nperiod = "{p}"'), 600) for p in ("5ms", "200ms")]
    short, long = (
        sum("auction" in getattr(command, "instructions", ()) for command in run.commands)
        for run in runs
    )
    assert long > 3 * short
    assert runs[1].measures["customer_cost"] < runs[0].measures["customer_cost"]


@pytest.mark.parametrize("plugin", ["pro-rata", "customer-priority"])
def test_allocation_rules_change_who_trades(plugin, tmp_path):
    runs = Run("edgx", 300), Run(edgx_with(tmp_path, f'without = ["{plugin}"]'), 300)
    assert runs[0].measures["fill_rate"] != runs[1].measures["fill_rate"]


def test_traders_wait_for_a_series_to_open():
    venue, events = vk.Venue.load("plain"), []
    venue.apply(vk.ListSeries(CALL.symbol, state=vk.State.CLOSED))
    venue.observe(events.append)
    simulation = Simulation(venue)
    Reacting(simulation, [CALL], None)
    assert not simulation.run("10s").trades
    assert Counter(map(type, events))[vk.Rejected] < 20  # of some 500 customers
    simulation.apply(venue.language.parse(f"open series={CALL.symbol}"))
    assert simulation.run("2s").trades


def test_customers_who_have_left_are_forgotten():
    simulation = Simulation(vk.Venue.load("edgx"), record=False)
    population = Reacting(simulation, CHAIN, None)
    simulation.run("30s")
    assert 0 < len(population._customers._present) < 200  # of some 1,500


def test_black_scholes_at_the_money():
    # 100 x (2 N(0.1) - 1), where N(0.1) is 0.539828
    call = Option("C", True, 100, 100, 0.2)
    assert call.value(1) == pytest.approx(7.9656, abs=1e-4)
    assert call.value(1.1) - evolve(call, is_call=False).value(1.1) == pytest.approx(10)


def test_each_option_opens_at_its_midpoint_and_parity_finds_the_underlying():
    chain = [evolve(each, underlying=None) for each in CHAIN]
    for each in chain:
        option = priced(each, chain, vk.CENT_TICKS)
        assert option.value(1) == pytest.approx((each.bid + each.offer) / 2)
        assert option.spot == pytest.approx(vk.price("100.20"), abs=vk.price("0.10"))


def odd(symbol=CALL.symbol, bid="0", offer="0", underlying=None):
    prices = vk.price(bid), vk.price(offer)
    return [Listing(symbol, "XYZ", "call", "190621", *prices, 0, 0, underlying)]


@pytest.mark.parametrize(
    "chain",
    [
        odd(),
        odd(offer="0.01"),
        odd(bid="3"),
        odd(bid="3", offer="2"),
        odd(bid="1", offer="1.10", underlying=vk.price("500")),
        odd(bid="900", offer="901", underlying=vk.price("1")),
        odd(bid="1.0001", offer="1.0003"),
        odd("XYZ190621C00000000", "1", "2"),
        odd("NOSTRIKE", "1", "2"),
    ],
)
def test_an_odd_chain_still_trades(chain):
    measures = Run("edgx", 60, chain=chain, check=True).measures
    assert measures["trades"] > 0
    assert measures["rejected"] < 6


def test_with_no_customers_there_is_nothing_to_average():
    assert Run("plain", 0).measures["customer_cost"] is None
