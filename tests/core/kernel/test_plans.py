"""Matching plans first, and commits all of a plan or none of it."""

import pytest

import venuekit as vk
from support import flag, listed, play, trades


class Parked(vk.Plugin):
    name = "parked"
    instructions = flag("parked")

    @vk.hook
    def admit(self, order):
        order.set_traits("P-1", min_fill=vk.WHOLE)

    @vk.hook
    def intercept(self):
        return vk.Custody()


def two_legs(offered):
    venue = listed(Parked)
    play(venue, "sell S1 5@1", f"sell S2 {offered}@2 series=ABC")
    play(venue, "buy L1 5@1 parked", "buy L2 5@2 parked series=ABC")
    plan = vk.Plan()
    for id in "L1", "L2":
        plan.take(venue.exchange.orders[id])
    return venue, plan


def open_sizes(venue):
    return {id: order.open for id, order in venue.exchange.orders.items()}


def test_a_plan_across_books_changes_nothing_until_it_is_committed():
    venue, plan = two_legs(offered=6)
    assert open_sizes(venue) == {"S1": 5, "S2": 6, "L1": 5, "L2": 5}
    assert play(venue, "wait 0s") == []
    assert venue.exchange.commit(plan)
    assert play(venue, "wait 0s") == [
        "traded XYZ 5@1.00 buy=L1 sell=S1",
        "traded ABC 5@2.00 buy=L2 sell=S2",
    ]
    assert open_sizes(venue) == {"S2": 1}


def test_if_one_book_falls_short_neither_trades():
    venue, plan = two_legs(offered=4)
    assert not venue.exchange.commit(plan)
    assert play(venue, "wait 0s") == []
    assert open_sizes(venue) == {"S1": 5, "S2": 4, "L1": 5, "L2": 5}


def test_undone_steps_give_their_quantity_back():
    venue, plan = two_legs(offered=4)
    plan.undo(1)
    assert [plan.left(order) for order in venue.exchange.orders.values()] == [0, 4, 0, 5]
    assert venue.exchange.commit(plan)
    assert open_sizes(venue) == {"S2": 4, "L2": 5}


@pytest.mark.parametrize(
    ("qty", "price", "problem"),
    [(6, "1.00", "not a size"), (0, "1.00", "not a size"), (5, "1.01", "beyond the limit of L1")],
)
def test_a_stated_fill_must_fit_the_orders_terms(qty, price, problem):
    orders = two_legs(offered=5)[0].exchange.orders
    with pytest.raises(ValueError, match=problem):
        vk.Plan().add(vk.Fill(orders["L1"], orders["S1"], qty, vk.price(price), ()))


def bounding(price):
    class Bound(vk.Plugin):
        name = f"bound-{price}"

        @vk.hook
        def bound(self, order):
            return vk.At(vk.price(price), "B-1") if order.id == "T" else None

    return Bound


@pytest.mark.parametrize("prices", [("1.01", "1.02"), ("1.02", "1.01")])
def test_the_tightest_bound_wins(prices):
    venue = listed(*map(bounding, prices))
    play(venue, "sell A 1@1.01", "sell B 1@1.02")
    assert trades(venue, "buy T 2@market") == ["traded XYZ 1@1.01 buy=T sell=A"]


class NewestGetsTwo(vk.Plugin):
    name = "newest-gets-two"

    @vk.hook
    def allocate(self, allocation):
        allocation.give(list(allocation.sizes)[-1], 2)


class NotOwnFirm(vk.Plugin):
    name = "not-own-firm"

    @vk.hook
    def screen(self, incoming, resting):
        return vk.Prevent("S-1") if incoming.firm == resting.firm else None


def test_what_no_plugin_allocates_goes_by_time():
    assert trades(listed(NewestGetsTwo), "sell A 5@1", "sell B 5@1", "buy T 5@1") == [
        "traded XYZ 2@1.00 buy=T sell=B",
        "traded XYZ 3@1.00 buy=T sell=A",
    ]


def test_a_screened_share_is_allocated_again():
    venue = listed(NewestGetsTwo, NotOwnFirm)
    play(venue, "sell A 5@1", "sell B 5@1", "sell C 5@1 firm=F")
    assert trades(venue, "buy T 5@1 firm=F") == [
        "traded XYZ 2@1.00 buy=T sell=B",
        "traded XYZ 3@1.00 buy=T sell=A",
    ]
