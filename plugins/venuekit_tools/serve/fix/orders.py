"""A client's orders, crosses and quotes, as commands."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from hashlib import sha256
from typing import Any

from attrs import evolve

import venuekit as vk
from venuekit_plugins.auctions.aim import Aim, Contra
from venuekit_plugins.auctions.complex import DefineStrategy
from venuekit_plugins.orders.bulk import Bulk, Quote
from venuekit_tools.journal.venue import syntax
from venuekit_tools.serve.fix import instructions
from venuekit_tools.serve.fix.client_orders import ClientOrder, Request
from venuekit_tools.serve.fix.fields import Body
from venuekit_tools.serve.fix.session.ports import Reject
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import Reason

Steps = Iterator[tuple[vk.Command, Request]]  # each is applied before the next is worked out

_YES_OR_NO = {"0": False, "N": False, "1": True, "Y": True}
_AUTO_MATCH = {"0": "off", "N": "off", "1": "on", "Y": "on", "2": "to a limit"}


class Translator:
    """Reads one message. A client is always its own firm, and its name prefixes its ids."""

    def __init__(
        self, venue: vk.Venue, client: str, body: Body, zero: int, auctions: Callable[[str], str]
    ) -> None:
        self._venue = venue
        self._client = client
        self._body = body
        self._zero = zero
        self._auction_order = auctions

    def single(self) -> Steps:
        """NewOrderSingle. A response may leave its series out, to mean its auction's."""
        body = self._body
        unnamed = body.get(Tag.AUCTION_ID) is not None and body.get(Tag.SYMBOL) in (None, "[N/A]")
        order = self._order(None if unnamed else body.series(self._venue), multileg=False)
        yield order, self._request(order)

    def multileg(self) -> Steps:
        """NewOrderMultileg. Its strategy is listed, under a name made from its legs, if need be."""
        body = self._body
        entries = body.group(Tag.NO_LEGS, Tag.LEG_SYMBOL, Tag.LEG_REF_ID)
        if not (legs := [(_ratio(leg), leg.series(self._venue, leg=True)) for leg in entries]):
            raise Reject(Tag.NO_LEGS, Reason.WRONG_VALUE, "A multileg order needs its legs")
        name = f"STRATEGY-{sha256(repr(sorted(legs)).encode()).hexdigest()[:16].upper()}"
        order = self._order(name, multileg=True)
        if self._book(order)[0] is None:
            yield DefineStrategy(name, legs), self._request(order)
        yield order, self._request(order)

    def cross(self) -> Steps:
        """NewOrderCross. The agency order is the first side, unless CrossPrioritization says."""
        body, sides = self._body, self._body.group(Tag.NO_SIDES, Tag.SIDE)
        if len(sides) != 2 or sides[0].side() is sides[1].side():
            raise Reject(
                Tag.NO_SIDES, Reason.WRONG_VALUE, "A cross has one buy side and one sell side"
            )
        agency, contra = sides
        if body.get(Tag.CROSS_PRIORITIZATION) == contra.get(Tag.SIDE):
            agency, contra = contra, agency
        parts = _contra_parties(agency, contra)
        parsed = self._parse_instructions("aim A buy 1@1 contra=I", ("sweep",))
        aim: Aim = evolve(
            parsed,
            id=self._id(agency.name(Tag.CL_ORD_ID)),
            side=agency.side(),
            qty=agency.qty(Tag.ORDER_QTY),
            price=body.limit(),
            contra=[Contra(self._id(name), qty) for name, qty in parts],
            series=body.series(self._venue),
            firm=self._client,
            capacity=instructions.capacity(agency)
            or instructions.capacity(body.before(Tag.NO_SIDES))
            or "firm",
            contra_firm=self._client,
            contra_capacity=instructions.capacity(contra) or "firm",
            auto_match=self._auto_match(),
            last_priority=body.choice(
                Tag.LAST_PRIORITY, _YES_OR_NO, body.get(Tag.LAST_PRIORITY) or "N"
            ),
        )
        orders = [vk.NewOrder(aim.id, aim.series, aim.side, aim.qty, aim.price)]
        orders += [
            evolve(orders[0], id=p.id, side=contra.side(), qty=p.qty or 0) for p in aim.contra
        ]
        yield aim, self._request(*orders)

    def mass_quote(self) -> Steps:
        """MassQuote. It is post-only unless it says otherwise, and a side left out is pulled."""
        body, orders = self._body, list[ClientOrder]()
        quotes: dict[str, Quote] = {}
        for entry in _quote_entries(body):
            if (series := entry.series(self._venue)) in quotes:
                raise Reject(
                    Tag.SYMBOL, Reason.WRONG_VALUE, "A mass quote names each series only once"
                )
            bid = _interest(entry, Tag.BID_PX, Tag.BID_SIZE)
            offer = _interest(entry, Tag.OFFER_PX, Tag.OFFER_SIZE)
            quotes[series] = Quote(series, bid, offer)
            orders += self._quote_sides(quotes[series], entry)
        if not quotes:
            raise Reject(
                Tag.NO_QUOTE_ENTRIES, Reason.WRONG_VALUE, "A mass quote needs at least one entry"
            )
        words = self._parse_instructions("buy A 1@1", ()).instructions
        if "book-only" not in words:
            words = {"post-only": True, **words}
        name, capacity = body.name(Tag.QUOTE_ID), instructions.capacity(body)
        bulk = Bulk(self._id(name), list(quotes.values()), self._client, capacity, words)
        yield bulk, Request(self._client, orders, quote_id=name)

    def _quote_sides(self, quote: Quote, entry: Body) -> Iterator[ClientOrder]:
        sides = (vk.Side.BUY, "bid", quote.bid), (vk.Side.SELL, "offer", quote.offer)
        for side, name, interest in sides:
            if interest is not None:
                id = f"{self._client}.{quote.series}.{name}"
                names = id, entry.name(Tag.QUOTE_ENTRY_ID), entry.text(Tag.SYMBOL), quote.series
                yield ClientOrder(
                    self._client, *names, side, interest.qty, interest.price, quote=True
                )

    def keeps_instructions(self, order: vk.Order) -> bool:
        """A replace may repeat an order's instructions, or leave them out, but not change them."""
        parsed = self._parse_instructions("buy A 1@1", ("capacity",), order.book.is_strategy)
        return all(
            order.instructions.get(name) == value or order.why(name)  # a rule reworded it
            for name, value in parsed.instructions.items()
        )

    def _order(self, series: str | None, *, multileg: bool) -> vk.NewOrder:
        body = self._body
        id = self._id(body.name(Tag.CL_ORD_ID))
        terms = id, series, body.side(), body.qty(Tag.ORDER_QTY), body.limit()
        parsed = self._parse_instructions("buy A 1@1", ("capacity",), multileg)
        words = dict(parsed.instructions)
        if (auction := body.get(Tag.AUCTION_ID)) is not None:
            words["auction"] = self._auction_order(auction)
        return vk.NewOrder(
            *terms, self._client, instructions.capacity(body) or parsed.capacity, words
        )

    def _parse_instructions(
        self, stem: str, options: tuple[str, ...], multileg: bool = False
    ) -> Any:
        """Read the instructions as a script would. Of its other options, only these are allowed."""
        words = instructions.words(self._body, self._zero, multileg=multileg)
        bare = self._venue.language.parse(stem)
        if not words:
            return bare
        try:
            with syntax():
                parsed: Any = self._venue.language.parse(f"{stem} {words}")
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
            return self._auction_order(value)
        kind = self._venue.language.instructions[instruction].kind
        return self._id(value) if kind.hint == vk.kinds.LIVE_ID.hint else value

    def _auto_match(self) -> vk.Price | bool | None:
        body = self._body
        kind = body.choice(Tag.AUTO_MATCH, _AUTO_MATCH, body.get(Tag.AUTO_MATCH) or "N")
        if kind == "off":
            return None
        if kind == "to a limit" or body.get(Tag.AUTO_MATCH_PRICE):
            return body.price(Tag.AUTO_MATCH_PRICE)
        return True

    def _id(self, name: str) -> str:
        return f"{self._client}:{name}"

    def _book(self, order: vk.NewOrder) -> tuple[vk.Book | None, vk.Side]:
        """Where the order will really go, and on which side."""
        exchange = self._venue.exchange
        if order.series not in exchange.books:
            with suppress(Exception):  # a faulty plugin fails again, and is blamed, on the command
                order = exchange.translate(order)
        return exchange.find(order.series), order.side

    def _request(self, *orders: vk.NewOrder) -> Request:
        return Request(self._client, [self._client_order(order) for order in orders])

    def _client_order(self, order: vk.NewOrder) -> ClientOrder:
        symbol = self._body.get(Tag.SYMBOL)
        book, side = self._book(order)
        series = book.symbol if book else order.series or "[N/A]"
        names = order.id, order.id.partition(":")[2], symbol or order.series or series, series
        terms = order.side, order.qty, order.price, side * order.side
        return ClientOrder(self._client, *names, *terms, multileg=bool(book and book.is_strategy))


