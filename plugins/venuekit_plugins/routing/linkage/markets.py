"""Other markets: what they quote, what is sent to them, and what comes back."""

from itertools import count
from typing import Protocol

from attrs import define, field, frozen, validators

import venuekit as vk


@define
class Away(vk.Command):
    """Another market's quote. Its latency stays as it was unless one is given."""

    market: str
    bid: vk.Interest | None
    offer: vk.Interest | None
    series: str | None = None
    latency: vk.Duration | None = None


@define
class Routed(vk.Event):
    id: str
    qty: int
    price: vk.Price
    market: str


@define
class Returned(vk.Event):
    """Quantity that was routed, and came back unfilled."""

    id: str
    qty: int
    market: str


@frozen
class AwayQuote:
    """One side of one market's quote. Each new quote has a new `serial`; a fill does not."""

    market: str
    qty: int
    price: vk.Price
    serial: int


@frozen
class RoutedOrder:
    """An immediate-or-cancel order for another market; fill-or-kill if `whole`."""

    series: str
    side: vk.Side
    qty: int
    price: vk.Price
    whole: bool


@frozen
class Report:
    """What a routed order got, and that market's quote afterwards on the side that it hit."""

    fills: tuple[vk.Interest, ...] = field(validator=validators.instance_of(tuple))
    quote: vk.Interest | None

    def _is_valid_for(self, order: RoutedOrder, *, signed: bool) -> bool:
        """Could this have happened to that order? Only a `signed` series trades at zero or less."""
        for interest in filter(None, (*self.fills, self.quote)):
            if type(interest.qty) is not int or type(interest.price) is not int:
                return False
            if interest.qty < 0 or (interest.price < 0 and not signed):
                return False
        filled = sum(fill.qty for fill in self.fills)
        sized = filled in (0, order.qty) if order.whole else filled <= order.qty
        return sized and all(
            fill.qty and (fill.price or signed) and order.side.reaches(order.price, fill.price)
            for fill in self.fills
        )


class AwayMarket(Protocol):
    """What `Linkage.connect` takes, in place of the built-in simulation of a market."""

    def execute(self, order: RoutedOrder) -> Report: ...


@frozen
class QuotedMarket:
    """The built-in simulation: it fills up to the quoted size, which then shrinks."""

    quote: AwayQuote | None

    def execute(self, order: RoutedOrder) -> Report:
        if (quote := self.quote) is None:
            return Report((), None)
        qty = min(order.qty, quote.qty) if order.side.reaches(order.price, quote.price) else 0
        if not qty or (order.whole and qty < order.qty):
            return Report((), vk.Interest(quote.qty, quote.price))
        return Report((vk.Interest(qty, quote.price),), vk.Interest(quote.qty - qty, quote.price))


class VenueMarket:
    """A second venue as an away market. It needs `time-in-force`."""

    def __init__(self, name: str, venue: vk.Venue) -> None:
        if "time-in-force" not in venue.plugins:
            raise vk.InputError(f"the venue {venue.name} needs time-in-force to serve as a market")
        self.name = name
        self.venue = venue
        self._numbers = count(1)

    def quote(self, series: str) -> Away:
        """The command that tells a venue this market's current quote."""
        bbo = self.venue.apply(vk.ShowBbo(series))[0]
        if not isinstance(bbo, vk.BboShown):
            return Away(self.name, None, None, series)
        return Away(self.name, bbo.bid, bbo.offer, series)

    def execute(self, order: RoutedOrder) -> Report:
        ids = (f"routed-{number}" for number in self._numbers)
        id = next(id for id in ids if id not in self.venue.exchange.orders)
        words: dict[str, object] = {"tif": "fok" if order.whole else "ioc"}
        if "linkage" in self.venue.plugins:
            words["book-only"] = True
        terms = id, order.series, order.side, order.qty, order.price
        fills = tuple(
            vk.Interest(event.qty, event.price)
            for event in self.venue.apply(vk.NewOrder(*terms, instructions=words))
            if isinstance(event, vk.Traded) and id in (event.buy, event.sell)
        )
        quote = self.quote(order.series)
        return Report(fills, quote.offer if order.side is vk.Side.BUY else quote.bid)
