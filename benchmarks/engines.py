"""Each engine behind one function: take the flow, build its commands, and return the volume."""

from collections.abc import Callable, Iterable
from typing import Any

import venuekit as vk
from flow import SERIES, Message

Engine = Callable[[Iterable[Message]], int]


def play(venue: vk.Venue, flow: Iterable[Message]) -> int:
    buy, sell, volume = vk.Side.BUY, vk.Side.SELL, 0
    for id, buying, qty, cents in flow:
        if qty:
            events = venue.apply(vk.NewOrder(id, SERIES, buy if buying else sell, qty, cents * 100))
        else:
            events = venue.apply(vk.Cancel(id))
        for event in events:
            if isinstance(event, vk.Traded):
                volume += event.qty
    return volume


def listed(name: str) -> vk.Venue:
    venue = vk.Venue.load(name)
    venue.apply(vk.ListSeries(SERIES))
    return venue


def venuekit(name: str) -> Engine:
    return lambda flow: play(listed(name), flow)


def liquibook(flow: Iterable[Message]) -> int:
    import liquibook as lb

    class Fills(lb.OrderListener):  # type: ignore[misc]
        volume = 0

        def on_accept(self, order: Any) -> None:
            """The binding insists on these two."""

        on_cancel = on_accept

        def on_fill(self, order: Any, matched: Any, qty: int, price: int) -> None:
            self.volume += qty

    book, fills, orders = lb.liquibook_book_OrderBook(), Fills(), {}
    book.set_order_listener(fills)
    for id, buying, qty, cents in flow:
        if qty:
            order = orders[id] = lb.SimpleOrder(buying, cents, qty)
            book.add(order)
        else:
            book.cancel(orders.pop(id))
    return fills.volume
