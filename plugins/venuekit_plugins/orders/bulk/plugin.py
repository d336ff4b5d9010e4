"""The `bulk` plugin."""

from functools import partial

from attrs import evolve, field, frozen, validators

import venuekit as vk
from venuekit_plugins.orders.bulk.message import FORM, Bulk, Quote

RULES = (
    vk.Rule(
        "BULK-1",
        vk.Source.FILING,
        "EDGX Rule 21.1(j)(3)",
        "One message enters, changes or pulls bids and offers, up to a number that the venue sets. "
        "Each is handled as a limit order or, from a market maker, as a quote.",
        "Each series counts as two, pulled sides included, against the limit of every class named.",
        summary="Each bid and offer in a bulk message is handled as a limit order.",
    ),
    vk.Rule(
        "BULK-2",
        vk.Source.FILING,
        "EDGX Rule 21.1(j)(3)(A)(ii)",
        "The message must be post-only or book-only, and only a market maker with an appointment "
        "in the class may choose book-only.",
        summary="A bulk message must be post-only or, from an appointed market maker, book-only.",
    ),
    vk.Rule(
        "BULK-3",
        vk.Source.FILING,
        "EDGX Rules 21.1(i)(1) and 21.1(l)",
        "All of a bulk message's entries are subject to Price Adjust or, if it says so, all to "
        "Cancel Back.",
        summary="A bulk message's entries are all repriced or, if it says so, all cancelled back.",
    ),
    vk.Rule(
        "BULK-4",
        vk.Source.FILING,
        "EDGX Rule 21.1(j)(3)(A)(iv)",
        "What is left of a book-only entry is cancelled where it would trade with a market maker.",
        summary="A book-only bulk entry is cancelled rather than trade with a market maker.",
    ),
    vk.Rule(
        "BULK-5",
        vk.Source.SPECIFICATION,
        "Cboe Options BOE specification 2.10.11",
        "A bulk message's trade-prevention modifier may only be `newest`, `oldest` or `both`.",
        summary="A bulk message may only use the trade-prevention modifiers newest, oldest and "
        "both.",
    ),
    vk.Rule(
        "BULK-6",
        vk.Source.SPECIFICATION,
        "Cboe Options BOE specification 2.10.11",
        "A side that is unchanged, or only smaller, keeps its place. A bad entry is rejected "
        "alone, and the quote that it would have changed is cancelled.",
        "A firm has one bid and one offer in a series. Both old sides leave, and whatever they "
        "held back moves, before a new one can trade.",
        summary="A firm has one bid and one offer in a series, so a new entry takes the old one's "
        "place.",
    ),
)

_BUY, _SELL = vk.Side
_PULLED = vk.Interest(0, 0)
_LOWEST_LIMIT = 2  # that a venue may set on a message's entries


@frozen
class BulkSettings(vk.Settings):
    """`max-entries` is the most bids and offers in one message, counting those pulled."""

    max_entries: int = field(default=1000, validator=validators.ge(_LOWEST_LIMIT))


class NeverTakesFromMarketMakers(vk.Invariant["BulkMessages"]):
    """A bulk entry never routes, and never takes from a market maker."""

    def on_event(self, event: vk.Event) -> None:
        if isinstance(event, vk.Traded) and event.taker is not None:
            by_side = {order.side: order for order in self.parties(event)}
            taker, maker = by_side.get(event.taker), by_side.get(event.taker.opposite)
            if taker is not None and "bulk" in taker.instructions:
                allowed = maker is not None and maker.capacity != vk.Capacity.MARKET_MAKER
                self.require(allowed, f"{taker.id} did")


