"""lightmatchingengine 2019.1.4. It crashes on the cancel of an order that rested and was filled."""

from collections.abc import Iterable
from typing import Any

from lightmatchingengine.lightmatchingengine import LightMatchingEngine, Side

from venuekit_conformance import Adapter, EngineOrder


class Light(Adapter):
    lacks = ("market-orders", "ticks", "size-checks")

    def __init__(self) -> None:
        self.engine = LightMatchingEngine()

    def add(self, order: EngineOrder) -> Iterable[Any]:
        side = Side.BUY if order.is_buy else Side.SELL
        theirs, trades = self.engine.add_order(order.series, order.price, order.qty, side)
        order.key = theirs.order_id
        return [(t.order_id, t.trade_qty, t.trade_price) for t in trades if t.order_id != order.key]

    def cancel(self, order: EngineOrder) -> bool:
        return self.engine.cancel_order(order.key, order.series) is not None

    def orders(self) -> Iterable[Any]:
        for book in self.engine.order_books.values():
            for level in *book.bids.values(), *book.asks.values():
                yield from ((each.order_id, each.leaves_qty, each.price) for each in level)
