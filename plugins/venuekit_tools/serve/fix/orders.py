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
from venuekit_tools.serve.fix.fields import BAD_VALUE, Body
from venuekit_tools.serve.fix.session.ports import Reject

Steps = Iterator[tuple[vk.Command, Request]]  # each is applied before the next is worked out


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
        unnamed = body.get(9370) is not None and body.get(55) in (None, "[N/A]")
        order = self._order(None if unnamed else body.series(self._venue), multileg=False)
        yield order, Request(self._client, [self._ticket(order, body.get(55))])

    def multileg(self) -> Steps:
        """NewOrderMultileg. Its strategy is listed, under a name made from its legs, if need be."""
        body = self._body
        entries = body.group(555, 600, 654)
        if not (legs := [(_ratio(leg), leg.series(self._venue, leg=True)) for leg in entries]):
            raise Reject(555, BAD_VALUE, "A multileg order needs its legs")
        name = f"STRATEGY-{sha256(repr(sorted(legs)).encode()).hexdigest()[:16].upper()}"
        order = self._order(name, multileg=True)
        if self._book(order)[0] is None:
            yield (
                DefineStrategy(name, legs),
                Request(self._client, [self._ticket(order, body.get(55))]),
            )
        yield order, Request(self._client, [self._ticket(order, body.get(55))])

    def cross(self) -> Steps:
        """NewOrderCross. The agency order is the first side, unless CrossPrioritization says."""
        body, sides = self._body, self._body.group(552, 54)
        if len(sides) != 2 or sides[0].side() is sides[1].side():
            raise Reject(552, BAD_VALUE, "A cross has one buy side and one sell side")
        agency, contra = sides[::-1] if body.get(550) == sides[1].get(54) else sides
        parts = (
            [(part.name(79), part.qty(80)) for part in contra.group(78, 79)]
            if contra.get(78)
            else []
        )
        parts = parts or [(contra.name(11), contra.qty(38) if contra.get(38) else agency.qty(38))]
        written = self._written("aim A buy 1@1 contra=I", ("sweep",))
        aim: Aim = evolve(
            written,
            id=self._id(agency.name(11)),
            side=agency.side(),
            qty=agency.qty(38),
            price=body.limit(),
            contra=[Contra(self._id(name), qty) for name, qty in parts],
            series=body.series(self._venue),
            firm=self._client,
            capacity=instructions.capacity(agency)
            or instructions.capacity(body.before(552))
            or "firm",
            contra_firm=self._client,
            contra_capacity=instructions.capacity(contra) or "firm",
            auto_match=self._auto_match(),
            last_priority=body.choice(
                9849, {"0": False, "N": False, "1": True, "Y": True}, body.get(9849) or "N"
            ),
        )
        orders = [vk.NewOrder(aim.id, aim.series, aim.side, aim.qty, aim.price)]
        orders += [
            evolve(orders[0], id=p.id, side=contra.side(), qty=p.qty or 0) for p in aim.contra
        ]
        yield aim, Request(self._client, [self._ticket(order, body.get(55)) for order in orders])

    def mass_quote(self) -> Steps:
        """MassQuote. It is post-only unless it says otherwise, and a side left out is pulled."""
        body, tickets = self._body, list[ClientOrder]()
        quotes: dict[str, Quote] = {}
        sets = body.group(296, 302) if body.get(296) else [body]
        for entry in (entry for each in sets for entry in each.group(295, 299)):
            if (series := entry.series(self._venue)) in quotes:
                raise Reject(55, BAD_VALUE, "A mass quote names each series only once")
            quotes[series] = Quote(series, _interest(entry, 132, 134), _interest(entry, 133, 135))
            tickets += self._quote_tickets(quotes[series], entry)
        if not quotes:
            raise Reject(295, BAD_VALUE, "A mass quote needs at least one entry")
        words = self._written("buy A 1@1", ()).instructions
        if "book-only" not in words:
            words = {"post-only": True, **words}
        name, capacity = body.name(117), instructions.capacity(body)
        bulk = Bulk(self._id(name), list(quotes.values()), self._client, capacity, words)
        yield bulk, Request(self._client, tickets, quote_id=name)

    def _quote_tickets(self, quote: Quote, entry: Body) -> Iterator[ClientOrder]:
        sides = (vk.Side.BUY, "bid", quote.bid), (vk.Side.SELL, "offer", quote.offer)
        for side, name, interest in sides:
            if interest is not None:
                id = f"{self._client}.{quote.series}.{name}"
                names = id, entry.name(299), entry.text(55), quote.series
                yield ClientOrder(
                    self._client, *names, side, interest.qty, interest.price, quote=True
                )

    def keeps_instructions(self, order: vk.Order) -> bool:
        """A replace may repeat an order's instructions, or leave them out, but not change them."""
        written = self._written("buy A 1@1", ("capacity",), order.book.ticks.signed)
        return all(
            order.instructions.get(name) == value or order.why(name)  # a rule reworded it
            for name, value in written.instructions.items()
        )

    def _order(self, series: str | None, *, multileg: bool) -> vk.NewOrder:
        body = self._body
        terms = self._id(body.name(11)), series, body.side(), body.qty(38), body.limit()
        written = self._written("buy A 1@1", ("capacity",), multileg)
        words = dict(written.instructions)
        if (auction := body.get(9370)) is not None:
            words["auction"] = self._auction_order(auction)
        return vk.NewOrder(
            *terms, self._client, instructions.capacity(body) or written.capacity, words
        )

    def _written(self, stem: str, options: tuple[str, ...], multileg: bool = False) -> Any:
        """Read the instructions as a script would. Of its other options, only these are allowed."""
        words = instructions.words(self._body, self._zero, multileg=multileg)
        bare = self._venue.language.parse(stem)
        if not words:
            return bare
        try:
            with syntax():
                written: Any = self._venue.language.parse(f"{stem} {words}")
        except vk.InputError as error:
            raise Reject(instructions.SCRIPT_TAG, BAD_VALUE, str(error)) from None
        unwritten = {name: getattr(bare, name) for name in ("instructions", *options)}
        if evolve(written, **unwritten) != bare:
            raise Reject(instructions.SCRIPT_TAG, BAD_VALUE, "Only instructions may be given here")
        own = {name: self._own(name, value) for name, value in written.instructions.items()}
        return evolve(written, instructions=own)

    def _own(self, instruction: str, value: Any) -> Any:
        """An instruction can name an auction, or one of the client's orders, but not another's."""
        if instruction == "auction":
            return self._auction_order(value)
        kind = self._venue.language.instructions[instruction].kind
        return self._id(value) if kind.hint == vk.kinds.LIVE_ID.hint else value

    def _auto_match(self) -> vk.Price | bool | None:
        body = self._body
        kind = body.choice(9040, {"0": 0, "N": 0, "1": 1, "Y": 1, "2": 2}, body.get(9040) or "0")
        return None if not kind else body.price(9044) if kind == 2 or body.get(9044) else True

    def _id(self, name: str) -> str:
        return f"{self._client}:{name}"

    def _book(self, order: vk.NewOrder) -> tuple[vk.Book | None, vk.Side]:
        """Where the order will really go, and on which side."""
        exchange = self._venue.exchange
        if order.series not in exchange.books:
            with suppress(Exception):  # a faulty plugin fails again, and is blamed, on the command
                order = exchange.translate(order)
        return exchange.find(order.series), order.side

    def _ticket(self, order: vk.NewOrder, symbol: str | None) -> ClientOrder:
        book, side = self._book(order)
        series = book.symbol if book else order.series or "[N/A]"
        names = order.id, order.id.partition(":")[2], symbol or order.series or series, series
        terms = order.side, order.qty, order.price, side * order.side
        return ClientOrder(self._client, *names, *terms, multileg=bool(book and book.ticks.signed))


def _ratio(leg: Body) -> int:
    if (ratio := leg.qty(623) if leg.get(623) else 1) < 1:
        raise Reject(623, BAD_VALUE, "A leg's ratio is at least 1")
    return leg.side(624) * ratio


def _interest(entry: Body, price: int, size: int) -> vk.Interest | None:
    absent = entry.get(price) is None and entry.get(size) is None
    return (
        None if absent or not entry.qty(size) else vk.Interest(entry.qty(size), entry.price(price))
    )
