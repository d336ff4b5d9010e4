"""The orders that are collared together on one side of a book, and how they move."""

from typing import TYPE_CHECKING, Any

import venuekit as vk

if TYPE_CHECKING:
    from venuekit_plugins.repricing.collars.plugin import Collars


class CollarGroup:
    """`price` is the collar execution price, and `edge` the far end of the Collar Range."""

    def __init__(self, plugin: "Collars", book: vk.Book, side: vk.Side) -> None:
        self.plugin = plugin
        self.book = book
        self.side = side
        self.orders: dict[vk.Order, None] = {}
        self.price = self.edge = 0
        self.rules: tuple[str, ...] = ()  # why it is at this price
        self.executions: list[vk.Price] | None = None  # None once this move's trading is over
        self.update: vk.Price | None = None  # a better price on its side, still to be followed
        self.approached = False  # an order has come to rest inside the range
        self._collar = 0
        self._steps = 0  # since its last trade
        self._away = plugin.linkage.away(book, side)
        self._timer: vk.Timer | None = None

    def assign(self, price: vk.Price, *rules: str) -> None:
        """COL-6: take a new collar execution price, and trade within the range from there."""
        self.stop_clock()
        self._collar = self.plugin.collar(self.book, self.side)
        self.price, self.edge = price, price + self.side * self._collar
        self.rules, self.executions = rules, []
        for order in self.orders:
            if order.resting:
                self.plugin.exchange.resubmit(order)

    def advance(self, rule: str) -> None:
        """COL-10 and COL-11: one collar past the display, and never less than a tick."""
        price = self.price + self.side * self.plugin.collar(self.book, self.side)
        tick = self.book.ticks.behind(self.side.opposite, self.price)
        self.assign(self.side.best(price, tick) or price, rule, "COL-1")

    def display_price(self) -> vk.Price:
        """COL-7."""
        if not self.executions:
            return self.price
        side, last = self.side, self.executions[-1]
        contra = self.plugin.linkage.national(self.book, side.opposite)
        if contra is None or side * (contra - last) > self._collar:
            return last
        clear = (price for price in self.executions if side * (contra - price) >= self._collar)
        return side.best(self.price, *clear) or self.price

    def start_clock(self) -> None:
        """COL-11."""
        if self._timer is None:
            exchange = self.plugin.exchange
            due = exchange.now + self.plugin.settings(self.book).step
            self._timer = exchange.at(due, self._step)

    def traded(self, price: vk.Price) -> None:
        """COL-7 goes by the trades of one move, and COL-11's second starts again."""
        self._steps = 0
        if self.executions is not None:
            self.executions.append(price)
        if self._timer is not None:
            self.stop_clock()
            self.start_clock()

    def stop_clock(self) -> None:
        self.plugin.exchange.timers.stop(self._timer)
        self._timer = None

    def react(self) -> None:
        """Follow a better price on this side (COL-9), or else reach for new contra interest."""
        if self.executions is not None and any(order.resting for order in self.orders):
            self.executions = None
            self.edge = self.price + self.side * self.plugin.collar(self.book, self.side)
            for order in self.orders:
                self.note_quotes(order)
        if (better := self._better_price()) is not None:
            self.assign(better, "COL-9")
        elif self.approached:
            self.approached = False
            for order in sorted((o for o in self.orders if o.resting), key=vk.priority):
                self.plugin.exchange.rematch(order, "COL-6")
        else:
            self._route_to_new_quote()

    def note_quotes(self, order: vk.Order) -> bool:
        """Remember the away quotes in the order's range. Say whether any is new to it."""
        furthest = self.side.tightest(self.edge, order.limit)
        quotes = self.plugin.linkage.quotes(self.book, self.side.opposite)
        within = {quote.serial for quote in quotes if self.side.reaches(furthest, quote.price)}
        seen, order.notes[self.plugin.name] = order.noted(self.plugin.name), sorted(within)
        return not within.issubset(seen or ())

    def save(self) -> dict[str, Any]:
        return {
            "orders": [order.id for order in self.orders if order.open],
            "prices": [self.price, self.edge, self._collar, self._away, self.update],
            "rules": list(self.rules),
            "executions": self.executions,
            "approached": self.approached,
            "steps": self._steps,
            "due": self._timer and self._timer[0],
        }

    def restore(self, saved: dict[str, Any]) -> None:
        exchange = self.plugin.exchange
        self.orders = dict.fromkeys(
            exchange.orders[id] for id in saved["orders"] if id in exchange.orders
        )
        self.price, self.edge, self._collar, self._away, self.update = saved["prices"]
        self.rules, self.approached = tuple(saved["rules"]), saved["approached"]
        self.executions = None if saved["executions"] is None else list(saved["executions"])
        self._steps = saved.get("steps", 0)
        if saved["due"] is not None:
            self._timer = exchange.at(saved["due"], self._step)

    def resume_at(self, price: vk.Price) -> None:
        """Carry on from an order's display, if nothing else is known, with a fresh second."""
        self._collar = self.plugin.collar(self.book, self.side)
        self.price, self.edge = price, price + self.side * self._collar
        if self.book.state is vk.State.OPEN:
            self.start_clock()

    def _step(self) -> None:
        self._steps += 1
        if self._steps <= self.plugin.settings(self.book).max_steps:
            self.advance("COL-11")
            return
        self.stop_clock()
        for order in list(self.orders):
            self.plugin.exchange.cancel(order, "too-many-steps", "COL-11")

    def _better_price(self) -> vk.Price | None:
        linkage = self.plugin.linkage
        before, self._away = self._away, linkage.away(self.book, self.side)
        best = linkage.national(self.book, self.side)
        updates = self.update, self._away if self._away != before else None
        self.update = None
        better = best is not None and best in updates and self.side * best > self.side * self.price
        return best if better else None

    def _route_to_new_quote(self) -> None:
        if "routing" in self.plugin.venue.plugins:
            for order in self.orders:
                if order.resting and order.may_route and self.note_quotes(order):
                    self.rules = ("COL-6",)
                    self.plugin.exchange.resubmit(order)
                    return
