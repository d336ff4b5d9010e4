"""One auction: its start notice, its timer, its hidden responses, and cleaning up."""

from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar

import venuekit as vk
from venuekit_plugins.auctions.auction.events import AuctionEnded, AuctionStarted

if TYPE_CHECKING:
    from venuekit_plugins.auctions.auction.auctioneer import Auctioneer


class Auction(vk.Custody):
    """One order's auction. It starts when it gets custody of the order; its id is the order's.

    Subclass it, name the rules, and write `conclude`.
    """

    start_rules: ClassVar[tuple[str, ...]] = ()
    end_rules: ClassVar[tuple[str, ...]] = ()  # for the timer, a halt or the close
    response_rules: ClassVar[tuple[str, ...]] = ()  # for refusing and cancelling responses
    withdrawal_rules: ClassVar[tuple[str, ...]] = ()  # for its order being cancelled or replaced

    def __init__(self, plugin: "Auctioneer[Any]", order: vk.Order, price: vk.Price | None) -> None:
        self.plugin = plugin
        self.exchange = plugin.exchange
        self.order = order
        self.book = order.book
        self.side = order.side
        self.price = price
        self.running = False
        self._responses = _Responses(self)
        self._timer: vk.Timer | None = None
        self._number = 0  # its name on the public feed

    @property
    def responses(self) -> list[vk.Order]:
        """The live responses, oldest first."""
        return list(self._responses.orders)

    def conclude(self, reason: str) -> None:
        """Trade the order, then release or cancel what is left of it. By default, only release.

        `reason` is `timer`, `halted` (when it must not trade), `closed`, or whatever was given to
        `end`. The responses are still live, and are cancelled once the order has been dealt with.
        """
        self.exchange.release(self.order)

    def check(self, response: vk.Order) -> vk.Refusal | None:
        """Refuse a response, or give it traits, as an `admit` hook would."""
        return None

    def end(self, reason: str, *rules: str) -> None:
        """End the auction now, if it is still running."""
        if self.running:
            self._stop(reason, rules or self.end_rules)
            self.conclude(reason)

    def received(self, order: vk.Order) -> None:
        exchange, self.running = self.exchange, True
        self.plugin.auctions._add(self)
        terms = order.id, self.book.symbol, self.side, order.open, self.price, self.plugin.name
        exchange.emit(AuctionStarted(exchange.now, *terms, rules=self.start_rules))
        self._announce(order.open)
        due = exchange.now + self.plugin.settings(self.book).period
        self._timer = exchange.at(due, partial(self.end, "timer"))

    def filled(self, order: vk.Order) -> None:
        if self.running:
            self._stop("filled", ())

    def lost(self, order: vk.Order) -> None:
        if self.running:
            self._stop("withdrawn", self.withdrawal_rules)

    def _stop(self, reason: str, rules: tuple[str, ...]) -> None:
        exchange, self.running = self.exchange, False
        self.plugin.auctions._remove(self)
        exchange.timers.stop(self._timer)
        exchange.emit(AuctionEnded(exchange.now, self.order.id, reason, rules=rules))
        self._announce(None)
        exchange.later(self._cancel_responses)

    def _announce(self, qty: int | None) -> None:
        names = self._number, self.book.symbol, self.running, self.plugin.name
        terms = (self.side, qty, self.price) if self.running else ()
        self.plugin.venue.announce(vk.feed.Auction(self.exchange.now, *names, *terms))

    def _cancel_responses(self) -> None:
        for response in self.responses:
            self.exchange.cancel(response, "auction-over", *self.response_rules)


class _Responses(vk.Custody):
    def __init__(self, auction: Auction) -> None:
        self.plugin = auction.plugin
        self.orders: dict[vk.Order, None] = {}

    def received(self, order: vk.Order) -> None:
        self.orders[order] = None
        self.plugin.exchange.touch(order.book)

    def lost(self, order: vk.Order) -> None:
        del self.orders[order]
