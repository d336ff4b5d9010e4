"""A client's orders, crosses and quotes, as commands."""

from collections.abc import Callable, Iterator
from hashlib import sha256
from typing import Any

from attrs import evolve

import venuekit as vk
from venuekit_plugins.auctions.aim import Aim, Contra
from venuekit_plugins.auctions.complex import DefineStrategy
from venuekit_plugins.fix import instructions
from venuekit_plugins.fix.fields import BAD_VALUE, Body
from venuekit_plugins.fix.session.ports import Reject
from venuekit_plugins.fix.tickets import Request, Ticket
from venuekit_plugins.orders.bulk import Bulk, Quote

MAX_ID = 64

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
        legs = [
            (
                leg.side(624) * (leg.qty(623) if leg.get(623) else 1),
                leg.series(self._venue, leg=True).upper(),
            )
            for leg in body.group(555, 600, 654)
        ]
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
            [(part.text(79), part.qty(80)) for part in contra.group(78, 79)]
            if contra.get(78)
            else []
        )
        parts = parts or [(contra.text(11), contra.qty(38) if contra.get(38) else agency.qty(38))]
        written: Any = self._written("aim A buy 1@1 contra=I", ("sweep",))
        aim = evolve(
            written,
            id=self._id(agency.text(11)),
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
        assert isinstance(aim, Aim)
        orders = [vk.NewOrder(aim.id, aim.series, aim.side, aim.qty, aim.price)]
        orders += [
            evolve(orders[0], id=p.id, side=contra.side(), qty=p.qty or 0) for p in aim.contra
        ]
        yield aim, Request(self._client, [self._ticket(order, body.get(55)) for order in orders])

    def mass_quote(self) -> Steps:
        """MassQuote. It is post-only unless it says otherwise, and a side left out is pulled."""
        body, quotes, tickets = self._body, [], []
        sets = body.group(296, 302) if body.get(296) else [body]
        for entry in (entry for each in sets for entry in each.group(295, 299)):
            series = entry.series(self._venue).upper()
            sides = [_interest(entry, 132, 134), _interest(entry, 133, 135)]
            quotes.append(Quote(series, *sides))
            for side, name, interest in zip(vk.Side, ("bid", "offer"), sides, strict=True):
                if interest is not None:
                    order = vk.NewOrder(
                        f"{self._client}.{series}.{name}",
                        series,
                        side,
                        interest.qty,
                        interest.price,
                    )
                    tickets.append(
                        evolve(
                            self._ticket(order, entry.get(55)), clordid=entry.text(299), quote=True
                        )
                    )
        if not quotes:
            raise Reject(295, BAD_VALUE, "A mass quote needs at least one entry")
        written: Any = self._written("buy A 1@1", ())
        words = (
            written.instructions
            if "book-only" in written.instructions
            else {"post-only": True, **written.instructions}
        )
        bulk = Bulk(
            self._id(body.text(117), 117), quotes, self._client, instructions.capacity(body), words
        )
        yield bulk, Request(self._client, tickets, quote_id=body.text(117))

    def _order(self, series: str | None, *, multileg: bool) -> vk.NewOrder:
        body = self._body
        terms = self._id(body.text(11)), series, body.side(), body.qty(38), body.limit()
        written: Any = self._written("buy A 1@1", ("capacity",), multileg)
        words = dict(written.instructions)
        if (auction := body.get(9370) or words.get("auction")) is not None:
            words["auction"] = self._auction_order(auction)
        return vk.NewOrder(
            *terms, self._client, instructions.capacity(body) or written.capacity, words
        )

    def _written(self, stem: str, options: tuple[str, ...], multileg: bool = False) -> vk.Command:
        """Read the instructions as a script would. Of its other options, only these are allowed."""
        words = instructions.words(self._body, self._zero, multileg=multileg)
        try:
            bare, written = (self._venue.language.parse(line) for line in (stem, f"{stem} {words}"))
        except vk.InputError as error:
            raise Reject(instructions.SCRIPT_TAG, BAD_VALUE, str(error)) from None
        if (
            evolve(written, **{name: getattr(bare, name) for name in ("instructions", *options)})
            != bare
        ):
            raise Reject(instructions.SCRIPT_TAG, BAD_VALUE, "Only instructions may be given here")
        return written

    def _auto_match(self) -> vk.Price | bool | None:
        body = self._body
        kind = body.choice(9040, {"0": 0, "N": 0, "1": 1, "Y": 1, "2": 2}, body.get(9040) or "0")
        return None if not kind else body.price(9044) if kind == 2 or body.get(9044) else True

    def _id(self, name: str, tag: int = 11) -> str:
        if len(name) > MAX_ID:
            raise Reject(tag, BAD_VALUE, f"An id has at most {MAX_ID} characters")
        return f"{self._client}:{name}"

    def _book(self, order: vk.NewOrder) -> tuple[vk.Book | None, vk.Side]:
        """Where the order will really go, and on which side."""
        exchange = self._venue.exchange
        meant = order if order.series and exchange.find(order.series) else exchange.translate(order)
        return exchange.find(meant.series), meant.side

    def _ticket(self, order: vk.NewOrder, symbol: str | None) -> Ticket:
        book, side = self._book(order)
        series = book.symbol if book else order.series or "[N/A]"
        names = order.id, order.id.partition(":")[2], symbol or order.series or series, series
        terms = order.side, order.qty, order.price, side * order.side
        return Ticket(self._client, *names, *terms, multileg=bool(book and book.ticks.signed))


def _interest(entry: Body, price: int, size: int) -> vk.Interest | None:
    absent = entry.get(price) is None and entry.get(size) is None
    return (
        None if absent or not entry.qty(size) else vk.Interest(entry.qty(size), entry.price(price))
    )
