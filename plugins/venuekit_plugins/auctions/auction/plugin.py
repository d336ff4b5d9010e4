"""The `auction` plugin: it takes responses, and knows which auctions are running."""

from collections.abc import Sequence

from attrs import evolve

import venuekit as vk
from venuekit_plugins.auctions.auction.auction import Auction
from venuekit_plugins.auctions.auction.events import AuctionEnded, AuctionStarted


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
    marks_stage = vk.Stage.RESPONSES
    excuses = {}
    refers_to = {"time-in-force": "TIF-1", "min-qty": "MIN-1", "aon": "AON-1", "bulk": "BULK-1"}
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
    precedes = ("opening", "time-in-force", "complex")

    def __init__(self) -> None:
        self._by_id: dict[str, Auction] = {}
        self._by_book: dict[vk.Book, list[Auction]] = {}
        self._started = 0

    def find(self, id: str) -> Auction | None:
        return self._by_id.get(id)

    def within(self, book: vk.Book) -> list[Auction]:
        """The auctions running in a book, oldest first."""
        return list(self._by_book.get(book, ()))

    def _add(self, auction: Auction) -> None:
        self._by_id[auction.order.id] = auction
        self._by_book.setdefault(auction.book, []).append(auction)
        auction.plugin.watch(auction.book)
        self._started += 1
        auction._number = self._started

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
        # These words are refused here, ahead of whatever else their own plugins might object to.
        immediate = words.get("tif") in ("ioc", "fok", "now", "opg")
        if order.limit is None or immediate or words.keys() & {"min-qty", "aon", "bulk"}:
            return vk.Refusal("bad-response", auction.response_rules)
        order.set_traits(next(iter(auction.response_rules), ""), role="response")
        return auction.check(order)

    @vk.hook
    def vet(self, order: vk.Order) -> vk.Refusal | None:
        """A response may not be immediate or contingent, whichever plugin has made it so."""
        if order.min_fill or order.min_trade or not order.may_rest:
            auction = self._by_id[order.instructions["auction"]]
            return vk.Refusal("bad-response", auction.response_rules)
        return None

    @vk.hook
    def intercept(self, order: vk.Order) -> vk.Custody:
        return self._by_id[order.instructions["auction"]]._responses

    @vk.hook
    def save_state(self) -> int:
        return self._started

    @vk.hook
    def restore_state(self, state: int) -> None:
        self._started = state

    @vk.hook
    def recall(self, event: vk.Event) -> None:
        if isinstance(event, AuctionStarted):
            self._started += 1

    @vk.hook
    def transition(self, book: vk.Book, state: vk.State) -> None:
        for auction in self.within(book):
            auction.end(state.value)
