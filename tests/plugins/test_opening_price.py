"""The opening by most volume, against a search of every tick and every quantity."""

import random
import sys

import pytest

import venuekit as vk
from paths import EXAMPLES
from support import play
from venuekit_conformance import Checker

SETTINGS = {"opening": {"price": "most-volume", "all-or-none": "join"}}
TICKS = range(100, 111)  # in cents; the away quotes are the first and the last


def preopen(close=105):
    venue = vk.Venue.load("edgx", settings=SETTINGS)
    play(venue, f"series XYZ state=preopen close={close / 100}")
    return venue


def entry(number, side, qty, cents, whole):
    terms = f"{qty}@{'market' if cents is None else cents / 100}"
    return f"{side.name} O{number} {terms} tif=opg{' aon' if whole else ''}"


def counted(orders, side, price, qty):
    """How much of `qty` one side makes up, and how much of it counts at this price."""
    reaching = [o for o in orders if o[0] is side and side.reaches(o[2], price)]
    left, interest = qty, 0
    for _, size, _, whole in sorted(reaching, key=lambda o: (-side * (o[2] or side * 999), o[3])):
        if not whole or size <= left:
            left, interest = max(0, left - size), interest + size
    return qty - left, interest


def searched(orders, reference):
    outcomes = {}
    for price in TICKS:
        for qty in range(sum(order[1] for order in orders) + 1):
            (bought, bids), (sold, offers) = (counted(orders, s, price, qty) for s in vk.Side)
            if bought == sold == qty:
                outcomes[price] = qty, bids - offers
    best = max((qty, -abs(surplus)) for qty, surplus in outcomes.values())
    tied = [p for p, (qty, surplus) in outcomes.items() if (qty, -abs(surplus)) == best]
    if all(outcomes[price][1] > 0 for price in tied):
        return best[0], max(tied)
    if all(outcomes[price][1] < 0 for price in tied):
        return best[0], min(tied)
    return best[0], min(tied, key=lambda price: abs(price - reference))


@pytest.mark.parametrize("all_or_none", [0, 0.4])
def test_the_price_and_volume_are_those_of_an_exhaustive_search(all_or_none):
    for seed in range(150):
        draw = random.Random(seed)
        orders = [
            (
                draw.choice(list(vk.Side)),
                draw.randint(1, 5),
                draw.choice([None, *range(98, 113)]),
                draw.random() < all_or_none,
            )
            for _ in range(draw.randint(2, 10))
        ]
        checker = Checker(venue := preopen())
        lines = [entry(number, *order) for number, order in enumerate(orders)]
        for line in "away BOX 1@1.00 x 1@1.10", *lines, "open":
            events = checker.apply(venue.language.parse(line))
        trades = [event for event in events if isinstance(event, vk.Traded)]
        volume, price = searched(orders, 105)
        assert sum(trade.qty for trade in trades) == volume, seed
        assert {trade.price for trade in trades} <= {price * vk.CENT}, seed


def calls_to_open(orders):
    venue, calls = preopen(), 0
    play(venue, *(entry(number, *order) for number, order in enumerate(orders)))

    def count(frame, event, argument):
        nonlocal calls
        calls += event == "call"

    sys.setprofile(count)
    try:
        play(venue, "open")
    finally:
        sys.setprofile(None)
    return calls


@pytest.mark.parametrize("every", [None, 5], ids=["plain", "all-or-none"])
def test_the_work_grows_in_line_with_the_orders_though_each_has_its_own_price(every):
    def orders(count):
        return [
            (side, 1 + n % 7, 100 + n, bool(every) and not n % every)
            for n in range(count)
            for side in vk.Side
        ]

    assert calls_to_open(orders(400)) < 5 * calls_to_open(orders(100))


def test_a_queue_that_is_restored_in_a_limit_state_opens_as_the_original_does():
    venue = vk.Venue.load(EXAMPLES / "venues/cboe-hal.toml")
    play(venue, "series XYZ state=preopen", "luld XYZ limit", "buy A 5@market")
    play(venue, "buy B 5@1.20 aon", "sell X 6@1.00")
    state, twin = venue.save(), venue.fresh()
    assert twin.restore(state) == [] and twin.save() == state and not state["unsaved"]
    assert play(twin, "open")[1:] == [
        "cancelled A 5 limit-state",
        "traded XYZ 5@1.00 buy=B sell=X",
        "rested X 1@1.00",
    ]
