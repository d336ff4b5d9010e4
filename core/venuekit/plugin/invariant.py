"""The base of a check that must hold whatever commands a venue is given."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from venuekit.kernel.book import Book
from venuekit.kernel.events import Event, Traded
from venuekit.kernel.orders import Order

if TYPE_CHECKING:
    from venuekit.venue.venue import Venue

P = TypeVar("P")


class Invariant(Generic[P]):
    """Its docstring says what it stands for. It is made only for a venue that is being checked."""

    def __init__(self, venue: "Venue", plugin: P, broken: list[str]) -> None:
        self.venue = venue
        self.exchange = venue.exchange
        self.plugin = plugin
        self._broken = broken
        self.start()

    def start(self) -> None:
        """Set up whatever the check needs to remember."""

    def on_event(self, event: Event) -> None:
        """Called as each event is emitted. A trade or a cancel has not yet changed its orders."""

    def after(self, books: Sequence[Book]) -> None:
        """Called when a command is over, with the books that it may have changed."""

    def require(self, holds: Any, detail: str) -> None:
        if not holds:
            claim = (type(self).__doc__ or type(self).__name__).strip().splitlines()[0]
            self._broken.append(f"{claim.rstrip('.')}: {detail}")

    def parties(self, trade: Traded) -> list[Order]:
        """The orders in this trade, leaving out any that trades in this series only as a leg."""
        orders = (self.exchange.orders.get(id) for id in (trade.buy, trade.sell) if id is not None)
        return [
            order for order in orders if order is not None and order.book.symbol == trade.series
        ]
