"""A stranger's order type is a set of traits, and the kernel does the rest."""

import pytest

import venuekit as vk
from support import flag, listed, play, trades

TRAITS = {
    "tip": {"peak": 2},
    "dark": {"peak": 0},
    "shy": {"peak": 0, "tier": vk.Tier.LAST},
    "lump": {"min_trade": vk.WHOLE},
    "five": {"min_fill": 5, "may_rest": False},
    "passive": {"may_take": False, "may_rest": False},
    "fine": {"ticks": vk.Ticks(10, 10)},
}


class Types(vk.Plugin):
    name = "types"
    instructions = flag(*TRAITS)

    @vk.hook
    def admit(self, order):
        for word in order.instructions:
            order.set_traits(f"T-{word}", **TRAITS[word])


@pytest.fixture
def venue():
    return listed(Types)


@pytest.mark.parametrize(("rests", "takes"), [("buy", "sell"), ("sell", "buy")])
def test_at_one_price_tier_comes_before_time(venue, rests, takes):
    play(venue, f"{rests} L 3@1 shy", f"{rests} R 5@1 tip", f"{rests} D 1@1")
    fills = [e for e in venue.run(f"{takes} T 9@1") if isinstance(e, vk.Traded)]
    assert [(getattr(e, rests), e.qty) for e in fills] == [("R", 2), ("D", 1), ("R", 3), ("L", 3)]


def test_price_comes_before_tier(venue):
    play(venue, "sell D 1@1.01", "sell L 1@1.00 shy")
    assert trades(venue, "buy T 1@1.01") == ["traded XYZ 1@1.00 buy=T sell=L"]


def test_the_bbo_counts_only_what_is_displayed(venue):
    play(venue, "buy H 9@1.05 dark", "buy R 9@1.00 tip", "buy D 1@1.00")
    assert play(venue, "bbo") == ["bbo XYZ 3@1.00 x -"]


def test_a_used_up_display_is_refilled_at_the_back(venue):
    play(venue, "sell R 5@1 tip", "sell D 1@1")
    assert play(venue, "buy T 2@1", "book")[-2:] == [
        "refilled R shown=2",
        "book XYZ sell D 1@1.00, sell R 3@1.00 shown=2",
    ]


def test_an_order_too_large_to_trade_is_passed_over_and_keeps_its_place(venue):
    play(venue, "sell W 5@1 lump", "sell D 9@1")
    assert trades(venue, "buy S 4@1", "buy T 5@1") == [
        "traded XYZ 4@1.00 buy=S sell=D",
        "traded XYZ 5@1.00 buy=T sell=W",
    ]


def test_a_smallest_fill_counts_across_prices(venue):
    play(venue, "sell A 2@1.00", "sell B 2@1.01")
    assert play(venue, "buy T 9@1.02 five") == ["accepted T", "cancelled T 9 unfilled"]
    assert len(trades(venue, "sell C 1@1.02", "buy T 9@1.02 five")) == 3


def test_an_event_cites_the_rule_that_gave_the_trait(venue):
    _, cancelled = venue.run("sell A 1@1\nbuy T 1@1 passive")[2:]
    assert (vk.to_text(cancelled), cancelled.rules) == ("cancelled T 1 unfilled", ("T-passive",))


def test_an_order_may_have_its_own_grid(venue):
    assert play(venue, "buy A 1@1.001", "buy A 1@1.001 fine") == [
        "rejected A bad-price",
        "accepted A",
        "rested A 1@1.001",
    ]
