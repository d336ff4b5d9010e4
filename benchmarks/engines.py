"""Each engine behind one function: take the flow, build its commands, and return the volume."""

import heapq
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


def pyorderbook(flow: Iterable[Message]) -> int:
    import pyorderbook as pob

    book, orders, volume = pob.Book(), {}, 0
    for id, buying, qty, cents in flow:
        if qty:
            order = orders[id] = (pob.bid if buying else pob.ask)(SERIES, cents, qty)
            volume += sum(trade.fill_quantity for trade in book.match(order).trades)
        else:
            book.cancel(orders.pop(id))
    return volume


def lightmatchingengine(flow: Iterable[Message]) -> int:
    from lightmatchingengine.lightmatchingengine import LightMatchingEngine, Side

    engine, ids, volume = LightMatchingEngine(), {}, 0
    for id, buying, qty, cents in flow:
        if qty:
            order, trades = engine.add_order(SERIES, cents, qty, Side.BUY if buying else Side.SELL)
            ids[id] = order.order_id
            volume += sum(t.trade_qty for t in trades if t.order_id == order.order_id)
        else:
            engine.cancel_order(ids.pop(id), SERIES)
    return volume


def bare(flow: Iterable[Message]) -> int:
    """The limit for Python: a book with no commands, events, checks or hooks."""
    levels: dict[int, dict[str, int]] = {}  # by price, negative for bids
    best: dict[bool, list[int]] = {True: [], False: []}
    where, volume = {}, 0
    for id, buying, qty, cents in flow:
        if not qty:
            del levels[where.pop(id)][id]
            continue
        key, contra = -cents if buying else cents, best[not buying]
        while qty and contra and contra[0] <= -key:
            if not (level := levels[contra[0]]):
                del levels[heapq.heappop(contra)]
                continue
            first = next(iter(level))
            traded = min(qty, level[first])
            qty, volume, level[first] = qty - traded, volume + traded, level[first] - traded
            if not level[first]:
                del level[first], where[first]
        if qty:
            if key not in levels:
                levels[key] = {}
                heapq.heappush(best[buying], key)
            levels[key][id], where[id] = qty, key
    return volume
