"""`plain` gives the same events as the naive book, whatever it is sent."""

from random import Random

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import venuekit as vk
from naive_book import NaiveBook
from venuekit_conformance import Checker

TICKS = {"STD": (500, 1000), "PNY": (100, 500)}
IDS = "ABCDEFGHIJKL"
# Few prices, around the break at 3.00, so that orders meet. Some are off one grid, or both.
PRICES = [29_000, 29_500, 30_000, 31_000] * 5 + [29_900, 30_500, 30_100, 29_950, 0, -500, None]
SIZES = [1, 2, 3, 5, 8, 13] * 4 + [0, -1]
STATES = [vk.State.OPEN] * 6 + [vk.State.HALTED, vk.State.CLOSED]


def draw_command(pick, naive):
    """A command that is likely to matter now. `pick` chooses one item from a list."""
    kind = pick(["order"] * 11 + ["replace"] * 4 + ["cancel", "wait", "wait", "state", "state"])
    series = pick(["STD"] * 12 + ["PNY"] * 6 + ["NOPE"])
    if kind == "order":
        tif = pick([None, None, "day", "gtc", "gtd", "gtd", "ioc", "fok", "now"])
        words = {"tif": tif} if tif else {}
        if tif == "gtd" and (live := pick([1, 2, 2, 5, 9, 0, None])) is not None:
            words["until"] = naive.now + live
        terms = pick(list(vk.Side)), pick(SIZES), pick(PRICES)
        return vk.NewOrder(pick(IDS), series, *terms, instructions=words)
    if kind == "wait":
        return vk.Wait(pick([1, 2, 5, 0, -1]))
    if kind == "state":
        return vk.SetState(pick(STATES), pick([None, series]))
    id, price = pick([(order.id, order.price) for order in naive.orders] + [(pick(IDS), 30_000)])
    if kind == "cancel":
        return vk.Cancel(id)
    return vk.Replace(id, pick(SIZES), pick([price, pick(PRICES)]))


def compare(pick, steps):
    """Send both the same commands, and return the events on which they agreed."""
    venue, naive, agreed = vk.Venue.load("plain"), NaiveBook(TICKS), []
    venue.run("series STD ticks=standard\nseries PNY ticks=penny")
    checker = Checker(venue)
    for _ in range(steps):
        command = draw_command(pick, naive)
        events = checker.apply(command)
        assert events == naive.apply(command), command
        agreed += events
        for series in TICKS:
            [book], [bbo] = venue.apply(vk.ShowBook(series)), venue.apply(vk.ShowBbo(series))
            queued = [order for side in vk.Side for order in naive.queue(series, side)]
            assert [(o.id, o.qty, o.price) for o in book.orders] == [
                (o.id, o.open, o.price) for o in queued
            ]
            assert [bbo.bid, bbo.offer] == [naive.best(series, side) for side in vk.Side]
    return agreed


@settings(
    derandomize=True,
    max_examples=100,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
@given(st.data(), st.integers(10, 60))
def test_short_sessions_agree(data, steps):
    compare(lambda items: items[data.draw(st.integers(0, len(items) - 1))], steps)


def test_a_long_session_agrees_and_reaches_every_outcome():
    events = compare(Random(1).choice, 15_000)
    assert {getattr(event, "reason", type(event).__name__) for event in events} == {
        *("Accepted", "Rested", "Traded", "Replaced", "StateChanged"),
        *("requested", "unfilled", "expired", "halted", "closed", "fok-needs-limit"),
        *("bad-price", "bad-quantity", "bad-expiry", "bad-duration"),
        *("duplicate-id", "unknown-order", "unknown-series"),
    }
