"""Making the public feed from what the kernel displays."""

from collections.abc import Callable, Iterator

from attrs import define

from venuekit import feed
from venuekit.kernel.events import Event, StateChanged, Traded
from venuekit.kernel.exchange import Exchange
from venuekit.kernel.orders import Order
from venuekit.venue.audience import Audience

PUBLIC = (Traded, StateChanged)  # the events that are news in themselves


@define
class _Displayed:
    ref: int
    qty: int


class Publisher:
    """It exists only while someone subscribes, so the feed costs other venues nothing."""

    def __init__(self, exchange: Exchange) -> None:
        self.subscribers = Audience[feed.Message](exchange)
        self._exchange = exchange
        self._displayed: dict[Order, _Displayed] = {}
        self._refs = 0
        for order in sorted(exchange.orders.values(), key=lambda order: order.stamp):
            self.redisplay(order)

    def subscribe(self, subscriber: Callable[[feed.Message], None]) -> None:
        for message in self._snapshot():
            subscriber(message)
        self.subscribers.add(subscriber)

    def redisplay(self, order: Order) -> None:
        """Whatever moves or refills an order takes its old display away first."""
        was = self._displayed.get(order)
        if was is None:
            if order.shown:
                self._refs += 1
                self._displayed[order] = _Displayed(self._refs, order.shown)
                self.subscribers.show(self._add(order))
        elif not order.shown:
            del self._displayed[order]
            self.subscribers.show(feed.Delete(self._exchange.now, was.ref))
        elif order.shown < was.qty:
            less, was.qty = was.qty - order.shown, order.shown
            self.subscribers.show(feed.Reduce(self._exchange.now, was.ref, less))

    def observe(self, event: Event) -> None:
        if isinstance(event, Traded) and event.market is None:
            self.subscribers.show(feed.Trade(event.time, event.series, event.price, event.qty))
        elif isinstance(event, StateChanged):
            self.subscribers.show(feed.Status(event.time, event.series, event.state))

    def _snapshot(self) -> Iterator[feed.Message]:
        for book in self._exchange.books.values():
            yield feed.Status(self._exchange.now, book.symbol, book.state)
        yield from map(self._add, self._displayed)

    def _add(self, order: Order) -> feed.Add:
        assert order.display_price is not None
        shown, now = self._displayed[order], self._exchange.now
        return feed.Add(
            now, shown.ref, order.book.symbol, order.side, order.display_price, shown.qty
        )
