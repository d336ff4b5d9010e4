"""What no script can show of Arca's repricing quotes."""

import json
import random

import pytest

import venuekit as vk
from paths import EXAMPLES
from support import play


@pytest.mark.parametrize("owner_known", [True, False])
def test_a_restored_quote_goes_on_following(owner_known):
    venue = vk.Venue.load(EXAMPLES / "venues/arca-quotes.toml")
    play(venue, "series XYZ", "away BOX - x 9@1.10", "buy A 5@1.20 mmrp capacity=market-maker")
    state, twin = venue.save(), venue.fresh()
    assert state["unsaved"] == []
    if not owner_known:
        del state["orders"][0]["priced_by"]
    assert twin.restore(state, rules_changed=not owner_known) == []
    assert play(twin, "away BOX - x 9@1.15") == ["repriced A 1.15 display=1.14"]


def test_a_venue_that_is_restored_before_each_command_goes_on_as_the_original_does():
    venue, draw = vk.Venue.load(EXAMPLES / "venues/arca-quotes.toml"), random.Random(0)
    play(venue, "series XYZ")
    for number in range(60):
        low, high = sorted(draw.randint(100, 106) / 100 for _ in "ab")
        order = draw.choice([f"buy Q{number} 2@{high}", f"sell Q{number} 2@{low}"])
        quote = f"{order} {draw.choice(['mmrp', 'mmalo'])} capacity=market-maker"
        line = quote if number % 2 else f"away BOX 1@{low} x 1@{high}"
        state, twin = json.loads(json.dumps(venue.save())), venue.fresh()
        assert twin.restore(state) == [] and twin.save() == state and not state["unsaved"]
        assert play(twin, line) == play(venue, line)
