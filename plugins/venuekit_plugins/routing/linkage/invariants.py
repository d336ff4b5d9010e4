"""What linkage stands for."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import venuekit as vk
from venuekit_plugins.routing.linkage.markets import Routed

if TYPE_CHECKING:
    from venuekit_plugins.routing.linkage.plugin import Linkage  # noqa: F401


class NoTradeThrough(vk.Invariant["Linkage"]):
    """No trade, here or routed, is at a price worse than an away quote."""

    def start(self) -> None:
        self._crossed: set[vk.Book] = set()  # when the current run of trades began

    def on_event(self, event: vk.Event) -> None:
        if isinstance(event, vk.Traded) and event.market is None:
            book = self.exchange.books[event.series]
            if self.plugin.crossed(book):
                self._crossed.add(book)
            if book not in self._crossed:
                self._check(self.parties(event), tuple(vk.Side), event.price)
        elif isinstance(event, Routed):
            order = self.exchange.orders[event.id]
            self._check([order], (order.side,), event.price)
        elif isinstance(event, vk.Cancelled | vk.Reduced):
            if self.plugin.crossed(book := self.exchange.orders[event.id].book):
                self._crossed.add(book)
        elif not (isinstance(event, vk.Traded) or hasattr(event, "firm")):  # as a firm trips
            self._crossed.clear()

    def after(self, books: Sequence[vk.Book]) -> None:
        self._crossed.clear()

    def _check(self, orders: list[vk.Order], sides: tuple[vk.Side, ...], price: vk.Price) -> None:
        if not orders or any("iso" in o.instructions or o.role == "paired" for o in orders):
            return
        order = orders[0]
        if not self.venue.enabled(self.plugin, order.book.option_class):
            return
        for side in sides:
            away = self.plugin.away(order.book, side.opposite)
            if away is not None and side * price > side * away:
                prices = f"{vk.format_price(price)}, through {vk.format_price(away)}"
                self.require(False, f"{order.id} at {prices}")


class NoNewLock(vk.Invariant["Linkage"]):
    """Nothing is newly displayed at a price that locks or crosses an away quote."""

    def on_event(self, event: vk.Event) -> None:
        if not isinstance(event, vk.Rested | vk.Repriced):
            return
        order = self.exchange.orders[event.id]
        if not order.shown or not self.venue.enabled(self.plugin, order.book.option_class):
            return
        if isinstance(event, vk.Rested) or order.notes.get("shown-at") != order.display_price:
            away = self.plugin.away(order.book, order.side.opposite)
            self.require(not order.side.reaches(order.display_price, away), f"{order.id} does")
        order.notes["shown-at"] = order.display_price
