"""Each measure, against figures worked out from its definition in docs/replay.md."""

import json

import pytest

import venuekit as vk
from venuekit_conformance.exploring.generator import CommandGenerator
from venuekit_tools.measures.meter import Meter
from venuekit_tools.measures.timeline import MOST_POINTS, Timeline


@pytest.fixture
def measure(cli):
    def measure(venue, *lines):
        script = "\n".join([f"venue {venue}", *lines])
        return json.loads(cli("replay", "-", "--json", "--check", stdin=script).stdout)

    return measure


def near(value):
    return pytest.approx(value, abs=1e-6)


def test_a_plain_book(measure):
    summary = measure(
        "plain",
        "series XYZ",
        "buy B 10@1.00 capacity=market-maker",
        "sell S1 4@1.10 capacity=market-maker",
        "sell S2 10@1.20 capacity=market-maker",
        "wait 1s",
        "buy C 6@1.20 capacity=customer",  # 4 at 1.10 and 2 at 1.20, against a midpoint of 1.05
        "wait 3s",
        "cancel NOBODY",
    )
    counts = [summary[key] for key in ("series", "orders", "trades", "volume", "rejected")]
    assert counts == [1, 4, 2, 6, 1]
    assert summary["fill_rate"] == {"customer": 1, "market-maker": 6 / 24}
    assert summary["quoted_spread"] == near((0.10 * 1 + 0.20 * 3) / 4)
    assert summary["effective_spread"] == near((0.10 * 4 + 0.30 * 2) / 6)
    assert (summary["price_improvement"], summary["improved_share"]) == (0, 0)
    assert summary["time_to_fill"] == near((1 + 0) / 2)


def test_what_never_happened_is_null(measure):
    summary = measure("plain", "series XYZ", "buy A 1@1")
    assert summary["fill_rate"] == {"firm": 0}
    keys = "quoted_spread", "effective_spread", "price_improvement", "time_to_fill"
    assert {summary[key] for key in keys} == {None}


def test_with_no_clock_the_quoted_spread_is_averaged_over_updates(measure):
    summary = measure("plain", "series XYZ", "buy A 1@1", "sell B 1@1.30", "sell C 1@1.10")
    assert summary["quoted_spread"] == near(0.20)


def test_a_replace_enters_only_what_it_adds(measure):
    lines = "series XYZ", "buy A 10@1 capacity=customer", "replace A 20@1", "replace A 5@1"
    summary = measure("plain", *lines, "wait 2s", "sell B 5@1")
    assert summary["fill_rate"]["customer"] == 5 / 20
    assert summary["time_to_fill"] == near((2 + 0) / 2)


def test_a_hidden_order_improves_on_the_national_quote_and_the_rest_is_routed(measure):
    lines = "series XYZ", "away BOX 10@1.00 x 10@1.20", "sell H 5@1.15 aon", "buy C 5@1.20"
    summary = measure("edgx", *lines, "buy D 3@1.20", "wait 1s")
    assert (summary["volume"], summary["routed_volume"]) == (8, 3)
    assert summary["price_improvement"] == near(0.05 * 5 / 8)
    assert summary["improved_share"] == near(5 / 8)
    assert summary["effective_spread"] == near((0.10 * 5 + 0.20 * 3) / 8)
    assert summary["quoted_spread"] is None


def test_an_auction_is_measured_from_the_agency_orders_side(measure):
    lines = "series XYZ", "away BOX 10@1.00 x 10@1.20", "aim A buy 50@1.18 contra=I"
    summary = measure("edgx", *lines, "sell R 50@1.15 auction=A", "wait 1s")
    assert (summary["orders"], summary["volume"]) == (1, 50)
    assert summary["price_improvement"] == near(0.05)
    assert summary["effective_spread"] == near(0.10)
    assert summary["time_to_fill"] == near(0.1)


def test_a_spread_is_counted_in_its_legs(measure):
    summary = measure(
        "edgx",
        *("series C1 class=XYZ", "series C2 class=XYZ", "strategy V +1:C1 -1:C2"),
        *("sell S 5@2.00 series=C1", "buy B 5@1.50 series=C2"),
        *("buy B1 5@1.90 series=C1", "sell S2 5@1.60 series=C2"),
        "buy X 5@0.50 series=V capacity=customer no-coa",
    )
    assert (summary["series"], summary["trades"], summary["volume"]) == (2, 2, 10)
    assert summary["fill_rate"] == {"customer": 1, "firm": 0.5}


def test_a_quote_that_a_timer_moves_counts_from_that_moment(measure):
    lines = (
        "series XYZ ticks=penny",
        "buy L 1@0.25",
        "sell S 1@1.50 capacity=market-maker",
        "buy C 1@market",
    )
    whole = measure("nyse-american", *lines, "wait 2500ms")
    assert whole["quoted_spread"] == near((1.00 + 0.75 + 0.50 / 2) / 2.5)


def test_a_rule_is_counted_whichever_of_its_steps_an_event_cites():
    venue = vk.Venue.of()
    meter = Meter(venue)
    venue.exchange.emit(vk.Rejected(0, "A", "x", rules=("BOOK-1:first", "BOOK-1:second")))
    assert meter.summary()["rules"] == {"BOOK-1": 1}


@pytest.mark.parametrize("name", ["edgx", "nyse-american"])
def test_on_random_commands_it_changes_nothing_and_keeps_only_live_orders(name):
    for seed in range(25):
        venue, unmeasured = vk.Venue.load(name), vk.Venue.load(name)
        generator, meter = CommandGenerator(venue, seed), Meter(venue, charts=True)
        setup = generator.setup()
        for _ in range(150):
            command = setup.pop(0) if setup else generator.command()
            assert meter.apply(command) == unmeasured.apply(command)
            live = {id: order.open for id, order in venue.exchange.orders.items()}
            assert {id: live.open for id, live in meter._live_orders.items()} == live
        assert all(0 <= rate <= 1 for rate in meter.summary()["fill_rate"].values())


def test_a_timeline_stays_small_and_loses_no_volume():
    line = Timeline()
    for step in range(10_000):
        line.trade(2, 100)
        line.quote(step, step, 90, 110)
    assert MOST_POINTS // 2 <= len(line.points) <= MOST_POINTS
    assert sum(point.volume for point in line.points) == 20_000
    assert line.points[-1].time == 9_999


def test_venues_are_printed_side_by_side(cli):
    script = "series XYZ\nsell F 5@1\nsell C 5@1 capacity=customer\nbuy B 5@1\n"
    flags = "--venue", "plain", "--venue", "edgx", "--rules"
    table = cli("replay", "-", *flags, stdin=script).stdout
    lines = [" ".join(line.split()) for line in table.splitlines()]
    assert lines[0] == "<stdin> plain edgx"
    assert "fill rate: customer 0.0% 100.0%" in lines
    assert any(line.startswith("CUST-1 - 1 ") for line in lines)