class BulkMessages(vk.Plugin[BulkSettings]):
    """Bulk messages: many bids and offers, entered, changed or pulled at once."""

    name = "bulk"
    suite = "venuekit_conformance:suites/bulk"
    marks_stage = vk.Stage.TERMS
    excuses = {}
    refers_to = {
        "aon": "AON-5",
        "post-only": "BULK-2",
        "linkage": "BULK-2",
        "cancel-back": "BULK-3",
        "mtp": "BULK-5",
    }
    rules = RULES
    reasons = {
        "aon-conflict": "An all-or-none order is post-only, super-aggressive, or sent in bulk.",
        "bulk-instruction": "A bulk message must be post-only or book-only.",
        "bulk-mtp": "A bulk message may not use this trade-prevention modifier.",
        "bulk-strategy": "A bulk message may not quote a strategy.",
        "bulk-too-large": "The message has more bids and offers than the venue allows.",
        "entry-rejected": "The entry that would have changed this quote was rejected.",
        "market-maker-contra": "A book-only bulk entry would have traded with a market maker.",
        "not-appointed": "Only a market maker appointed in the class may send book-only entries.",
        "pulled": "A bulk message withdrew this side.",
        "requoted": "A bulk message put a new entry in this one's place.",
    }
    instructions = (vk.Instruction("bulk", "An entry of a bulk message.", internal=True),)
    invariants = (NeverTakesFromMarketMakers,)
    defaults = BulkSettings()

    def __init__(self) -> None:
        self._harmless: set[frozenset[str]] = set()  # sets of instructions that have passed `vet`

    @vk.command(FORM)
    def receive(self, message: Bulk) -> None:
        if (refusal := self._check(message)) is not None:
            self.exchange.reject(message.id, refusal)
            return
        for quote in message.quotes:
            self.exchange.later(partial(self._update, message, quote))

    @vk.hook
    def admit(self, order: vk.Order) -> vk.Refusal | None:
        if order.limit is None:
            return vk.Refusal("bad-price", "BULK-1")
        if order.book.is_strategy:
            return vk.Refusal("bulk-strategy", "BULK-1")
        if "book-only" in order.instructions and not (
            order.capacity == vk.Capacity.MARKET_MAKER
            and self.venue.appointed(order.firm, order.book.option_class)
        ):
            return vk.Refusal("not-appointed", "BULK-2")
        order.set_traits(
            "BULK-3", may_reprice="cancel-back" not in order.instructions, role="quote"
        )
        return None

    @vk.hook
    def vet(self, order: vk.Order) -> vk.Refusal | None:
        """AON-5, for whatever order type fills whole."""
        if order.min_trade:
            return vk.Refusal("aon-conflict", "AON-5" if "aon" in self.venue.plugins else "BULK-1")
        return None

    @vk.hook
    def screen(self, incoming: vk.Order, resting: vk.Order, plan: vk.Plan) -> vk.Prevent | None:
        takes = "bulk" in incoming.instructions and incoming.may_take
        if takes and resting.capacity == vk.Capacity.MARKET_MAKER:
            return vk.Prevent("BULK-4", "market-maker-contra", incoming=plan.left(incoming))
        return None

    @vk.hook
    def save_state(self) -> None:
        """It remembers only what it can work out again."""

    def _check(self, message: Bulk) -> vk.Refusal | None:
        words = message.instructions
        entries = 2 * len(message.quotes)
        for quote in message.quotes if entries > _LOWEST_LIMIT else ():
            book = self.exchange.find(quote.series)
            settings = self.venue.settings(self, book.option_class if book else None)
            if entries > settings.max_entries:
                return vk.Refusal("bulk-too-large", "BULK-1")
        if "aon" in words and "aon" in self.venue.plugins:
            return vk.Refusal("aon-conflict", "AON-5")
        if "post-only" not in words and "book-only" not in words:
            return vk.Refusal("bulk-instruction", "BULK-2")
        if words.get("mtp") in ("smallest", "decrement"):
            return vk.Refusal("bulk-mtp", "BULK-5")
        return self._vet_instructions(message)

    def _vet_instructions(self, message: Bulk) -> vk.Refusal | None:
        """Try one entry, so that a message which is all-or-none by its traits is rejected whole."""
        if (words := frozenset(message.instructions)) in self._harmless:
            return None
        for quote in message.quotes:
            book = self.exchange.find(quote.series)
            entries = self._entries(message, quote, book)
            for entry, interest in zip(entries, (quote.bid, quote.offer), strict=True):
                if book is None or interest is None:
                    continue
                trial = self.exchange.prepare(evolve(entry, id=""), book)
                if isinstance(trial, vk.Order):
                    self._harmless.add(words)
                    return None
                if trial.reason == "aon-conflict":
                    return trial
        return None

    def _update(self, message: Bulk, quote: Quote) -> None:
        """BULK-6: deal with both old sides, and only then enter the new."""
        exchange = self.exchange
        book = exchange.find(quote.series)
        fresh = []
        for entry in self._entries(message, quote, book):
            if book is None:
                exchange.reject(entry.id, vk.Refusal("unknown-series", "BULK-6"), entry)
            elif (order := self._displace(entry, book)) is not None:
                fresh.append(order)
        for order in fresh:
            if order.may_take:
                exchange.settle()  # as for a replace (BOOK-3)
                break
        for order in fresh:
            exchange.accept(order, vk.Accepted(exchange.now, order.id, rules=("BULK-1",)))
            exchange.enter(order)

    def _displace(self, entry: vk.NewOrder, book: vk.Book) -> vk.Order | None:
        """Keep, shrink or cancel the firm's old entry. Return the new one if it must be entered."""
        exchange = self.exchange
        old = exchange.orders.get(entry.id)
        if old is not None and not ("bulk" in old.instructions and old.firm == entry.firm):
            old = None
        if not entry.qty:
            if old is not None:
                exchange.cancel(old, "pulled", "BULK-1")
            return None
        if (
            old
            and entry.price == old.limit
            and 0 < entry.qty <= old.open
            and (entry.capacity, entry.instructions) == (old.capacity, old.instructions)
        ):
            if entry.qty < old.open:
                exchange.replace(vk.Replace(entry.id, old.filled + entry.qty, old.limit))
            return None
        if not isinstance(new := exchange.prepare(entry, book, old), vk.Order):
            exchange.reject(entry.id, new, entry)
            if old is not None:
                exchange.cancel(old, "entry-rejected", "BULK-6")
            return None
        if old is not None:
            exchange.cancel(old, "requoted", "BULK-6")
        return new

    def _entries(
        self, message: Bulk, quote: Quote, book: vk.Book | None
    ) -> tuple[vk.NewOrder, vk.NewOrder]:
        """The quote's bid and offer. A side that is pulled has a size of 0."""
        firm, capacity = message.firm or message.id, message.capacity
        if not capacity:
            appointed = book is not None and self.venue.appointed(firm, book.option_class)
            capacity = "market-maker" if appointed else "firm"
        id, series = f"{firm}.{quote.series.upper()}", quote.series if book is None else book.symbol
        bid, offer = quote.bid or _PULLED, quote.offer or _PULLED
        words = {**message.instructions, "bulk": True}
        return (
            vk.NewOrder(f"{id}.bid", series, _BUY, bid.qty, bid.price, firm, capacity, words),
            vk.NewOrder(
                f"{id}.offer", series, _SELL, offer.qty, offer.price, firm, capacity, words
            ),
        )
