"""A venue's state as data, and a new venue that is given it."""

import json
import os

import pytest
from attrs import evolve

import venuekit as vk
from paths import EXAMPLES
from support import flag, listed, play
from venuekit_conformance.exploring.generator import CommandGenerator

VENUES = "edgx", "nyse-american", EXAMPLES / "venues/bzx-sliding.toml"
SESSIONS = int(os.environ.get("VENUEKIT_SAVE_SESSIONS", "8"))


def restored(venue, **options):
    twin = venue.fresh()
    events = twin.restore(json.loads(json.dumps(venue.save())), **options)
    return twin, [vk.to_text(event) for event in events]


@pytest.mark.parametrize("name", VENUES, ids=str)
def test_a_state_that_comes_back_whole_goes_on_just_as_the_original_does(name):
    whole = 0
    for seed in range(SESSIONS):
        venue = twin = vk.Venue.load(name)
        generator = CommandGenerator(venue, seed)
        for command in generator.setup():
            venue.apply(command)
        for step in range(200):
            if not step % 20:
                state, (again, _) = venue.save(), restored(venue)
                if not state["unsaved"] and again.save() == state:
                    twin, whole = again, whole + 1
            events = venue.apply(command := generator.command())
            again = events if twin is venue else twin.apply(command)
            assert [(e, e.rules) for e in again] == [(e, e.rules) for e in events], (seed, step)
    assert whole > 4 * SESSIONS


@pytest.mark.parametrize("name", VENUES, ids=str)
def test_every_event_reads_back_from_its_line(name):
    generator = CommandGenerator(venue := vk.Venue.load(name), 1)
    setup = generator.setup()
    for _ in range(600):
        for event in venue.apply(setup.pop(0) if setup else generator.command()):
            if not isinstance(event, vk.BookShown | vk.BboShown):
                read = venue.language.parse_event(vk.to_text(event), event.time)
                assert read == (
                    evolve(event, taker=None) if isinstance(event, vk.Traded) else event
                )


def test_a_name_with_odd_characters_reads_back():
    event = vk.Traded(0, "X", 1, 100, 'a="b" #', "5", None, "sell=1")
    assert vk.Venue.of().language.parse_event(vk.to_text(event)) == event


def test_an_auction_under_way_is_cancelled_and_a_queued_order_is_kept():
    venue = listed("aim", "opening")
    play(venue, "aim A buy 5@1 contra=I", "sell R 2@1 auction=A", "halt series=ABC")
    play(venue, "buy Q 3@1 series=ABC")
    twin, events = restored(venue, rules_changed=True)
    assert sorted(events) == [f"cancelled {each} not-carried" for each in ("A 5", "I 5", "R 2")]
    assert play(twin, "open") == ["state ABC open", "rested Q 3@1.00"]


class Counter(vk.Plugin):
    name = "counter"

    def __init__(self):
        self.seen = 0

    @vk.hook
    def arrive(self):
        self.seen += 1


class Careful(Counter):
    @vk.hook
    def save_state(self):
        return {"seen": self.seen}

    @vk.hook
    def restore_state(self, state):
        self.seen = state["seen"]


def test_state_with_no_hook_is_named_and_state_with_one_is_carried():
    careless, careful = listed(Counter), listed(Careful)
    assert careless.save()["unsaved"] == []
    for venue in careless, careful:
        play(venue, "buy A 1@1", "buy B 1@1", "cancel A")
    assert careless.save()["unsaved"] == ["the state of counter, which has no save_state hook"]
    assert careful.save()["unsaved"] == []
    assert restored(careful, rules_changed=True)[0].plugin(Careful).seen == 2


def test_notes_that_are_not_data_are_named():
    play(venue := listed(), "buy A 1@1")
    venue.exchange.orders["A"].notes["mine"] = {1, 2}
    assert venue.save()["unsaved"] == ["the notes of mine"]


def test_an_older_plugin_hears_of_a_carried_order_as_it_does_of_any():
    class Brief(vk.Plugin):
        name = "brief"
        instructions = flag("brief")

        @vk.hook
        def arrive(self, order):
            self.exchange.at(9, lambda: self.exchange.cancel(order, "requested"), order)

    play(venue := listed(Brief), "buy A 1@1 brief")
    twin, _ = restored(venue, rules_changed=True)
    assert play(twin, "wait 1s") == ["cancelled A 1 requested"]


def test_orders_whose_type_or_strategy_the_new_venue_lacks_are_cancelled():
    venue = vk.Venue.load("edgx")
    play(venue, "series C1 class=X", "series C2 class=X", "strategy S +1:C1 -1:C2")
    play(venue, "buy A 1@1 aon", "buy B 2@1 series=S no-coa", "buy C 3@1 tif=gtc")
    twin = vk.Venue.load("plain")
    events = twin.restore(venue.save(), rules_changed=True)
    assert [(event.id, event.reason) for event in events] == [(id, "not-carried") for id in "AB"]
    assert (list(twin.exchange.books), list(twin.exchange.orders)) == (["C1", "C2"], ["C"])


def test_a_venue_that_has_taken_orders_cannot_be_restored():
    play(venue := listed(), "buy A 1@1")
    with pytest.raises(vk.InputError, match="only a new venue"):
        venue.restore(venue.save())
