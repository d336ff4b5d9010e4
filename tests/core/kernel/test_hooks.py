"""A hook gets the arguments that it names, for the orders that it asks for."""

import pytest

import venuekit as vk
from support import flag, listed, play


class Subsets(vk.Plugin):
    name = "subsets"

    def __init__(self):
        self.calls = []

    @vk.hook
    def screen(self, price, incoming):
        self.calls.append((price, incoming.id))

    @vk.hook
    def fill(self, qty):
        self.calls.append(qty)

    @vk.hook
    def lift(self):
        self.calls.append("lift")


def test_a_hook_takes_any_of_its_arguments_in_any_order():
    venue = listed(Subsets)
    play(venue, "sell A 3@1", "buy B 4@2")
    assert venue.plugin(Subsets).calls == [(10_000, "B"), 3, 3, "lift"]


class Other(vk.Plugin):
    name = "other"
    instructions = flag("theirs")


def spy(words, scope):
    class Spy(vk.Plugin):
        name = "spy"
        instructions = flag(*words)
        seen = ""

        @vk.hook(**scope)
        def arrive(self, order):
            self.seen += order.id

    return Spy


@pytest.mark.parametrize(
    ("words", "scope", "seen"),
    [
        (["mine"], {}, "M"),
        ([], {}, "PTCW"),
        (["mine"], {"always": True}, "PMTCW"),
        (["mine"], {"carrying": "theirs"}, "T"),
        (["mine"], {"carrying": vk.ANY}, "MT"),
        (["mine"], {"capacity": "customer"}, "C"),
        (["mine"], {"watched": True}, "W"),
        (["mine"], {"watched_by": "other"}, "PMTC"),
        (["mine"], {"carrying": "mine", "capacity": "customer"}, "MC"),
    ],
)
def test_a_hook_is_called_only_for_what_it_asks_for(words, scope, seen):
    venue = listed(spy(words, scope), Other)
    venue.plugins["spy"].watch(venue.exchange.books["ABC"])
    venue.plugins["other"].watch(venue.exchange.books["XYZ"])
    play(venue, "buy P 1@1", "buy M 1@1 mine" * len(words), "buy T 1@1 theirs")
    play(venue, "buy C 1@1 capacity=customer", "buy W 1@1 series=ABC")
    assert venue.plugins["spy"].seen == seen


class Watcher(vk.Plugin):
    name = "watcher"

    def __init__(self):
        self.settled = []

    @vk.hook
    def settle(self, book):
        self.settled.append(book.symbol)


def test_settle_is_called_once_a_command_and_only_while_the_book_is_watched():
    venue = listed(Watcher)
    watcher, book = venue.plugin(Watcher), venue.exchange.books["XYZ"]
    play(venue, "sell A 1@1", "sell B 1@1")
    watcher.watch(book)
    play(venue, "buy C 3@1", "buy D 1@1 series=ABC")
    watcher.watch(book, False)
    play(venue, "cancel C")
    assert watcher.settled == ["XYZ"]


def test_each_venue_has_its_own_plugin_instances():
    used, fresh = listed(Subsets), listed(Subsets)
    play(used, "buy A 1@1", "cancel A")
    assert (used.plugin(Subsets).calls, fresh.plugin(Subsets).calls) == (["lift"], [])


def test_a_hook_may_be_for_one_kind_of_series():
    class NoPuts(vk.Plugin):
        name = "no-puts"

        @vk.hook(kind="put")
        def admit(self, order):
            return vk.Refusal("disabled")

    venue = vk.Venue.of(NoPuts)
    events = venue.run("series C kind=call\nseries P kind=put\nbuy A 1@1\nbuy B 1@1 series=P")
    assert list(map(vk.to_text, events)) == ["accepted A", "rested A 1@1.00", "rejected B disabled"]
