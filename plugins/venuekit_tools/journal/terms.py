"""An accepted order's terms, which its `accepted` event does not give."""

from collections.abc import Iterator, Mapping
from operator import attrgetter
from typing import Any

from attrs import evolve, fields_dict

import venuekit as vk
from venuekit_plugins.auctions.aim import Aim
from venuekit_plugins.orders.bulk import Bulk

Terms = dict[str, Any]  # as in `Venue.save`

_ALL_BUT_FIRM = attrgetter(*fields_dict(vk.NewOrder).keys() - {"firm"})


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
        self._accepted: list[vk.NewOrder] = []
        venue.observe(self._observe)

    def take(self, command: vk.Command | None) -> list[Terms] | None:
        """Those of every order that was accepted since the last call, unless one is the command."""
        accepted, self._accepted = self._accepted, []
        if not accepted or (len(accepted) == 1 and self._spells_out(command, accepted[0])):
            return None
        return [_terms(self._venue, order) for order in accepted]

    def _spells_out(self, command: vk.Command | None, order: vk.NewOrder) -> bool:
        return (
            type(command) is vk.NewOrder
            and (command.firm or command.id) == order.firm
            and _ALL_BUT_FIRM(command) == _ALL_BUT_FIRM(order)
        )

    def _observe(self, event: vk.Event) -> None:
        if isinstance(event, vk.Accepted):
            order = self._venue.exchange.orders[event.id]
            terms = order.open, order.limit, order.firm, order.capacity, order.instructions
            self._accepted.append(vk.NewOrder(order.id, order.book.symbol, order.side, *terms))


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
