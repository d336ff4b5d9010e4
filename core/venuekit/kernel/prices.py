"""Sides, prices and tick grids. A price is an integer, in 1/10,000 of a dollar."""

from enum import IntEnum
from typing import Annotated, TypeAlias

from attrs import frozen

Price: TypeAlias = Annotated[int, "price"]

DOLLAR = 10_000
CENT = 100
MAX_PRICE = 1_000_000 * DOLLAR
MAX_QTY = 999_999_999


class Side(IntEnum):
    """A side is also a sign: the greater `side * price` is, the more aggressive the price."""

    BUY = 1
    SELL = -1

    opposite: "Side"  # set below, since a property would be several times slower

    def reaches(self, price: Price | None, other: Price | None) -> bool:
        """Would `price` lock or cross a contra price? None is a market order, or no contra."""
        return other is not None and (price is None or self * (price - other) >= 0)

    def best(self, *prices: Price | None) -> Price | None:
        """The most aggressive of these prices, leaving out any None."""
        best = None
        for price in prices:
            if best is None or (price is not None and self * (price - best) > 0):
                best = price
        return best

    def tightest(self, *prices: Price | None) -> Price | None:
        """The least aggressive of these prices, leaving out any None."""
        tightest = None
        for price in prices:
            if tightest is None or (price is not None and self * (price - tightest) < 0):
                tightest = price
        return tightest


Side.BUY.opposite, Side.SELL.opposite = Side.SELL, Side.BUY


@frozen
class Ticks:
    """The valid prices: multiples of `small` below `split`, and of `large` from there (BOOK-5)."""

    small: Price
    large: Price
    split: Price = 3 * DOLLAR
    signed: bool = False  # whether a price may be zero or negative

    def allows(self, price: Price) -> bool:
        if price < self.split:
            return not price % self.small and (price > 0 or (self.signed and price >= -MAX_PRICE))
        return not price % self.large and price <= MAX_PRICE

    def round(self, side: Side, price: Price) -> Price | None:
        """The nearest valid price that is no more aggressive than `price`, if there is one."""
        step = self.small if price < self.split else self.large
        if not price % step and 0 < price <= MAX_PRICE:
            return price
        rounded = side * (side * price // step * step)
        if side < 0 and not self.signed:
            rounded = max(rounded, self.small)
        return rounded if self.allows(rounded) else None

    def behind(self, side: Side, price: Price) -> Price | None:
        """One tick less aggressive than `price`, if there is such a price."""
        return self.round(side, price - side)
