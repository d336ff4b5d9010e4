"""What must hold in every venue, whatever its plugins."""

from collections.abc import Sequence
from operator import attrgetter

import venuekit as vk
from venuekit.plugin.rules import KERNEL_REASONS
from venuekit.script.events import BUILTIN

_SIDES = tuple(vk.Side)


class QuantityIsConserved(vk.Invariant[None]):
    """What is accepted is traded, cancelled or still open."""

    def start(self) -> None:
        self._open = {id: order.open for id, order in self.exchange.orders.items()}
        self._filled: set[str] = set()  # by this command; their legs may be still to print

    def on_event(self, event: vk.Event) -> None:
        if isinstance(event, vk.Accepted):
            self.require(event.id not in self._open, f"{event.id} was accepted twice")
            self._open[event.id] = self.exchange.orders[event.id].open
        elif isinstance(event, vk.Replaced):
            self._open[event.id] = event.qty
        elif isinstance(event, vk.Traded):
            known = all(
                id is None or id in self._open or id in self._filled
                for id in (event.buy, event.sell)
            )
            self.require(known, f"{event.buy} or {event.sell} traded while not live")
            for order in self.parties(event):
                self._spend(order.id, event.qty)
                self._filled.add(order.id)
        elif isinstance(event, vk.Reduced | vk.Cancelled):
            self._spend(event.id, event.qty)
            ended = event.id not in self._open
            self.require(ended == isinstance(event, vk.Cancelled), f"{event.id} lost {event.qty}")
        elif isinstance(event, vk.Rested):
            self.require(event.qty == self._open.get(event.id), f"{event.id} rested {event.qty}")

    def after(self, books: Sequence[vk.Book]) -> None:
        self._filled.clear()
        live = self.exchange.orders
        if len(live) != len(self._open):
            self.require(False, f"no event accounts for {sorted(live.keys() ^ self._open.keys())}")
        for book in books:
            for order in (*book.sides[1], *book.sides[-1], *book.held):
                if order.open != (owed := self._open.get(order.id, 0)):
                    self.require(
                        False, f"{order.id} has {order.open} open, and its events say {owed}"
                    )

    def _spend(self, id: str, qty: int) -> None:
        left = self._open.pop(id, 0) - qty
        self.require(qty > 0 and left >= 0, f"{id} gave up {qty}, and had {left + qty}")
        if left > 0:
            self._open[id] = left


class LimitsHold(vk.Invariant[None]):
    """No order trades or rests beyond its limit, or on the wrong side."""

    def on_event(self, event: vk.Event) -> None:
        if isinstance(event, vk.Traded):
            for order in self.parties(event):
                self._check(order, event.price)
                named = event.buy if order.side is vk.Side.BUY else event.sell
                self.require(named == order.id, f"{order.id} is on the wrong side of a trade")
        elif isinstance(event, vk.Rested | vk.Repriced):
            self._check(self.exchange.orders[event.id], event.price)

    def _check(self, order: vk.Order, price: vk.Price) -> None:
        if not order.side.reaches(order.limit, price):
            self.require(False, f"{order.id} at {vk.format_price(price)}")


class IndexAgreesWithBooks(vk.Invariant[None]):
    """Each live order is held or resting, in just the queues that its quantity belongs in."""

    def start(self) -> None:
        self._seen: list[str] = []

    def on_event(self, event: vk.Event) -> None:
        if isinstance(event, vk.Accepted | vk.Replaced | vk.Rested | vk.Repriced):
            self._seen.append(event.id)

    def after(self, books: Sequence[vk.Book]) -> None:
        placed: set[vk.Order] = set()
        for book in books:
            for order in book.held:
                self.require(
                    order.custody is not None and not order.resting, f"{order.id} is adrift"
                )
            placed.update(book.held, *(self._check_ladder(book, side) for side in _SIDES))
        live = self.exchange.orders
        for order in placed:
            if live.get(order.id) is not order:
                self.require(False, f"{order.id} is on a book but not in the index")
        for id in self._seen:
            self.require(id not in live or live[id] in placed, f"{id} is live, but on no book")
        self._seen.clear()

    def _check_ladder(self, book: vk.Book, side: vk.Side) -> dict[vk.Order, int]:
        ladder = book.sides[side]
        queued: dict[vk.Order, int] = {}
        queues = list(ladder.queues())
        for queue in queues:
            for order in queue.orders:
                displayed = queue.tier is vk.Tier.DISPLAYED
                offered = order.shown if displayed else order.open - order.shown
                queued[order] = queued.get(order, 0) + offered
                if not order.resting or order.price != queue.price or order.side is not side:
                    self.require(False, f"{order.id} is misfiled")
        for order, qty in queued.items():
            if qty != order.open:
                self.require(False, f"{order.id} offers {qty} of {order.open}")
        best = side.best(*(queue.price for queue in queues))
        top = side.best(*(order.display_price for order in queued if order.shown))
        self.require(
            (ladder.best, ladder.top) == (best, top), f"{book.symbol} has a stale best price"
        )
        return queued


class TradesOnlyWhileOpen(vk.Invariant[None]):
    """Nothing trades here between a series' halt or close and its reopening."""

    def start(self) -> None:
        self._stopped: dict[str, bool] = {}

    def on_event(self, event: vk.Event) -> None:
        if isinstance(event, vk.StateChanged):
            self._stopped[event.series] = event.state is not vk.State.OPEN
        elif isinstance(event, vk.Traded) and event.market is None:
            self.require(not self._stopped.get(event.series), f"{event.series} did")


class OnlyWhatIsDeclared(vk.Invariant[None]):
    """Every event, rule and reason code has been declared by a plugin of the venue."""

    def start(self) -> None:
        plugins = self.venue.plugins.values()
        self._events = {*BUILTIN, *(event for plugin in plugins for event in plugin.events)}
        self._reasons = {None, *KERNEL_REASONS, *(r for plugin in plugins for r in plugin.reasons)}

    def on_event(self, event: vk.Event) -> None:
        if type(event) not in self._events:
            self.require(False, f"the event {type(event).__name__} is not")
        if (reason := getattr(event, "reason", None)) not in self._reasons:
            self.require(False, f"the reason {reason} is not")
        for rule in event.rules:
            if rule.partition(":")[0] not in self.venue.rules:
                self.require(False, f"the rule {rule} is not")


class FeedRebuildsTheBook(vk.Invariant[None]):
    """The public feed gives just what is displayed, at each price and in time order."""

    def start(self) -> None:
        self._depth = vk.feed.Depth()
        self.venue.subscribe(self._depth.update)

    def after(self, books: Sequence[vk.Book]) -> None:
        for book in books:
            for ladder in book.sides.values():
                side = ladder.side
                by_time = sorted(ladder.displayed(), key=attrgetter("stamp"))
                orders = sorted(by_time, key=attrgetter("display_price"), reverse=side > 0)
                displayed = [(order.display_price, order.shown) for order in orders]
                if (rebuilt := self._depth.orders(book.symbol, side)) != displayed:
                    self.require(False, f"{book.symbol} shows {displayed}, and the feed {rebuilt}")


KERNEL_INVARIANTS = (
    QuantityIsConserved,
    LimitsHold,
    IndexAgreesWithBooks,
    TradesOnlyWhileOpen,
    OnlyWhatIsDeclared,
    FeedRebuildsTheBook,
)
