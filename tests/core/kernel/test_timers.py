"""Time moves only by command, and timers fire by due time, then by creation."""

import pytest

import venuekit as vk
from support import listed, play


@pytest.fixture
def venue():
    return listed()


@pytest.fixture
def fired():
    return []


@pytest.fixture
def start(venue, fired):
    def start(name, time, order=None):
        return venue.exchange.at(time, lambda: fired.append((name, venue.exchange.now)), order)

    return start


def test_timers_fire_in_order_each_at_its_own_time(venue, start, fired):
    for name, time in ("late", 11), ("edge", 10), ("z", 5), ("a", 5):
        start(name, time)
    venue.apply(vk.Wait(10))
    assert fired == [("z", 5), ("a", 5), ("edge", 10)]
    venue.apply(vk.Wait(7))
    assert (fired[3:], venue.exchange.now) == ([("late", 11)], 17)


def test_a_timer_set_by_a_timer_fires_in_the_same_wait(venue, start, fired):
    venue.exchange.at(2, lambda: start("child", 3))
    start("other", 4)
    venue.apply(vk.Wait(4))
    assert fired == [("child", 3), ("other", 4)]


def test_a_timer_in_the_past_does_not_turn_the_clock_back(venue, start, fired):
    venue.apply(vk.Wait(9))
    start("overdue", 1)
    venue.apply(vk.Wait(0))
    assert fired == [("overdue", 9)]


def test_a_stopped_timer_never_fires(venue, start, fired):
    venue.exchange.timers.stop(start("stopped", 1))
    start("kept", 1)
    venue.apply(vk.Wait(1))
    assert fired == [("kept", 1)]


@pytest.mark.parametrize("ending", ["cancel A", "sell B 1@1", "replace A 2@1"])
def test_an_orders_timers_end_with_it(venue, start, fired, ending):
    play(venue, "buy A 1@1")
    start("A", 1, venue.exchange.orders["A"])
    play(venue, ending, "buy A 1@1", "wait 1s")
    assert fired == []
