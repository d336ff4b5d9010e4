"""What no script can show of Arca's repricing quotes."""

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
