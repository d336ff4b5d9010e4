"""pyorderbook 0.4.9: venuekit conform --engine examples/adapters/for_pyorderbook.py"""

from collections.abc import Iterable
from typing import Any

import pyorderbook

from venuekit_conformance import Adapter, EngineOrder


class PyOrderBook(Adapter):
    lacks = ("market-orders", "ticks")
    refusals = (KeyError, ValueError)

    def __init__(self) -> None:
        self.book, self.sent = pyorderbook.Book(), {}

    def add(self, order: EngineOrder) -> Iterable[Any]:
        make = pyorderbook.bid if order.is_buy else pyorderbook.ask
        theirs = make(order.series, order.price, order.qty)
        order.key, self.sent[theirs.id] = theirs.id, theirs
        for trade in self.book.match(theirs).trades:
            yield trade.standing_order_id, trade.fill_quantity, trade.fill_price

    def cancel(self, order: EngineOrder) -> bool:
        self.book.cancel(self.sent[order.key])
        return True

    def orders(self) -> Iterable[Any]:
        return [(each.id, each.quantity, each.price) for each in self.book.order_map.values()]
