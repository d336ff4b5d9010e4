"""A fork is the same venue, and then goes its own way."""

import copy
import functools
import itertools
import threading
import warnings
import weakref

import pytest
from sortedcontainers import SortedKeyList

import venuekit as vk
from support import listed, play
from venuekit_conformance import Checker
from venuekit_conformance.exploring.generator import CommandGenerator
from venuekit_plugins.routing.linkage import Linkage, VenueMarket


@pytest.mark.parametrize("name", ["edgx", "nyse-american"])
@pytest.mark.parametrize("seed", range(6))
def test_a_fork_taken_at_any_moment_does_as_the_original_does(name, seed):
    venue = vk.Venue.load(name)
    generator = CommandGenerator(venue, seed)
    for command in generator.setup():
        venue.apply(command)
    for _ in range(8):
        twin = venue.fork()
        commands, expected = [], []
        for _ in range(25):
            commands.append(generator.command())
            expected.append([(event, event.rules) for event in venue.apply(commands[-1])])
        assert [[(e, e.rules) for e in twin.apply(command)] for command in commands] == expected


@pytest.mark.parametrize("fork", [vk.Venue.fork, copy.deepcopy])
def test_an_auction_ends_differently_in_each(fork):
    venue = listed("aim")
    play(venue, "aim A buy 10@1.10 contra=I")
    twin = fork(venue)
    play(twin, "sell R 10@1.05 auction=A")
    assert "traded XYZ 10@1.05 buy=A sell=R" in play(twin, "wait 1s")
    assert venue.exchange.now == 0
    assert play(venue, "wait 1s") == ["auction-ended A timer", "traded XYZ 10@1.10 buy=A sell=I"]


def test_observers_and_subscribers_stay_behind_and_need_not_be_copyable():
    venue, seen, uncopyable = listed(), [], (n for n in range(3))
    venue.observe(lambda event: seen.append((event, uncopyable)))
    venue.observe(lambda event, details: seen.append(details), details=True)
    venue.subscribe(seen.append)
    checker = Checker(venue)
    seen.clear()
    assert play(venue.fork(), "buy A 1@1") == ["accepted A", "rested A 1@1.00"]
    assert seen == []
    assert len(checker.apply(venue.language.parse("buy A 1@1"))) == 2


SENTINEL = object()


def test_a_strangers_closures_and_odd_belongings_are_its_own_in_the_fork():
    class Note:
        pass

    class Stranger(vk.Plugin):
        name = "stranger"

        @vk.hook
        def start_up(self):
            seen = 0

            def count(event):
                nonlocal seen
                seen += 1

            self.venue.observe(count)
            self.seen = lambda: seen
            self.numbers, self.lock, self.mark = itertools.count(5, 2), threading.Lock(), SENTINEL
            self.size = functools.cache(self.__size)
            self.note = Note()
            self.weak = weakref.ref(self.note)
            self.by_size = SortedKeyList(key=lambda order: order.open)

        def __size(self, id):
            return self.exchange.orders[id].open

        @vk.hook
        def arrive(self, order):
            def expire(tries=3):
                if tries:
                    return expire(tries - 1)
                return self.exchange.cancel(order, "requested")

            self.by_size.add(order)
            self.exchange.at(10, expire)
            self.exchange.at(20, lambda order=order: order.notes.update(rang=True))

    venue = listed(Stranger)
    play(venue, "buy A 5@1", "buy B 3@1")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        twin = venue.fork()
    ours, theirs = venue.plugin(Stranger), twin.plugin(Stranger)
    play(twin, "replace A 4@1")
    assert (ours.size("A"), theirs.size("A")) == (5, 4)
    assert play(twin, "wait 1s") == ["cancelled A 4 requested", "cancelled B 3 requested"]
    assert (ours.seen(), theirs.seen(), len(venue.exchange.orders)) == (4, 7, 2)
    assert [(o.id, o.noted("rang")) for o in ours.by_size] == [("B", None), ("A", None)]
    assert [(o.id, o.noted("rang")) for o in theirs.by_size] == [("B", True), ("A", True)]
    assert [next(theirs.numbers), next(theirs.numbers), next(ours.numbers)] == [5, 7, 5]
    assert theirs.mark is SENTINEL and theirs.lock is not ours.lock
    assert theirs.weak() is theirs.note is not ours.note and type(theirs.note) is Note


def test_a_connected_venue_is_forked_too():
    home, other = listed("routing"), listed("time-in-force")
    play(other, "sell S 4@1.10")
    home.plugin(Linkage).connect("BOX", box := VenueMarket("BOX", other))
    home.apply(box.quote("XYZ"))
    for venue in home.fork(), home:
        assert "S" in other.exchange.orders
        assert "traded XYZ 4@1.10 buy=A market=BOX" in play(venue, "buy A 4@1.10")


def test_a_venue_of_many_series_and_orders_does_not_overflow_the_stack():
    venue = vk.Venue.load("edgx")
    for n in range(1500):
        play(venue, f"series S{n} class=X", f"away BOX 1@1 x 1@2 series=S{n}")
        play(venue, f"buy A{n} 5@1.5 aon series=S{n} until=1h")
    assert len(play(venue.fork(), "wait 2h")) == len(venue.exchange.orders) == 1500


def test_what_cannot_be_copied_is_blamed_on_its_plugin_and_the_venue_goes_on():
    class Lazy(vk.Plugin):
        name = "lazy"

        def __init__(self):
            self.ids = (n for n in range(9))

    venue = listed(Lazy)
    with pytest.raises(vk.PluginError, match=r"plugin lazy failed in fork .*generator"):
        venue.fork()
    assert play(venue, "book") == ["book XYZ"]


def test_a_fork_in_the_middle_of_a_command_is_refused():
    venue = listed()
    venue.observe(lambda event: venue.fork())
    with pytest.raises(RuntimeError, match="only between commands"):
        play(venue, "buy A 1@1")
