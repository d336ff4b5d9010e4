"""Black-Scholes prices that start at the chain's midpoints.

With no interest and a clock that runs for minutes, only the volatility over an option's whole life
matters. So no date is needed.
"""

from collections.abc import Sequence
from math import log
from statistics import NormalDist, median

from attrs import evolve, frozen

import venuekit as vk
from venuekit_tools.readers.chain import Listing
from venuekit_tools.readers.chain_rows import OCC

_NORMAL = NormalDist().cdf
_LEAST_VOLATILITY, _USUAL_VOLATILITY, _MOST_VOLATILITY = 0.001, 0.1, 5.0


@frozen
class Option:
    symbol: str
    is_call: bool
    spot: float
    strike: float
    volatility: float  # over its whole life
    basis: float = 0  # the part of the midpoint that no volatility explains
    unit: float = vk.CENT  # half of its usual spread: the traders measure widths in this

    def value(self, level: float) -> float:
        """With the underlying at this multiple of its opening price."""
        spot, sign = self.spot * level, 1 if self.is_call else -1
        d1 = log(spot / self.strike) / self.volatility + self.volatility / 2
        d2 = d1 - self.volatility
        model = sign * (spot * _NORMAL(sign * d1) - self.strike * _NORMAL(sign * d2))
        return max(0.0, model + self.basis)


def busiest(chain: Sequence[Listing], count: int) -> list[Listing]:
    """Those with a sound quote come first; then by volume; then the nearest to the money."""
    strikes = median(map(_strike, chain)) if chain else 0

    def rank(each: Listing) -> tuple[bool, int, float]:
        distance = abs(_strike(each) - (each.underlying or strikes))
        return not 0 < each.bid <= each.offer, -each.volume, distance

    return sorted(chain, key=rank)[:count]


def priced(listing: Listing, chain: Sequence[Listing], ticks: vk.Ticks) -> Option:
    spot = listing.underlying or _spot_by_parity(listing, chain)
    terms = listing.symbol, listing.kind == "call", spot, _strike(listing) or spot
    option = Option(*terms, _USUAL_VOLATILITY)
    if midpoint := _midpoint(listing):
        option = _implied(option, midpoint)
    value = option.value(1)
    tick = ticks.small if value < ticks.split else ticks.large
    half_spread = (listing.offer - listing.bid) / 2
    return evolve(option, unit=max(vk.CENT, tick, min(half_spread, value / 10)))


def _implied(option: Option, midpoint: float) -> Option:
    low, high = _LEAST_VOLATILITY, _MOST_VOLATILITY
    for _ in range(40):
        option = evolve(option, volatility=(low + high) / 2)
        if option.value(1) < midpoint:
            low = option.volatility
        else:
            high = option.volatility
    return evolve(option, basis=midpoint - option.value(1))


def _spot_by_parity(listing: Listing, chain: Sequence[Listing]) -> float:
    """A call less its put is the underlying less the strike. Failing that, the middle strike."""
    family = [each for each in chain if each.option_class == listing.option_class]
    quoted = [each for each in family if each.expiry == listing.expiry and each.offer]
    puts = {_strike(each): _midpoint(each) for each in quoted if each.kind == "put"}
    spots = [
        strike + _midpoint(each) - puts[strike]
        for each in quoted
        if each.kind == "call" and (strike := _strike(each)) in puts
    ]
    spot = median(spots or map(_strike, family))
    return spot if spot > 0 else vk.price("100")


def _midpoint(listing: Listing) -> float:
    return (listing.bid + listing.offer) / 2 if listing.offer else listing.bid or listing.last


def _strike(listing: Listing) -> vk.Price:
    """An OCC symbol ends with it, in thousandths of a dollar."""
    return int(listing.symbol[-8:]) * vk.CENT // 10 if OCC.fullmatch(listing.symbol) else 0
