"""The start notice, the timer, hidden responses, early ends and cleaning up."""

from collections.abc import Sequence
from functools import cached_property, partial
from typing import Any, ClassVar, TypeVar

from attrs import define, evolve, field, frozen

import venuekit as vk

MAX_PERIOD = vk.duration("1s")


def check_period(_settings: object, _field: object, period: vk.Duration) -> None:
    if not 0 < period <= MAX_PERIOD:
        raise ValueError("the period must be longer than zero, and at most 1s")


@frozen
class AuctionSettings(vk.Settings):
    """`period` is how long the auction runs: at most a second."""

    period: vk.Duration = field(default=vk.duration("100ms"), validator=check_period)


S = TypeVar("S", bound=AuctionSettings)


@define
class AuctionStarted(vk.Event):
    id: str
    series: str
    side: vk.Side
    qty: int
    price: vk.Price | None
    kind: str


@define
class AuctionEnded(vk.Event):
    id: str
    reason: str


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
        exchange.later(self._cancel_responses)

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


class ResponsesStayHidden(vk.Invariant["Auctions"]):
    """No response is put on the book, or outlives its auction."""

    def after(self, books: Sequence[vk.Book]) -> None:
        for book in books:
            for order in book.held:
                if "auction" in order.instructions:
                    auction = self.plugin.find(order.instructions["auction"])
                    self.require(auction and order in auction.responses, f"{order.id} is left")

    def on_event(self, event: vk.Event) -> None:
        if isinstance(event, vk.Rested):
            order = self.exchange.orders[event.id]
            self.require("auction" not in order.instructions, f"{order.id} rested")


_AUCTION_ID = evolve(vk.kinds.LIVE_ID, draw=lambda dice: dice.live_id(held=True))


class Auctions(vk.Plugin):
    """The foundation of the timed auctions: it takes responses, and knows which are running."""

    name = "auction"
    suite = "venuekit_conformance:suites/auction"
    reasons = {
        "auction-over": "The auction ended with this response or initiating order unfilled.",
        "bad-response": "A response must have a limit, and may not be immediate or contingent.",
        "filled": "The auction ended because its order was filled.",
        "timer": "The auction ran for its full period.",
        "unknown-auction": "No auction with this id is running in this series.",
        "withdrawn": "The auction ended because its order was cancelled or replaced.",
        "wrong-side": "A response must be on the other side from the auctioned order.",
    }
    instructions = (vk.Instruction("auction", "Respond to this order's auction.", _AUCTION_ID),)
    events = (AuctionStarted, AuctionEnded)
    invariants = (ResponsesStayHidden,)
    precedes = ("opening", "time-in-force", "coa", "complex")

    def __init__(self) -> None:
        self._by_id: dict[str, Auction] = {}
        self._by_book: dict[vk.Book, list[Auction]] = {}

    def find(self, id: str) -> Auction | None:
        return self._by_id.get(id)

    def within(self, book: vk.Book) -> list[Auction]:
        """The auctions running in a book, oldest first."""
        return list(self._by_book.get(book, ()))

    def _add(self, auction: Auction) -> None:
        self._by_id[auction.order.id] = auction
        self._by_book.setdefault(auction.book, []).append(auction)
        auction.plugin.watch(auction.book)

    def _remove(self, auction: Auction) -> None:
        del self._by_id[auction.order.id]
        self._by_book[auction.book].remove(auction)
        auction.plugin.watch(auction.book, bool(auction.plugin.running(auction.book)))

    @vk.hook
    def translate(self, command: vk.Command) -> vk.Command | None:
        """A response that names no series is for its auction's."""
        if isinstance(command, vk.NewOrder) and command.series is None:
            auction = self.find(str(command.instructions.get("auction")))
            if auction is not None and "auction" in command.instructions:
                return evolve(command, series=auction.book.symbol)
        return None

    @vk.hook
    def admit(self, order: vk.Order) -> vk.Refusal | None:
        words = order.instructions
        auction = self.find(words["auction"])
        if auction is None or auction.book is not order.book:
            return vk.Refusal("unknown-auction")
        if order.side is auction.side:
            return vk.Refusal("wrong-side", auction.response_rules)
        immediate = words.get("tif") in ("ioc", "fok", "now", "opg")
        if order.limit is None or immediate or words.keys() & {"min-qty", "aon", "bulk"}:
            return vk.Refusal("bad-response", auction.response_rules)
        return auction.check(order)

    @vk.hook
    def intercept(self, order: vk.Order) -> vk.Custody:
        return self._by_id[order.instructions["auction"]]._responses

    @vk.hook
    def transition(self, book: vk.Book, state: vk.State) -> None:
        for auction in self.within(book):
            auction.end(state.value)


class Auctioneer(vk.Plugin[S]):
    """The base of a plugin that runs auctions. It watches a book while it runs one there."""

    requires: ClassVar[tuple[str, ...]] = ("auction",)
    follows: ClassVar[tuple[str, ...]] = ("auction", "opening")
    defaults: S = AuctionSettings()  # type: ignore[assignment]

    @cached_property
    def auctions(self) -> Auctions:
        return self.venue.plugin(Auctions)

    def running(self, book: vk.Book) -> list[Any]:
        """This plugin's auctions in a book, oldest first."""
        return [auction for auction in self.auctions.within(book) if auction.plugin is self]
