"""A plugin can act between the fills of one sweep, and counts as the plan grows."""

import venuekit as vk
from support import listed, play
from venuekit_conformance import Checker


class Tripwire(vk.Plugin):
    """Once a sweep has taken 5 from a firm, the firm's other resting orders go."""

    name = "tripwire"

    @vk.hook
    def planned(self, fill, plan):
        firm = fill.contra.firm
        if firm == "MM" and plan.tally(firm, fill.qty) >= 5:
            for order in self.exchange.orders.values():
                if order.firm == firm and plan.left(order):
                    plan.add(vk.Cut(order, plan.left(order), "requested", ()))


def checked(venue, *lines):
    checker = Checker(venue)
    return [vk.to_text(e) for line in lines for e in checker.apply(venue.language.parse(line))]


BOOK = "sell A 3@1 firm=MM", "sell B 3@1.01 firm=MM", "sell C 3@1.01 firm=MM", "sell D 3@1.02"


def test_the_cut_comes_right_after_the_fill_and_the_sweep_goes_on():
    play(venue := listed(Tripwire), *BOOK)
    assert checked(venue, "buy X 9@1.02")[1:] == [
        "traded XYZ 3@1.00 buy=X sell=A",
        "traded XYZ 3@1.01 buy=X sell=B",
        "cancelled C 3 requested",
        "traded XYZ 3@1.02 buy=X sell=D",
    ]


def test_a_plan_that_fails_trips_nothing():
    play(venue := listed(Tripwire, "time-in-force"), *BOOK)
    assert checked(venue, "buy X 12@1.02 tif=fok") == ["accepted X", "cancelled X 12 unfilled"]


def test_the_share_of_an_order_that_is_cut_goes_to_the_others():
    venue = listed(Tripwire, "pro-rata")
    play(venue, "sell A 10@1 firm=MM", "sell B 10@1 firm=MM", "sell C 20@1")
    assert checked(venue, "buy X 20@1")[1:] == [
        "traded XYZ 5@1.00 buy=X sell=A",
        "cancelled A 5 requested",
        "cancelled B 10 requested",
        "traded XYZ 10@1.00 buy=X sell=C",
        "traded XYZ 5@1.00 buy=X sell=C",
    ]


def test_undoing_a_step_takes_back_what_was_counted_for_it():
    play(venue := listed(), "buy A 9@1")
    plan, order = vk.Plan(), venue.exchange.orders["A"]
    for qty in 2, 3:
        plan.add(vk.Cut(order, qty, "requested", ()))
        plan.tally("cut", qty)
    assert plan.tally("cut") == 5
    plan.undo(1)
    assert (plan.tally("cut"), plan.tally("other")) == (2, 0)


def test_nothing_comes_between_trades_that_are_planned_together():
    play(venue := listed(Tripwire), *BOOK, "buy X 9@1.02 series=ABC")
    plan, (a, b, c, _, x) = vk.Plan(), venue.exchange.orders.values()
    with plan.together():
        for resting, qty in (a, 3), (b, 3), (c, 1):
            plan.add(vk.Fill(x, resting, qty, x.limit, ()))
    assert plan.steps[3:] == [vk.Cut(c, 2, "requested", ())]
