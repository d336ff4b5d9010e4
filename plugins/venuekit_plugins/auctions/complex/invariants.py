"""What complex trading stands for."""

from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

import venuekit as vk

if TYPE_CHECKING:
    from venuekit_plugins.auctions.complex.plugin import ComplexOrders  # noqa: F401


class LegsAddUp(vk.Invariant["ComplexOrders"]):
    """A complex order's legs all trade, in ratio, at prices that add up to its net price."""

    def start(self) -> None:
        self._contracts: Counter[tuple[str, str]] = Counter()  # owed to each order, in each leg
        self._cost: Counter[str] = Counter()

    def on_event(self, event: vk.Event) -> None:
        if not isinstance(event, vk.Traded):
            return
        book = self.exchange.books[event.series]
        for side, id in (vk.Side.BUY, event.buy), (vk.Side.SELL, event.sell):
            if id is not None and (strategy := self.plugin.strategy(book)) is not None:
                self._cost[id] += side * event.qty * event.price
                for leg in strategy.legs:
                    self._contracts[id, leg.book.symbol] += side * event.qty * leg.ratio
            elif id is not None and (id, event.series) in self._contracts:
                self._cost[id] -= side * event.qty * event.price
                self._contracts[id, event.series] -= side * event.qty
                self.require(
                    event.price >= vk.CENT or event.taker, f"a leg of {id} is under a cent"
                )
            elif id is not None:
                order = self.exchange.orders.get(id)
                self.require(order and order.book is book, f"{id} traded a leg alone")

    def after(self, books: Sequence[vk.Book]) -> None:
        for (id, series), owed in self._contracts.items():
            self.require(not owed, f"{id} is out by {owed} in {series}")
        for id, cost in self._cost.items():
            self.require(not cost, f"{id} is out by {vk.format_price(cost)}")
        self.start()
