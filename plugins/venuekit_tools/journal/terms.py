"""An accepted order's terms, which its `accepted` event does not give."""

from collections.abc import Iterator, Mapping
from operator import attrgetter
from typing import Any

from attrs import evolve

import venuekit as vk
from venuekit_plugins.auctions.aim import Aim
from venuekit_plugins.orders.bulk import Bulk

Terms = dict[str, Any]  # as in `Venue.save`

# From an order, the fields of a `NewOrder`.
_AS_ACCEPTED = attrgetter(
    "id", "book.symbol", "side", "open", "limit", "firm", "capacity", "instructions"
)


def _terms(venue: vk.Venue, order: vk.NewOrder) -> Terms:
    book = venue.exchange.find(order.series)
    return {
        "series": order.series if book is None else book.symbol,
        "side": int(order.side),
        "open": order.qty,
        "limit": order.price,
        "firm": order.firm or order.id,
        "capacity": str(order.capacity),
        "instructions": _written(venue, order.instructions),
    }


def _written(venue: vk.Venue, instructions: Mapping[str, Any]) -> dict[str, Any]:
    if not instructions:
        return {}
    known = {word.name: word.kind for each in venue.plugins.values() for word in each.instructions}
    return {
        name: value if value is True or name not in known else known[name].write(value)
        for name, value in instructions.items()
    }


class TermsWriter:
    """Observes a venue, and notes the terms of each order that its command does not spell out."""

    def __init__(self, venue: vk.Venue) -> None:
        self._venue = venue
        self._accepted: list[tuple[Any, ...]] = []
        venue.observe(self._observe)

    def take(self, command: vk.Command | None) -> list[Terms] | None:
        """Those of every order that was accepted since the last call, unless one is the command."""
        accepted, self._accepted = self._accepted, []
        if not accepted or (len(accepted) == 1 and _spelled_out(command) == accepted[0]):
            return None
        return [_terms(self._venue, vk.NewOrder(*fields)) for fields in accepted]

    def _observe(self, event: vk.Event) -> None:
        if isinstance(event, vk.Accepted):
            self._accepted.append(_AS_ACCEPTED(self._venue.exchange.orders[event.id]))


def _spelled_out(order: vk.Command | None) -> tuple[Any, ...] | None:
    if type(order) is not vk.NewOrder:
        return None
    terms = order.id, order.series, order.side, order.qty, order.price
    return *terms, order.firm or order.id, order.capacity, order.instructions


def implied_by(command: vk.Command | None, venue: vk.Venue) -> dict[str, Terms]:
    """The orders that a command asks for, by id. Format 1 has nothing else to go by."""
    return {order.id: _terms(venue, order) for order in _orders(command, venue)}


def _orders(command: vk.Command | None, venue: vk.Venue) -> Iterator[vk.NewOrder]:
    if isinstance(command, vk.NewOrder):
        listed = command.series in venue.exchange.books
        yield command if listed else venue.exchange.translate(command)
    elif isinstance(command, Aim):  # such an order is never carried, so only its size matters
        yield (agency := vk.NewOrder(command.id, command.series, command.side, command.qty, None))
        for part in command.contra:
            yield evolve(agency, id=part.id, side=agency.side.opposite, qty=part.qty or agency.qty)
    elif isinstance(command, Bulk):
        yield from _entries(command, venue)


def _entries(bulk: Bulk, venue: vk.Venue) -> Iterator[vk.NewOrder]:
    firm, words = bulk.firm or bulk.id, {**bulk.instructions, "bulk": True}
    for quote in bulk.quotes:
        book = venue.exchange.find(quote.series)
        appointed = book is not None and venue.appointed(firm, book.option_class)
        capacity = bulk.capacity or ("market-maker" if appointed else "firm")
        for side, name, size in (
            (vk.Side.BUY, "bid", quote.bid),
            (vk.Side.SELL, "offer", quote.offer),
        ):
            if size is not None:
                id = f"{firm}.{quote.series.upper()}.{name}"
                yield vk.NewOrder(
                    id, quote.series, side, size.qty, size.price, firm, capacity, words
                )
