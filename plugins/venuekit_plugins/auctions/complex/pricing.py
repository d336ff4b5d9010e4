"""Finding leg prices that add up to a net price (CPX-5), in time polynomial in the legs."""

from collections.abc import Sequence

from attrs import frozen

import venuekit as vk

Range = tuple[int, int]  # in cents, both ends included


@frozen
class Market:
    """One leg's ratio, its best bid and offer, and whether a customer is at each."""

    ratio: int
    bid: vk.Price | None
    offer: vk.Price | None
    customer_bid: bool = False
    customer_offer: bool = False

    def range(self, ceiling: int, *, above_bid: bool = False, below_offer: bool = False) -> Range:
        lowest = 1 if self.bid is None else -(-(self.bid + above_bid) // vk.CENT)
        return lowest, ceiling if self.offer is None else (self.offer - below_offer) // vk.CENT


def leg_prices(markets: Sequence[Market], net: vk.Price) -> list[vk.Price] | None:
    """A price for each leg, or None if there are none that CPX-5 allows."""
    ratios, cents = [market.ratio for market in markets], net // vk.CENT
    # A leg with no offer never needs to go higher than it takes to outweigh all the others.
    others = sum(abs(m.ratio) * ((m.offer or m.bid or 0) // vk.CENT + 2) for m in markets)
    ceiling = abs(cents) + others + max(map(abs, ratios)) * len(markets)
    clear_of_customers = [
        m.range(ceiling, above_bid=m.customer_bid, below_offer=m.customer_offer) for m in markets
    ]
    prices = _solve(ratios, clear_of_customers, cents)
    anywhere = [market.range(ceiling) for market in markets]
    for index, market in enumerate(markets if anywhere != clear_of_customers else ()):
        improving = market.range(ceiling, above_bid=True, below_offer=True)
        prices = prices or _solve(
            ratios, [*anywhere[:index], improving, *anywhere[index + 1 :]], cents
        )
    return prices and [price * vk.CENT for price in prices]


def _solve(ratios: list[int], ranges: list[Range], net: int) -> list[int] | None:
    """Whole numbers in these ranges whose sum by ratio is `net`, spread evenly over the ranges.

    Count each leg in steps from the end of its range that makes the net price lowest. The even
    spread solves the problem in fractions, and if there is a whole solution at all then there is
    one within (legs x largest ratio) steps of it (Cook, Gerards, Schrijver and Tardos, 1986). So
    only that window is searched, with the sums that can be reached held as the bits of an integer.
    """
    weights, widths = [abs(ratio) for ratio in ratios], [high - low for low, high in ranges]
    starts = [low if ratio > 0 else high for ratio, (low, high) in zip(ratios, ranges, strict=True)]
    wanted = net - sum(ratio * start for ratio, start in zip(ratios, starts, strict=True))
    total = sum(weight * width for weight, width in zip(weights, widths, strict=True))
    if min(widths) < 0 or not 0 <= wanted <= total:
        return None
    slack = len(weights) * max(weights) + 1
    evens = [width * wanted // max(total, 1) for width in widths]
    windows = [
        range(max(0, e - slack), min(w, e + slack) + 1) for e, w in zip(evens, widths, strict=True)
    ]
    wanted -= sum(weight * window[0] for weight, window in zip(weights, windows, strict=True))
    reachable = [1]
    for weight, window in zip(weights, windows, strict=True):
        reachable.append(_spread(reachable[-1], weight, len(window)))
    if not reachable.pop() >> wanted & 1:
        return None
    prices = []
    for index in reversed(range(len(ratios))):
        window, weight = windows[index], weights[index]
        for _, steps in sorted((abs(steps - evens[index]), steps) for steps in window):
            rest = wanted - weight * (steps - window[0])
            if rest >= 0 and reachable[index] >> rest & 1:
                break
        wanted = rest
        prices.append(starts[index] + (steps if ratios[index] > 0 else -steps))
    return prices[::-1]


def _spread(sums: int, weight: int, count: int) -> int:
    """These sums, each plus every multiple of `weight` from 0 to `count - 1`."""
    covered = 1
    while covered < count:
        more = min(covered, count - covered)
        sums |= sums << weight * more
        covered += more
    return sums
