"""A plugin's own index of resting orders, so that it can find those to move without a scan."""

from bisect import bisect_left, insort
from collections.abc import Iterable, Iterator
from operator import itemgetter

from venuekit.kernel.book import Book
from venuekit.kernel.orders import Order
from venuekit.kernel.prices import Price, Side

_Key = tuple[int, int, Order]  # the more aggressive the price, the greater the first
_ORDER = itemgetter(2)


class PriceIndex:
    """Orders by book, side and the ranked price that each had when it was added."""

    def __init__(self) -> None:
        self._books: dict[Book, dict[Side, list[_Key]]] = {}  # each list is sorted, and not empty
        self._keys: dict[Order, _Key] = {}

    def add(self, order: Order) -> None:
        assert order.price is not None
        self.discard(order)
        key = self._keys[order] = order.side * order.price, order.arrival, order
        insort(self._books.setdefault(order.book, {}).setdefault(order.side, []), key)

    def discard(self, order: Order) -> None:
        if (key := self._keys.pop(order, None)) is not None:
            keys = (sides := self._books[order.book])[order.side]
            del keys[bisect_left(keys, key)]
            if not keys:
                del sides[order.side]
            if not sides:
                del self._books[order.book]

    def __iter__(self) -> Iterator[Order]:
        return iter(self._keys)

    def holds(self, book: Book) -> bool:
        """Is any order of this book in the index?"""
        return book in self._books

    def sides(self, book: Book) -> Iterable[Side]:
        """The sides of this book that have an order here. Change nothing while you go over them."""
        return self._books.get(book, ())

    def best(self, book: Book, side: Side) -> Price | None:
        keys = self._side(book, side)
        return side * keys[-1][0] if keys else None

    def beyond(self, book: Book, side: Side, price: Price | None) -> list[Order]:
        """The orders that are more aggressive than `price`; none if it is None."""
        if price is None or not (keys := self._side(book, side)) or keys[-1][0] <= side * price:
            return []
        return list(map(_ORDER, keys[bisect_left(keys, (side * price + 1,)) :]))

    def short_of(self, book: Book, side: Side, price: Price | None) -> list[Order]:
        """The orders that are less aggressive than `price`; all if it is None."""
        keys = self._side(book, side)
        end = len(keys) if price is None else bisect_left(keys, (side * price,))
        return list(map(_ORDER, keys[:end])) if end else []

    def _side(self, book: Book, side: Side) -> list[_Key]:
        sides = self._books.get(book)
        return sides[side] if sides and side in sides else []


def priority(order: Order) -> tuple[int, int, int]:
    """A sort key that puts one side's resting orders in priority order."""
    return -order.side * (order.price or 0), 0 if order.shown else order.tier, order.stamp
