"""A price-time engine that speaks the protocol of docs/engines.md. It does not import venuekit.

venuekit conform kernel --exact --engine "python examples/engine/engine.py"
"""

import json
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

Json = dict[str, Any]
Events = Iterator[Json]

SIGN = {"buy": 1, "sell": -1}


class RejectedError(Exception):
    """Its arguments are the id and the reason code."""


@dataclass
class Series:
    symbol: str
    ticks: Json
    state: str
    orders: list["Order"] = field(default_factory=list)  # oldest first

    def ranked(self, side: str) -> list["Order"]:
        """Best price first. The sort is stable, so at each price the oldest is first."""
        orders = [order for order in self.orders if order.side == side]
        return sorted(orders, key=lambda order: -SIGN[side] * order.price)

    def allows(self, price: Decimal) -> bool:
        tick = self.ticks["small" if price < Decimal(self.ticks["split"]) else "large"]
        return price > 0 and price % Decimal(tick) == 0


@dataclass
class Order:
    id: str
    series: Series
    side: str
    open: int
    price: Decimal
    filled: int

    def terms(self) -> Json:
        return {"id": self.id, "qty": self.open, "price": str(self.price), "shown": self.open}


class Exchange:
    def __init__(self) -> None:
        self.listed: dict[str, Series] = {}
        self.live: dict[str, Order] = {}

    def apply(self, command: Json) -> list[Json]:
        handlers = {
            "series": self.list_series,
            "buy": self.submit,
            "sell": self.submit,
            "cancel": self.cancel,
            "replace": self.replace,
            "open": self.set_state,
            "halt": self.set_state,
            "close": self.set_state,
            "book": self.book,
            "bbo": self.bbo,
        }
        name = command["command"]
        if name in ("wait", "appoint"):  # only plugins have timers or market makers
            return []
        try:
            if name not in handlers:
                raise RejectedError(command.get("id", name), "unsupported")
            return list(handlers[name](command))
        except RejectedError as rejection:
            id, reason = rejection.args
            return [{"event": "rejected", "id": id, "reason": reason}]

    def list_series(self, command: Json) -> Events:
        symbol = command["symbol"].replace(" ", "")
        if symbol in self.listed:
            raise RejectedError(symbol, "duplicate-series")
        if command["multiplier"] < 1 or Decimal(command.get("close", 0)) < 0:
            raise RejectedError(symbol, "bad-series")
        self.listed[symbol] = Series(symbol, command["ticks"], command["state"])
        yield from ()

    def submit(self, command: Json) -> Events:
        id, qty = command["id"], command["qty"]
        series = self.find_series(command)
        if id in self.live:
            raise RejectedError(id, "duplicate-id")
        if qty < 1:
            raise RejectedError(id, "bad-quantity")
        if command["instructions"]:
            raise RejectedError(id, "unsupported")
        limit = self.checked_limit(command, series)
        yield {"event": "accepted", "id": id}
        yield from self.enter(id, series, command["side"], qty, limit, filled=0)

    def cancel(self, command: Json) -> Events:
        order = self.find_order(command)
        self.remove(order)
        yield {"event": "cancelled", "id": order.id, "qty": order.open, "reason": "requested"}

    def replace(self, command: Json) -> Events:
        order, price = self.find_order(command), command["price"]
        if command["qty"] < 1:
            raise RejectedError(order.id, "bad-quantity")
        qty = command["qty"] - order.filled
        replaced = {"event": "replaced", "id": order.id, "qty": qty, "price": price}
        if qty < 1:
            yield from self.cancel(command)
        elif qty < order.open and price is not None and Decimal(price) == order.price:
            order.open = qty  # it keeps its place
            yield replaced
        else:
            limit = self.checked_limit(command, order.series)
            self.remove(order)
            yield replaced
            yield from self.enter(order.id, order.series, order.side, qty, limit, order.filled)

    def set_state(self, command: Json) -> Events:
        chosen = [self.find_series(command)] if "series" in command else self.listed.values()
        for series in chosen:
            if series.state != command["state"]:
                series.state = command["state"]
                yield {"event": "state", "series": series.symbol, "state": series.state}

    def book(self, command: Json) -> Events:
        series = self.find_series(command)
        orders = [{"side": side, **order.terms()} for side in SIGN for order in series.ranked(side)]
        yield {"event": "book", "series": series.symbol, "orders": orders}

    def bbo(self, command: Json) -> Events:
        series = self.find_series(command)
        bid, offer = (best(series.ranked(side)) for side in SIGN)
        yield {"event": "bbo", "series": series.symbol, "bid": bid, "offer": offer}

    def enter(
        self, id: str, series: Series, side: str, qty: int, limit: Decimal | None, filled: int
    ) -> Events:
        """Trade what can be traded. The remainder rests, unless it is a market order's."""
        other = "sell" if side == "buy" else "buy"
        for contra in series.ranked(other):
            if not qty or (limit is not None and SIGN[side] * (limit - contra.price) < 0):
                break
            size = min(qty, contra.open)
            qty, filled = qty - size, filled + size
            contra.open, contra.filled = contra.open - size, contra.filled + size
            if not contra.open:
                self.remove(contra)
            trade = {"series": series.symbol, "qty": size, "price": str(contra.price)}
            yield {"event": "traded", **trade, side: id, other: contra.id}
        if qty and limit is None:
            yield {"event": "cancelled", "id": id, "qty": qty, "reason": "unfilled"}
        elif qty and limit is not None:
            order = self.live[id] = Order(id, series, side, qty, limit, filled)
            series.orders.append(order)
            yield {"event": "rested", **order.terms()}

    def remove(self, order: Order) -> None:
        order.series.orders.remove(self.live.pop(order.id))

    def checked_limit(self, command: Json, series: Series) -> Decimal | None:
        limit = None if command["price"] is None else Decimal(command["price"])
        if limit is not None and not series.allows(limit):
            raise RejectedError(command["id"], "bad-price")
        if series.state != "open":
            raise RejectedError(command["id"], series.state)
        return limit

    def find_series(self, command: Json) -> Series:
        symbol = command.get("series") or next(iter(self.listed), "-")
        if (series := self.listed.get(symbol.replace(" ", ""))) is None:
            raise RejectedError(command.get("id", symbol), "unknown-series")
        return series

    def find_order(self, command: Json) -> Order:
        if command["id"] not in self.live:
            raise RejectedError(command["id"], "unknown-order")
        return self.live[command["id"]]


def best(ranked: list[Order]) -> Json | None:
    if not ranked:
        return None
    price = ranked[0].price
    return {"qty": sum(o.open for o in ranked if o.price == price), "price": str(price)}


def main() -> None:
    exchange = Exchange()
    for line in sys.stdin.buffer:
        message = json.loads(line)
        answer: Json
        if message["type"] == "hello":
            answer = {"protocol": 1, "name": "example", "plugins": []}
        elif message["type"] == "reset":
            exchange, answer = Exchange(), {"ok": True}
        else:
            answer = {"events": exchange.apply(message)}
        print(json.dumps(answer), flush=True)


if __name__ == "__main__":
    main()
