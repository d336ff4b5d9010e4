"""One subscriber's view of one series: what it has been shown, and what it must be told next."""

from collections.abc import Iterator
from typing import NamedTuple

from attrs import frozen

import venuekit as vk
from venuekit_tools.serve.services.public_books import Changes, PublicBooks
from venuekit_tools.serve.services.values import MDUpdateAction


@frozen
class Terms:
    """What a MarketDataRequest asks for. `levels` is None for the whole book."""

    sides: tuple[vk.Side, ...]
    trades: bool
    levels: int | None
    by_order: bool
    incremental: bool


class Entry(NamedTuple):
    """A displayed order, which has a `number`, or a whole price, which has a count of `orders`."""

    side: vk.Side
    price: vk.Price
    qty: int
    number: int | None = None
    orders: int | None = None


_Level = dict[int | None, Entry]  # by number


class BookView:
    def __init__(self, books: PublicBooks, series: str, terms: Terms) -> None:
        self.series = series
        self.terms = terms
        self._books = books
        self._shown: dict[vk.Side, dict[vk.Price, _Level]] = {
            side: {p: self._level(side, p) for p in books.prices(series, side, terms.levels)}
            for side in terms.sides
        }

    def entries(self) -> Iterator[Entry]:
        """Bids and then offers: best first, then oldest first."""
        for side, levels in self._shown.items():
            for price in sorted(levels, reverse=side is vk.Side.BUY):
                yield from levels[price].values()

    def update(self, changes: Changes) -> list[tuple[str, Entry]]:
        """Each MDUpdateAction and its entry. Deletes are first, so that no book grows too deep."""
        deletes, others = [], []
        for side, shown in self._shown.items():
            for price, now in self._changed_levels(side, changes.prices[side]):
                was = shown.pop(price, {})
                if now:
                    shown[price] = now
                deletes += [(MDUpdateAction.DELETE, was[key]) for key in was if key not in now]
                others += [
                    (MDUpdateAction.CHANGE if key in was else MDUpdateAction.NEW, entry)
                    for key, entry in now.items()
                    if was.get(key) != entry
                ]
        return deletes + others

    def _changed_levels(
        self, side: vk.Side, touched: set[vk.Price]
    ) -> Iterator[tuple[vk.Price, _Level]]:
        """With a limit on levels, one that was not touched may come into view, or go out of it."""
        visible = touched
        if touched and self.terms.levels is not None:
            visible = set(self._books.prices(self.series, side, self.terms.levels))
            touched = (touched & visible) | (visible ^ self._shown[side].keys())
        for price in sorted(touched, reverse=side is vk.Side.BUY):
            yield price, self._level(side, price) if price in visible else {}

    def _level(self, side: vk.Side, price: vk.Price) -> _Level:
        sizes = self._books.sizes(self.series, side, price)
        if self.terms.by_order or not sizes:
            return {number: Entry(side, price, qty, number) for number, qty in sizes.items()}
        return {None: Entry(side, price, sum(sizes.values()), orders=len(sizes))}
