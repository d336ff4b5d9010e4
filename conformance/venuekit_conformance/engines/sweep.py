"""Finding out what rests in an engine that cannot list its orders, by trading with all of it."""

from collections.abc import Iterable, Iterator
from itertools import count

import venuekit as vk


def sweep(venue: vk.Venue, earlier: Iterable[vk.Command]) -> Iterator[vk.Command]:
    """Commands for the engine and the venue alike. Apply each before taking the next.

    Each resting order is taken by an order of its own, which shows their priority. Then a sell at
    the lowest price so far, and a buy at the highest, meet anything that should not be there.
    """
    prices = [price for c in earlier if isinstance(price := getattr(c, "price", None), int)]
    prices = [price for price in prices if 0 < price <= vk.MAX_PRICE]
    ids = (f"sweep-{number}" for number in count(1))
    for book in list(venue.exchange.books.values()):
        if book.state is not vk.State.OPEN:
            yield vk.SetState(vk.State.OPEN, book.symbol)
        for order in [*book.sides[vk.Side.BUY], *book.sides[vk.Side.SELL]]:
            if order.resting:
                side = order.side.opposite
                yield vk.NewOrder(next(ids), book.symbol, side, order.open, order.price)
        if prices and not book.is_strategy:
            lowest = book.ticks.round(vk.Side.BUY, min(prices)) or book.ticks.small
            highest = book.ticks.round(vk.Side.SELL, max(prices)) or lowest
            yield vk.NewOrder(next(ids), book.symbol, vk.Side.SELL, 1, lowest)
            yield vk.NewOrder(next(ids), book.symbol, vk.Side.BUY, 2, highest)
