"""`leg_prices` finds prices whenever CPX-5 allows any, and never ones that it does not."""

from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import venuekit as vk
from venuekit import CENT
from venuekit_plugins.auctions.complex.pricing import Market, leg_prices

thorough = settings(derandomize=True, database=None, deadline=None, max_examples=200)


def signed(sizes):
    return st.sampled_from([sign * size for size in sizes for sign in (1, -1)])


@st.composite
def markets(draw, ratios, bids, widths, unit=CENT, one_sided=False):
    """A leg. Its market may be locked, or have no bid; and no offer, if `one_sided`."""
    bid = draw(st.integers(0, bids)) * unit
    offer = max(bid + draw(st.integers(0, widths)) * unit, unit)
    if one_sided and draw(st.booleans()):
        offer = None
    customers = [bool(price) and draw(st.booleans()) for price in (bid, offer)]
    return Market(draw(ratios), bid or None, offer, *customers)


def within(leg, price):
    return max(CENT, leg.bid or 0) <= price <= (leg.offer or price)


def allowed(legs, prices):
    """CPX-5, but for the net price."""
    pairs = list(zip(legs, prices, strict=True))
    at_customer = any(
        (leg.customer_bid and price == leg.bid) or (leg.customer_offer and price == leg.offer)
        for leg, price in pairs
    )
    improves = any(price not in (leg.bid, leg.offer) for leg, price in pairs)
    valid = all(price % CENT == 0 and within(leg, price) for leg, price in pairs)
    return valid and (improves or not at_customer)


def net_of(legs, prices):
    return sum(leg.ratio * price for leg, price in zip(legs, prices, strict=True))


def possible_nets(legs, highest):
    """Brute force, with no leg priced over `highest` cents."""
    cents = range(CENT, (highest + 1) * CENT, CENT)
    choices = [[price for price in cents if within(leg, price)] for leg in legs]
    return {net_of(legs, prices) for prices in product(*choices) if allowed(legs, prices)}


def assert_priced(legs, net):
    prices = leg_prices(legs, net)
    assert prices is not None, net
    assert allowed(legs, prices), (net, prices)
    assert net_of(legs, prices) == net


def assert_agrees(legs, possible, nets):
    for net in nets:
        if net in possible:
            assert_priced(legs, net)
        else:
            assert leg_prices(legs, net) is None, net


def assert_agrees_at_every_net(legs, highest):
    possible = possible_nets(legs, highest)
    lowest, top = min(possible, default=0), max(possible, default=0)
    assert_agrees(legs, possible, range(lowest - 4 * CENT, top + 5 * CENT, CENT))


@thorough
@given(st.lists(markets(signed([1, 2, 3]), bids=5, widths=4), min_size=2, max_size=4))
def test_small_markets_agree_with_brute_force(legs):
    assert_agrees_at_every_net(legs, highest=9)


@settings(thorough, max_examples=30)
@given(st.lists(markets(signed([3, 4, 5, 7, 9]), bids=3, widths=60), min_size=2, max_size=2))
def test_wide_markets_in_awkward_ratios_agree_with_brute_force(legs):
    assert_agrees_at_every_net(legs, highest=63)


