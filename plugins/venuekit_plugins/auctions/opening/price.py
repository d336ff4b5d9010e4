"""The opening price."""

from bisect import bisect_right
from collections.abc import Iterable
from functools import cache
from itertools import accumulate
from typing import NamedTuple

import venuekit as vk
from venuekit_plugins.auctions.opening.cross import (
    MOST_TRIES,
    by_side,
    fillable,
    fills_whole,
    furthest,
    total,
)

BUY, SELL = vk.Side


class AwayQuotes(NamedTuple):
    bid: vk.Price | None
    offer: vk.Price | None

    def bounds(self) -> "AwayQuotes":
        """No price is within a crossed market, so it bounds nothing."""
        crossed = self.bid is not None and self.offer is not None and self.bid > self.offer
        return AwayQuotes(None, None) if crossed else self


class Balance(NamedTuple):
    """What is bid, and what is offered, at one price."""

    bids: int
    offers: int

    @property
    def volume(self) -> int:
        return min(self)

    def rank(self) -> tuple[int, int]:
        """OPEN-4, best first: the most volume, and then the least surplus."""
        return -self.volume, abs(self.bids - self.offers)


class Depth:
    """Running totals of each side, so that a price's balance needs no pass over the orders."""

    def __init__(self, limits: dict[vk.Order, vk.Price]) -> None:
        self._sides: dict[vk.Side, tuple[list[int], list[int]]] = {}
        for side in vk.Side:
            sizes = sorted((-side * at, o.open) for o, at in limits.items() if o.side is side)
            totals = accumulate((size for _, size in sizes), initial=0)
            self._sides[side] = [rank for rank, _ in sizes], list(totals)

    def reaching(self, side: vk.Side, price: vk.Price) -> int:
        ranks, totals = self._sides[side]
        return totals[bisect_right(ranks, -side * price)]

    def balance(self, price: vk.Price) -> Balance:
        return Balance(self.reaching(BUY, price), self.reaching(SELL, price))

    def likeliest(self, prices: list[vk.Price]) -> list[vk.Price]:
        return sorted(prices, key=lambda price: self.balance(price).rank())[:MOST_TRIES]


def midpoint_price(book: vk.Book, away: AwayQuotes) -> vk.Price | None:
    """OPEN-3."""
    if away.bid is not None and away.offer is not None:
        price: vk.Price | None = (away.bid + away.offer) // 2
    else:
        price = book.close if book.last is None else book.last
    if price is None or not (price or book.ticks.signed):
        return None
    bid, offer = away.bounds()
    rounded = book.ticks.round(BUY, price if offer is None else min(price, offer))
    rounded = BUY.best(rounded, None if bid is None else book.ticks.round(SELL, bid))
    return rounded if offer is None or SELL.reaches(rounded, offer) else None


def most_volume_price(
    book: vk.Book, away: AwayQuotes, orders: list[vk.Order]
) -> tuple[vk.Price | None, tuple[str, ...]]:
    """OPEN-4: the price, and the rules that chose it."""
    limits, reference = _limits(orders), midpoint_price(book, away)
    prices = _candidates(book.ticks, away.bounds(), reference, limits)
    if not prices:
        return None, ()
    depth = Depth(limits)
    balance = depth.balance
    if any(map(fills_whole, limits)):
        without = Depth({order: at for order, at in limits.items() if not fills_whole(order)})
        balance = cache(lambda price: _balance_of_fillable(limits, price))
        prices = depth.likeliest(prices) + without.likeliest(prices)
        to_beat = balance(prices[0]).volume  # each such balance costs a pass over the orders
        prices = [price for price in prices if depth.balance(price).volume >= to_beat]

    def best(among: Iterable[vk.Price]) -> list[vk.Price]:
        ranks = {price: balance(price).rank() for price in among}
        first = min(ranks.values())
        return sorted(price for price in ranks if ranks[price] == first)

    tied = best(prices)
    if all(bids > offers for bids, offers in map(balance, tied)):
        return max(tied), ("OPEN-4",)
    if all(bids < offers for bids, offers in map(balance, tied)):
        return min(tied), ("OPEN-4",)
    rules = ("OPEN-4",) if reference is None or len(tied) == 1 else ("OPEN-4", "OPEN-3")
    if reference is None:
        reference = book.ticks.round(BUY, (min(tied) + max(tied)) // 2)
        assert reference is not None
    return min(best([*tied, reference]), key=lambda price: abs(price - reference)), rules


def _limits(orders: list[vk.Order]) -> dict[vk.Order, vk.Price]:
    """How far each order goes, leaving out an all-or-none one too large for all that it reaches."""
    limits = {
        order: order.side * vk.MAX_PRICE if (at := furthest(order)) is None else at
        for order in orders
    }
    depth = Depth(limits)
    return {
        order: at
        for order, at in limits.items()
        if not fills_whole(order) or order.open <= depth.reaching(order.side.opposite, at)
    }


def _candidates(
    ticks: vk.Ticks, away: AwayQuotes, reference: vk.Price | None, limits: dict[vk.Order, vk.Price]
) -> list[vk.Price]:
    """The balance changes only at a limit, so try the last tick that each reaches and the next."""
    edges = {(order.side, at) for order, at in limits.items() if abs(at) != vk.MAX_PRICE}
    edges |= {(side, at) for side, at in ((SELL, away.bid), (BUY, away.offer)) if at is not None}
    named = {ticks.round(side, at) for side, at in edges} | {reference}
    if not (valid := [price for price in named if price is not None]):
        return []
    lowest = min(valid) if away.bid is None else away.bid
    highest = max(valid) if away.offer is None else away.offer
    prices = named | {ticks.behind(side.opposite, at) for side, at in edges}
    return sorted(price for price in prices if price is not None and lowest <= price <= highest)


def _balance_of_fillable(limits: dict[vk.Order, vk.Price], price: vk.Price) -> Balance:
    """OPEN-5: an all-or-none order counts only where it fills."""
    orders = [order for order, at in limits.items() if order.side.reaches(at, price)]
    return Balance(*map(total, by_side(fillable(orders))))
