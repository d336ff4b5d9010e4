"""liquibook 2.0.1, a C++ engine that answers through callbacks, in whole units of price."""

from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

import liquibook

from venuekit_conformance import Adapter, EngineOrder

UNITS = 10_000  # in a dollar


class Answer(liquibook.OrderListener):
    def __init__(self) -> None:
        super().__init__()
        self.trades, self.refusal = [], None

    def on_fill(self, order: Any, resting: Any, qty: int, price: int) -> None:
        self.trades.append((resting.order_id_, qty, Decimal(price) / UNITS))

    def on_reject(self, order: Any, reason: str) -> None:
        self.refusal = reason

    def on_accept(self, *details: Any) -> None:
        """The binding insists on every callback."""

    on_cancel = on_replace = on_accept
    on_cancel_reject = on_replace_reject = on_reject


class Liquibook(Adapter):
    lacks = ("market-orders", "ticks", "size-checks", "keep-place")
    refusals = (ValueError,)

    def __init__(self) -> None:
        self.books, self.sent = defaultdict(liquibook.liquibook_book_OrderBook), {}

    def add(self, order: EngineOrder) -> Iterable[Any]:
        theirs = liquibook.SimpleOrder(order.is_buy, int(order.price * UNITS), order.qty)
        order.key, self.sent[theirs.order_id_] = theirs.order_id_, theirs
        return self.ask("add", order).trades

    def cancel(self, order: EngineOrder) -> bool:
        self.ask("cancel", order)
        return True

    def replace(self, order: EngineOrder, qty: int, price: Decimal) -> Iterable[Any]:
        theirs, change = self.sent[order.key], (qty - order.qty, int(price * UNITS))
        trades = self.ask("replace", order, *change).trades
        theirs.accept()  # liquibook leaves it to its user to keep the order's own terms true
        theirs.replace(*change)
        return trades

    def orders(self) -> Iterable[Any]:
        for book in self.books.values():
            for each in *book.bids().values(), *book.asks().values():
                yield each.ptr().order_id_, each.open_qty(), Decimal(each.ptr().price()) / UNITS

    def ask(self, method: str, order: EngineOrder, *more: int) -> Answer:
        book, answer = self.books[order.series], Answer()
        book.set_order_listener(answer)
        getattr(book, method)(self.sent[order.key], *more)
        if answer.refusal is not None:
            raise ValueError(answer.refusal)
        return answer
