"""What no script shows of stop orders and drill-through caps: long cascades, and restarts."""

import json
import os

import pytest

import venuekit as vk
from support import play
from venuekit_conformance import Checker
from venuekit_conformance.exploring.generator import CommandGenerator
from venuekit_tools.journal.history import History, restored
from venuekit_tools.journal.records import Entry
from venuekit_tools.journal.recovery import lines

PLUGINS = "stop", "price-checks", "drill-through"
SESSIONS = int(os.environ.get("VENUEKIT_SAVE_SESSIONS", "8"))
OTHER_SETTINGS = {
    "stop": {"quotes-elect": True},
    "price-checks": {"acceptable-ticks": 6, "acceptable-width": "0.50"},
    "drill-through": {"table": [{"amount": "0.02"}]},
}


def protected(settings=None):
    return vk.Venue.load("edgx", PLUGINS, settings)


def test_a_long_cascade_neither_recurses_nor_exhausts_the_work_queue():
    venue, size = protected(), 6000
    play(venue, "series XYZ", "away BOX 1@0.01 x -")
    for number in range(size):
        price = (100 + number) * vk.CENT
        venue.apply(vk.NewOrder(f"S{number}", None, vk.Side.SELL, 1, price))
        words = {"stop": price}
        venue.apply(vk.NewOrder(f"A{number}", None, vk.Side.BUY, 1, None, instructions=words))
    events = play(venue, "buy X 1@1.00")
    assert [e for e in events if e.startswith("elected")] == [f"elected A{n}" for n in range(size)]
    assert not venue.exchange.orders


def by_saving(script, **options):
    play(venue := protected(), *script)
    state, twin = json.loads(json.dumps(venue.save())), venue.fresh()
    events = twin.restore(state, **options)
    assert options or (twin.save() == state and not state["unsaved"])
    return twin, events


def by_upgrade(script):
    return by_saving(script, rules_changed=True)


def by_events(script):
    venue = protected()
    history = History(venue.fresh, venue.save(), print, suspicious=True)
    for number, line in enumerate(script, 1):
        history.follow(Entry(number, line, lines(venue.run(line)), None))
    return restored(venue.fresh, history.state(), print)


def by_fork(script):
    play(venue := protected(), *script)
    return venue.fork(), []


ELECTED = "sell S 1@1.05", "buy A 3@1.00 stop=1.05", "buy X 1@1.05"
CAPPED = "wait 1s", "sell S 1@1.00", "buy A 5@1.40", "wait 1500ms"
CARRIED = {
    "waiting": (
        ["buy A 1@1.00 stop=1.05", "buy B 1@market stop=1.00", "replace A 1@1.00"],
        ["sell S 2@1.05", "buy X 1@1.05"],
    ),
    "expiring": (["buy A 1@1.00 stop=1.05 tif=gtd until=1s"], ["wait 1s"]),
    "elected": (ELECTED, ["replace A 4@1.00"]),
    "limit-state": (
        ["buy A 1@market stop=1.05", "luld XYZ straddle", "sell S 3@1.05"],
        ["buy X 1@1.05", "luld XYZ normal", "buy Y 1@1.05"],
    ),
    "capped": (CAPPED, ["away BOX - x 1@2.00", "wait 499ms", "wait 1ms"]),
    "capped-and-smaller": ([*CAPPED, "replace A 3@1.40"], ["wait 499ms", "wait 1ms"]),
    "capped-no-more": ([*CAPPED, "replace A 5@1.40"], ["wait 5s"]),
    "hidden-at-its-cap": (
        ["sell S 1@1.00", "buy A 5@1.40 aon", "cancel S", "wait 1s"],
        ["sell T 1@1.10", "cancel T", "wait 999ms", "wait 1ms"],
    ),
    "short-of-its-cap": (
        ["away BOX - x 1@1.00", "buy A 5@1.40 book-only adjust=multiple"],
        ["away BOX - x -", "wait 2s"],
    ),
    "complex": (
        [
            "series C2 class=XYZ",
            "strategy V +1:XYZ -1:C2",
            "away BOX - x 1@1.50",
            "away BOX 1@0.50 x - series=C2",
            "buy A 1@1.20 series=V",
            "wait 1s",
        ],
        ["wait 1099ms", "wait 1ms"],
    ),
}


@pytest.mark.parametrize("carry", [by_saving, by_upgrade, by_events, by_fork])
@pytest.mark.parametrize(("before", "after"), CARRIED.values(), ids=CARRIED)
def test_a_carried_venue_goes_on_as_the_original_does(carry, before, after):
    script = ["series XYZ", *before]
    play(venue := protected(), *script)
    twin, events = carry(script)
    assert events == []
    for line in (*after, "book"):
        assert play(twin, line) == play(venue, line), line


@pytest.mark.parametrize("carry", [by_upgrade, by_events])
def test_an_elected_order_that_is_away_does_not_wait_again(carry):
    script = "away BOX - x 9@1.10 latency=1s", "sell S 1@1.05", "buy A 3@1.10 stop=1.05"
    _, events = carry(["series XYZ", *script, "buy X 1@1.05"])
    assert [vk.to_text(event) for event in events] == ["cancelled A 3 not-carried"]


@pytest.mark.parametrize("settings", [None, OTHER_SETTINGS], ids=["defaults", "others"])
def test_random_states_come_back_whole_and_stay_sound(settings):
    whole = 0
    for seed in range(SESSIONS):
        venue = twin = protected(settings)
        checker, generator = Checker(venue), CommandGenerator(venue, seed)
        for command in generator.setup():
            checker.apply(command)
        for step in range(200):
            if not step % 20:
                state, again = json.loads(json.dumps(venue.save())), venue.fresh()
                if not (again.restore(state) or state["unsaved"]) and again.save() == state:
                    twin, whole = again, whole + 1
            events = checker.apply(command := generator.command())
            again = events if twin is venue else twin.apply(command)
            assert [(e, e.rules) for e in again] == [(e, e.rules) for e in events], (seed, step)
    assert whole > 4 * SESSIONS
