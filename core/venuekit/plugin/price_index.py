"""A plugin's own index of resting orders, so that it can find those to move without a scan."""

from collections.abc import Iterator
from math import inf

from sortedcontainers import SortedList

from venuekit.kernel.book import Book
from venuekit.kernel.orders import Order
from venuekit.kernel.prices import Price, Side

_Key = tuple[float, float, Order] | tuple[float, float]


class PriceIndex:
    """Orders by book, side and the ranked price that each had when it was added."""

    def __init__(self) -> None:
        self._sides: dict[tuple[Book, int], SortedList[_Key]] = {}
        self._keys: dict[Order, _Key] = {}

    def add(self, order: Order) -> None:
        assert order.price is not None
        self.discard(order)
        key = self._keys[order] = order.side * order.price, order.arrival, order
        if (keys := self._sides.get((order.book, order.side))) is None:
            keys = self._sides[order.book, order.side] = SortedList()
        keys.add(key)

    def discard(self, order: Order) -> None:
        if (key := self._keys.pop(order, None)) is not None:
            keys = self._sides[order.book, order.side]
            keys.remove(key)
            if not keys:
                del self._sides[order.book, order.side]

    def __iter__(self) -> Iterator[Order]:
        return iter(self._keys)

    def holds(self, book: Book) -> bool:
        """Is any order of this book in the index?"""
        return (book, 1) in self._sides or (book, -1) in self._sides

    def best(self, book: Book, side: Side) -> Price | None:
        keys = self._sides.get((book, side))
        return None if keys is None else side * int(keys[-1][0])

    def beyond(self, book: Book, side: Side, price: Price | None) -> list[Order]:
        """The orders that are more aggressive than `price`; none if it is None."""
        return [] if price is None else self._between(book, side, side * price, inf)

    def short_of(self, book: Book, side: Side, price: Price | None) -> list[Order]:
        """The orders that are less aggressive than `price`; all if it is None."""
        return self._between(book, side, -inf, inf if price is None else side * price)

    def _between(self, book: Book, side: Side, low: float, high: float) -> list[Order]:
        if (keys := self._sides.get((book, side))) is None:
            return []
        return [key[2] for key in keys.irange((low, inf), (high, -inf)) if len(key) > 2]


def priority(order: Order) -> tuple[int, int, int]:
    """A sort key that puts one side's resting orders in priority order."""
    return -order.side * (order.price or 0), 0 if order.shown else order.tier, order.stamp
