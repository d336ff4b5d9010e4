"""The `opening` plugin."""

from functools import partial
from typing import Literal

from attrs import define, frozen

import venuekit as vk
from venuekit_plugins.auctions.opening.cross import cross, fills_whole
from venuekit_plugins.auctions.opening.price import AwayQuotes, midpoint_price, most_volume_price
from venuekit_plugins.auctions.opening.rules import RULES
from venuekit_plugins.routing.linkage import Linked


@frozen
class OpeningSettings(vk.Settings):
    """`price` is `midpoint` (OPEN-3) or `most-volume` (OPEN-4).

    `all-or-none` orders `wait` until the cross is over (OPEN-2), or `join` it (OPEN-5).
    """

    price: Literal["midpoint", "most-volume"] = "midpoint"
    all_or_none: Literal["wait", "join"] = "wait"


@define
class Queued(vk.Event):
    id: str


class Queue(vk.Custody):
    def __init__(self, plugin: "Opening") -> None:
        self.plugin = plugin

    def received(self, order: vk.Order) -> None:
        exchange, rule = self.plugin.exchange, "OPEN-1"
        if order.min_fill:
            rule = "OPEN-5" if self.plugin.takes_part(order) else "OPEN-2"
        exchange.emit(Queued(exchange.now, order.id, rules=(rule,)))


class OneCross(vk.Invariant["Opening"]):
    """An opening crosses at one price, and an all-or-none order takes part only by OPEN-5."""

    def start(self) -> None:
        self._prices: dict[str, vk.Price] = {}

    def on_event(self, event: vk.Event) -> None:
        if isinstance(event, vk.StateChanged):
            self._prices.pop(event.series, None)
        elif isinstance(event, vk.Traded) and "OPEN-1" in event.rules:
            price = self._prices.setdefault(event.series, event.price)
            self.require(price == event.price, f"{event.series} crossed at two")
            for order in self.parties(event):
                joins = self.plugin.settings(order.book).all_or_none == "join"
                allowed = not order.min_fill or (joins and "OPEN-5" in event.rules)
                self.require(allowed, f"{order.id} took part")


class Opening(Linked[OpeningSettings]):
    """Queue orders before the open or in a halt, and open with one cross."""

    name = "opening"
    suite = "venuekit_conformance:suites/opening"
    marks_stage = vk.Stage.QUEUING
    refers_to = {"luld": "LULD-5"}
    excuses = {"LAW-1": ("OPEN-1",), "LAW-3": ("OPEN-1",)}
    rules = RULES
    events = (Queued,)
    invariants = (OneCross,)
    defaults = OpeningSettings()
    precedes = ("time-in-force", "collars", "complex", "coa", "sum")

    def __init__(self) -> None:
        self._queue = Queue(self)

    def takes_part(self, order: vk.Order) -> bool:
        """OPEN-2 and OPEN-5: an order with a smallest fill does only if that is all of it."""
        if order.min_fill or order.min_trade:
            return self._all_or_none_joins(order.book) and fills_whole(order)
        return True

    @vk.hook(watched=True)
    def admit(self, order: vk.Order) -> None:
        if order.book.state is not vk.State.CLOSED:
            order.set_traits("OPEN-1", may_queue=True)

    @vk.hook(watched=True)
    def intercept(self, order: vk.Order) -> Queue | None:
        """An order that may not rest goes on, to be cancelled since nothing is trading."""
        return self._queue if order.may_rest else None

    @vk.hook
    def transition(self, book: vk.Book, state: vk.State) -> None:
        self.watch(book, state is not vk.State.OPEN)
        if state is not vk.State.OPEN:
            return
        self._let_luld_go_first(book)
        queued = [order for order in book.held if order.custody is self._queue]
        # Resting orders can cross only with queued ones, unless some are all-or-none.
        may_cross = queued or self._all_or_none_joins(book)
        if may_cross and not book.is_strategy:  # whose orders are simply processed in turn
            self._cross(book, [*queued, *book.sides[vk.Side.BUY], *book.sides[vk.Side.SELL]])
        for order in sorted(queued, key=lambda order: (bool(order.min_fill), order.arrival)):
            self.exchange.later(partial(self.exchange.release, order))

    @vk.hook
    def adopt(self, order: vk.Order, carried: vk.Carried) -> Queue | None:
        queued = carried.held_by == self.name and order.book.state is not vk.State.OPEN
        return self._queue if queued else None

    def _all_or_none_joins(self, book: vk.Book) -> bool:
        return self.settings(book).all_or_none == "join"

    def _let_luld_go_first(self, book: vk.Book) -> None:
        """LULD-5. To put that plugin ahead in the call order would put its refusals ahead too."""
        if cancel := getattr(self.venue.plugins.get("luld"), "cancel_at_opening", None):
            cancel(book)

    def _cross(self, book: vk.Book, orders: list[vk.Order]) -> None:
        orders = list(filter(self.takes_part, orders))
        away = AwayQuotes(*(self.linkage.away(book, side) for side in vk.Side))
        if self.settings(book).price == "most-volume":
            price, rules = most_volume_price(book, away, orders)
        else:
            price, rules = midpoint_price(book, away), ("OPEN-3",)
        if price is not None:
            cross(self.exchange, orders, price, rules)