@thorough
@given(st.lists(markets(signed([1, 2, 3]), 8, 6, unit=CENT // 2), min_size=2, max_size=3))
def test_quotes_between_cents_agree_with_brute_force(legs):
    assert_agrees_at_every_net(legs, highest=7)


@settings(thorough, max_examples=80)
@given(st.lists(markets(signed([1, 2, 3]), 5, 3, one_sided=True), min_size=2, max_size=2))
def test_legs_with_no_offer_agree_with_brute_force(legs):
    # These nets never need a leg over 12 + 3 * 8 cents, so a search to 50 misses nothing.
    assert_agrees(legs, possible_nets(legs, highest=50), range(-12 * CENT, 13 * CENT, CENT))


@settings(thorough, max_examples=50)
@given(st.data(), st.sampled_from([(1, 2, 3), (33, 34, 97, 98, 99)]))
def test_twelve_wide_legs_are_priced_whenever_prices_are_known_to_exist(data, sizes):
    legs, prices = [], []
    for _ in range(12):
        bid, below, above = (data.draw(st.integers(1, 50_000)) * CENT for _ in range(3))
        customers = data.draw(st.tuples(st.booleans(), st.booleans()))
        legs.append(Market(data.draw(signed(sizes)), bid, bid + below + above, *customers))
        prices.append(bid + below)
    assert_priced(legs, net_of(legs, prices))


@pytest.mark.parametrize("offer", [100_000 * CENT, None])
def test_twelve_wide_legs_in_even_ratios_never_add_up_to_an_odd_net(offer):
    legs = [Market(ratio, CENT, offer, customer_bid=True) for ratio in (2, -4, 6, -2, 4, -6) * 2]
    assert leg_prices(legs, 1001 * CENT) is None
    assert_priced(legs, 1002 * CENT)


@pytest.mark.parametrize("side", [1, -1])
def test_twelve_wide_legs_are_priced_up_to_the_synthetic_market_and_no_further(side):
    ratios = (1, -2, 3, -1, 2, -3) * 2
    legs = [Market(ratio, 100 * CENT, 90_000 * CENT) for ratio in ratios]
    quotes = [leg.offer if side * leg.ratio > 0 else leg.bid for leg in legs]
    edge = net_of(legs, quotes)
    assert leg_prices(legs, edge) == quotes
    assert leg_prices(legs, edge + side * CENT) is None

    first = legs[0]
    legs[0] = Market(first.ratio, first.bid, first.offer, customer_bid=True, customer_offer=True)
    assert leg_prices(legs, edge) is None
    assert_priced(legs, edge - side * CENT)


@pytest.mark.parametrize(
    ("side", "other", "first", "second", "contra", "deeper"),
    [
        ("buy", "sell", "-7.65", "-7.70", "-7.80", "2.90"),
        ("sell", "buy", "-8.05", "-8.00", "-7.90", "3.10"),
    ],
)
def test_a_cross_that_an_orders_legging_allows_goes_to_that_order(
    side, other, first, second, contra, deeper
):
    """The legs show -7.85, which bars a cross beyond it, but in too small a size to leg."""
    venue = vk.Venue.of("complex")
    venue.run(f"""
        series C1 class=XYZ
        series C2 class=XYZ
        strategy S +1:C1 -3:C2
        {other} L1 10@1.15
        {side} L2 2@3.00 series=C2
        {side} SECOND 1@{second} series=S
        {side} FIRST 2@{first} series=S
        {other} CONTRA 1@{contra} series=S
    """)
    events = venue.run(f"{side} L3 1@{deeper} series=C2")
    trades = [e for e in events if isinstance(e, vk.Traded) and e.series == "S"]
    assert [getattr(trade, side) for trade in trades] == ["FIRST", "FIRST"]


@pytest.mark.parametrize(("side", "other", "sign"), [("buy", "sell", 1), ("sell", "buy", -1)])
def test_a_cross_that_legging_allows_goes_to_an_order_ahead_that_could_not_leg(side, other, sign):
    """FIRST may not leg past WHOLE, which it could fill. SECOND may, once SMALL is cancelled."""
    venue = vk.Venue.of("complex", "aon")
    venue.run(f"""
        series C1 class=XYZ
        series C2 class=XYZ
        strategy S +1:C1 -1:C2
        {side} WHOLE 5@{1 + sign * 0.01:.2f} series=C2 aon
        {side} L2 1@1.00 series=C2
        {other} SMALL 1@{1 + sign * 0.04:.2f} aon
        {other} L1 1@{1 + sign * 0.05:.2f}
        {side} FIRST 5@{sign * 0.40:.2f} series=S
        {side} SECOND 4@{sign * 0.30:.2f} series=S
        {other} CONTRA 1@{sign * 0.25:.2f} series=S
    """)
    trades = [e for e in venue.run("cancel SMALL") if isinstance(e, vk.Traded) and e.series == "S"]
    assert [getattr(trade, side) for trade in trades] == ["SECOND", "FIRST"]
