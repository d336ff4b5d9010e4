"""A client's orders and quotes, as commands."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import Any

from attrs import define, evolve

import venuekit as vk
from venuekit_plugins.auctions.complex import DefineStrategy
from venuekit_plugins.orders.bulk import Bulk, Quote
from venuekit_plugins.risk.firm_controls import RiskReset
from venuekit_tools.journal.venue import syntax
from venuekit_tools.serve.fix import instructions, series
from venuekit_tools.serve.fix.client_orders import ClientOrder, ClientOrders, Request
from venuekit_tools.serve.fix.fields import Body, Refused
from venuekit_tools.serve.fix.series import NO_SYMBOL
from venuekit_tools.serve.fix.session.ports import Reject
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import OrdType, Reason

# Each is applied before the next is worked out. One with no request only prepares the way.
Steps = Iterator[tuple[vk.Command, Request | None]]

_ONLY_ON_A_CROSS = Tag.AUTO_MATCH, Tag.AUTO_MATCH_PRICE, Tag.LAST_PRIORITY, Tag.CROSS_TYPE
_IS_FIRM_WIDE = {"S": False, "F": True}


@define
class Translator:
    """Reads one message. A client is always its own firm, and its name prefixes its ids."""

    venue: vk.Venue
    client: str
    body: Body
    zero: int  # when the venue's clock began, in epoch time
    auction_order: Callable[[str], str]
    orders: ClientOrders

    def single(self) -> Steps:
        """NewOrderSingle. A response may leave its series out, to mean its auction's."""
        body = self.body
        if body.is_set(Tag.NO_LEGS):
            yield from self.multileg()
            return
        if body.get(Tag.LEG_SYMBOL) is not None:
            raise Refused("unsupported", "legs without NoLegs")
        unnamed = (
            body.get(Tag.AUCTION_ID) is not None
            and body.get(Tag.SYMBOL) in (None, NO_SYMBOL)
            and body.get(Tag.SECURITY_ID) is None
        )
        name = None if unnamed else series.named(body, self.venue)
        book = self.venue.exchange.find(name) if body.get(Tag.ROUTING_INST) else None
        order, words = self._order(name, multileg=bool(book and book.is_strategy))
        request = self._request(order, words)
        yield from self.risk_resets([name])
        yield order, request

    def multileg(self) -> Steps:
        """NewOrderMultileg. Its strategy is listed, under a name made from its legs, if need be."""
        body = self.body
        body.text(Tag.NO_LEGS)
        entries = series.leg_entries(body)
        if not (legs := series.legs(entries, self.venue)):
            raise Reject(Tag.NO_LEGS, Reason.WRONG_VALUE, "A multileg order needs its legs")
        order, words = self._order(name := series.strategy_name(legs), multileg=True)
        references = {}
        for entry, (ratio, symbol) in zip(entries, legs, strict=True):
            if entry.get(Tag.LEG_QTY) and entry.qty(Tag.LEG_QTY) != abs(ratio) * order.qty:
                raise Refused("bad-quantity", "687 is not the leg's ratio times 38")
            if entry.get(Tag.LEG_REF_ID) is not None:
                references[symbol] = entry.name(Tag.LEG_REF_ID)
        if self._book(order)[0] is None:
            yield DefineStrategy(name, legs), self._request(order, words)
        request = self._request(order, words)
        request.orders[0].multileg, request.orders[0].leg_references = True, references
        named = self.venue.exchange.find(body.get(Tag.SYMBOL) or NO_SYMBOL)
        if named and named.is_strategy and named.symbol != request.orders[0].series:
            raise Refused("other-legs", f"they are not those of {named.symbol}")
        yield from self.risk_resets([legs[0][1]])
        yield order, request

    def risk_resets(self, symbols: Iterable[str | None]) -> Steps:
        """Cboe's RiskReset: `S` for the class of each series, and `F` for the whole firm."""
        if (letters := self.body.get(Tag.RISK_RESET)) is None:
            return
        firm_wide = {
            self.body.choice(Tag.RISK_RESET, _IS_FIRM_WIDE, x, valid="CEGT") for x in letters
        }
        books = [book for book in map(self.venue.exchange.find, symbols) if book is not None]
        if not books:
            raise Refused("unknown-series", "a risk reset needs a listed series")
        if False in firm_wide:
            for option_class in dict.fromkeys(book.option_class for book in books):
                yield RiskReset(self.client, option_class), None
        if True in firm_wide:
            yield RiskReset(self.client), None

    def mass_quote(self) -> Steps:
        """MassQuote. It is post-only unless it says otherwise, and a side left out is pulled."""
        body, orders = self.body, list[ClientOrder]()
        quotes: dict[str, Quote] = {}
        instructions.require_alike(body, entries := list(_quote_entries(body)))
        self._refuse_any(Tag.AUCTION_ID, Tag.NO_LEGS, *_ONLY_ON_A_CROSS)
        for entry in entries:
            if (symbol := series.named(entry, self.venue)) in quotes:
                raise Reject(
                    Tag.SYMBOL, Reason.WRONG_VALUE, "A mass quote names each series only once"
                )
            bid = _interest(entry, Tag.BID_PX, Tag.BID_SIZE)
            offer = _interest(entry, Tag.OFFER_PX, Tag.OFFER_SIZE)
            quotes[symbol] = Quote(symbol, bid, offer)
            orders += self._quote_sides(quotes[symbol], entry)
        if not quotes:
            raise Reject(
                Tag.NO_QUOTE_ENTRIES, Reason.WRONG_VALUE, "A mass quote needs at least one entry"
            )
        words = self.parse_instructions("buy A 1@1", ()).instructions
        if "book-only" not in words:
            words = {"post-only": True, **words}
        name, capacity = body.name(Tag.QUOTE_ID), instructions.capacity(body)
        bulk = Bulk(f"{self.client}:{name}", list(quotes.values()), self.client, capacity, words)
        if body.get(Tag.ORD_TYPE) not in (None, OrdType.LIMIT):
            raise body.unsupported(Tag.ORD_TYPE)
        echo = instructions.echoed(body)
        for order in orders:
            order.echo = echo
        yield from self.risk_resets(quotes)
        yield bulk, Request(self.client, orders, quote_id=name)

    def _quote_sides(self, quote: Quote, entry: Body) -> Iterator[ClientOrder]:
        sides = (vk.Side.BUY, "bid", quote.bid), (vk.Side.SELL, "offer", quote.offer)
        for side, name, interest in sides:
            if interest is not None:
                id = f"{self.client}.{quote.series}.{name}"
                names = (
                    id,
                    entry.name(Tag.QUOTE_ENTRY_ID),
                    entry.get(Tag.SYMBOL) or quote.series,
                    quote.series,
                )
                yield ClientOrder(
                    self.client, *names, side, interest.qty, interest.price, quote=True
                )

    def _order(self, symbol: str | None, *, multileg: bool) -> tuple[vk.NewOrder, str]:
        """The order, and its instructions as they were written."""
        body = self.body
        id = self.new_id(body.name(Tag.CL_ORD_ID))
        terms = id, symbol, body.side(), body.qty(Tag.ORDER_QTY), body.limit()
        self._refuse_any(*_ONLY_ON_A_CROSS)
        written, capacity = (
            instructions.words(body, self.zero, multileg=multileg),
            instructions.capacity(body),
        )
        words: dict[str, Any] = {}
        if written:
            parsed = self.parse_words("buy A 1@1", written, ("capacity",))
            if capacity not in (None, parsed.capacity) and "capacity=" in written:
                raise Refused("bad-instruction", "9800 gives another capacity")
            words, capacity = dict(parsed.instructions), capacity or parsed.capacity
        if (auction := body.get(Tag.AUCTION_ID)) is not None:
            words["auction"] = self.auction_order(auction)
        order = vk.NewOrder(*terms, self.client, capacity or "firm")
        if words:
            order.instructions = words
        return order, written

    def _refuse_any(self, *tags: int) -> None:
        for tag in tags:
            if self.body.get(tag) not in (None, "N") and self.body.is_set(tag):
                raise self.body.unsupported(tag)

    def parse_instructions(self, stem: str, options: tuple[str, ...]) -> Any:
        words = instructions.words(self.body, self.zero, cross="sweep" in options)
        return self.parse_words(stem, words, options)

    def parse_words(self, stem: str, words: str, options: tuple[str, ...]) -> Any:
        """Read the instructions as a script would. Of its other options, only these are allowed."""
        bare = self.venue.language.parse(stem)
        if not words:
            return bare
        try:
            with syntax():
                parsed: Any = self.venue.language.parse(f"{stem} {words}")
        except vk.InputError as error:
            raise Reject(Tag.INSTRUCTIONS, Reason.WRONG_VALUE, str(error)) from None
        defaults = {name: getattr(bare, name) for name in ("instructions", *options)}
        if evolve(parsed, **defaults) != bare:
            raise Reject(
                Tag.INSTRUCTIONS, Reason.WRONG_VALUE, "Only instructions may be given here"
            )
        resolved = {
            name: self._resolve_id(name, value) for name, value in parsed.instructions.items()
        }
        return evolve(parsed, instructions=resolved)

    def _resolve_id(self, instruction: str, value: Any) -> Any:
        """An instruction can name an auction, or one of the client's orders, but not another's."""
        if instruction == "auction":
            return self.auction_order(value)
        kind = self.venue.language.instructions[instruction].kind
        if kind.hint != vk.kinds.LIVE_ID.hint:
            return value
        order = self.orders.named(self.client, value)
        return order.id if order else f"{self.client}:{value}"

    def new_id(self, clordid: str) -> str:
        return self.orders.new_id(self.client, clordid)

    def _book(self, order: vk.NewOrder) -> tuple[vk.Book | None, vk.Side]:
        """Where the order will really go, and on which side."""
        exchange = self.venue.exchange
        if order.series not in exchange.books:
            with suppress(Exception):  # a faulty plugin fails again, and is blamed, on the command
                order = exchange.translate(order)
        return exchange.find(order.series), order.side

    def _request(self, order: vk.NewOrder, words: str) -> Request:
        known = self.client_order(order, self.body.text(Tag.CL_ORD_ID), self.body)
        known.words, known.capacity = words, str(order.capacity)
        if self.body.is_set(Tag.STOP_PX):
            known.stop = order.instructions.get("stop")
        return Request(self.client, [known])

    def client_order(self, order: vk.NewOrder, clordid: str, fields: Body) -> ClientOrder:
        symbol = self.body.get(Tag.SYMBOL)
        book, side = self._book(order)
        listed = book.symbol if book else order.series or NO_SYMBOL
        return ClientOrder(
            self.client,
            order.id,
            clordid,
            symbol or order.series or listed,
            listed,
            order.side,
            order.qty,
            order.price,
            side * order.side,
            multileg=bool(book and book.is_strategy),
            echo=instructions.echoed(fields),
            keeps_qty=(self.body.get(Tag.PREVENT_MATCH) or "").startswith("d"),
        )


def _quote_entries(body: Body) -> Iterator[Body]:
    sets = [body]
    if body.get(Tag.NO_QUOTE_SETS):
        sets = body.group(Tag.NO_QUOTE_SETS, Tag.QUOTE_SET_ID)
    for each in sets:
        yield from each.group(Tag.NO_QUOTE_ENTRIES, Tag.QUOTE_ENTRY_ID)


def _interest(entry: Body, price: int, size: int) -> vk.Interest | None:
    absent = entry.get(price) is None and entry.get(size) is None
    if absent or not entry.qty(size):
        return None
    return vk.Interest(entry.qty(size), entry.price(price))