def _contra_parties(agency: Body, contra: Body) -> list[tuple[str, int]]:
    """Each party's ClOrdID and size: from the allocations, or else from the contra side itself."""
    if contra.get(Tag.NO_ALLOCS) and (parties := contra.group(Tag.NO_ALLOCS, Tag.ALLOC_ACCOUNT)):
        return [(each.name(Tag.ALLOC_ACCOUNT), each.qty(Tag.ALLOC_QTY)) for each in parties]
    sized = contra if contra.get(Tag.ORDER_QTY) else agency
    return [(contra.name(Tag.CL_ORD_ID), sized.qty(Tag.ORDER_QTY))]


def _quote_entries(body: Body) -> Iterator[Body]:
    sets = [body]
    if body.get(Tag.NO_QUOTE_SETS):
        sets = body.group(Tag.NO_QUOTE_SETS, Tag.QUOTE_SET_ID)
    for each in sets:
        yield from each.group(Tag.NO_QUOTE_ENTRIES, Tag.QUOTE_ENTRY_ID)


def _ratio(leg: Body) -> int:
    if (ratio := leg.qty(Tag.LEG_RATIO_QTY) if leg.get(Tag.LEG_RATIO_QTY) else 1) < 1:
        raise Reject(Tag.LEG_RATIO_QTY, Reason.WRONG_VALUE, "A leg's ratio is at least 1")
    return leg.side(Tag.LEG_SIDE) * ratio


def _interest(entry: Body, price: int, size: int) -> vk.Interest | None:
    absent = entry.get(price) is None and entry.get(size) is None
    if absent or not entry.qty(size):
        return None
    return vk.Interest(entry.qty(size), entry.price(price))
