"""Correcting a recorded book to a list of the sizes that really stood at its best prices."""

from collections.abc import Mapping
from itertools import count

from attrs import frozen

import venuekit as vk
from venuekit_tools.readers.recorded.book import RecordedBook


@frozen
class Depth:
    """One side's size at each of its best prices."""

    sizes: Mapping[vk.Price, int]
    worst: vk.Price | None  # nothing is known beyond this price; None if the side is all here

    def covers(self, side: vk.Side, price: vk.Price) -> bool:
        return self.worst is None or side * (price - self.worst) >= 0


class DepthCorrector:
    def __init__(self, book: RecordedBook) -> None:
        self._book = book
        self._numbers = count(1)

    def correct(self, depths: Mapping[vk.Side, Depth]) -> None:
        """Both sides lose what is stale before either gains a stand-in, which might cross it."""
        book = self._book
        for side, depth in depths.items():
            for price in [price for price in book.levels[side] if depth.covers(side, price)]:
                if (excess := self._size(side, price) - depth.sizes.get(price, 0)) > 0:
                    self._trim(side, price, excess)
        for side, depth in depths.items():
            for price, size in depth.sizes.items():
                if (missing := size - self._size(side, price)) > 0:
                    book.add(f"s{next(self._numbers)}", side, missing, price, stand_in=True)

    def _size(self, side: vk.Side, price: vk.Price) -> int:
        return sum(order.left for order in self._book.levels[side].get(price, {}).values())

    def _trim(self, side: vk.Side, price: vk.Price, excess: int) -> None:
        """Which orders left is a guess: stand-ins, then one of just that size, then the oldest."""
        level = self._book.levels[side][price].values()
        for order in sorted(level, key=lambda order: (not order.stand_in, order.left != excess)):
            if order.left > excess:
                self._book.reduce(order.id, excess)
                return
            excess -= order.left
            self._book.evict(order)
            if not excess:
                return
