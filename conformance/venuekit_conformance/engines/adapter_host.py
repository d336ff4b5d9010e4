"""An `Adapter`, as an engine that speaks the protocol.

It passes on all that it can, such as a cancel of a filled order, so as to hide none of the engine's
faults. What it would have to answer by itself, it says that the engine lacks.
"""

import importlib.util
import sys
import textwrap
import traceback
from collections.abc import Hashable, Iterable, Iterator
from decimal import Decimal
from itertools import count
from pathlib import Path

import venuekit as vk
from venuekit.text.errors import unknown
from venuekit_conformance.engines import protocol
from venuekit_conformance.engines.adapter import Adapter, EngineOrder, Terms
from venuekit_conformance.engines.protocol import Message

_NEVER_ASKED = ("states", "listing", "id-checks", "support-checks")


class AdapterHost:
    def __init__(self, kind: type[Adapter]) -> None:
        self._kind = kind
        self._session: _Session | None = None

    def answer(self, message: Message) -> Message:
        if message.get("type") == "hello":
            return self._hello()
        try:
            if message.get("type") == "reset" or self._session is None:
                self._session = _Session(self._kind())
            if message.get("type") == "reset":
                return {"ok": True}
            return {"events": self._session.apply(message)}
        except Exception as error:
            return {"error": _described(error)}

    def _hello(self) -> Message:
        kind = self._kind
        absent = [
            lack for lack, name in (("replace",) * 2, ("book", "orders")) if not _has(kind, name)
        ]
        return {
            "protocol": protocol.VERSION,
            "name": kind.__name__,
            "plugins": [],
            "instructions": _listed(kind.instructions),
            "lacks": [*_listed(kind.lacks), *absent, *_NEVER_ASKED],
        }


class _Session:
    def __init__(self, adapter: Adapter) -> None:
        self._adapter = adapter
        self._first_series = ""
        self._keys = count(1)
        self._orders: dict[str, EngineOrder] = {}  # the latest to have each id
        self._known: dict[Hashable, tuple[str, EngineOrder]] = {}  # by key, with its id

    def apply(self, command: Message) -> list[Message]:
        name = command["command"]
        series = command.get("series") or self._first_series
        if name == "series":
            self._first_series = self._first_series or command["symbol"]
        elif name in ("book", "bbo"):
            return [self._book(series) if name == "book" else self._bbo(series)]
        elif name in ("buy", "sell"):
            return self._add(command, series)
        elif name in ("cancel", "replace"):
            if (order := self._orders.get(command["id"])) is None:
                return _rejected(command)
            return (self._cancel if name == "cancel" else self._replace)(command, order)
        return []

    def _add(self, command: Message, series: str) -> list[Message]:
        id, is_buy, firm = command["id"], command["side"] == "buy", command.get("firm")
        terms = command["qty"], _price(command), firm or id, command["instructions"]
        order = EngineOrder(next(self._keys), series, is_buy, *terms)
        try:
            trades = list(self._adapter.add(order) or ())
        except self._adapter.refusals:
            return _rejected(command)
        self._orders[id], self._known[order.key] = order, (id, order)
        return [*self._trades(id, order, trades), *self._remainder(id, order)]

    def _cancel(self, command: Message, order: EngineOrder) -> list[Message]:
        was_open = self._open(order)
        try:
            agreed = self._adapter.cancel(order)
        except self._adapter.refusals:
            agreed = False
        if agreed is None:
            raise TypeError(f"{type(self._adapter).__name__}.cancel must return True or False")
        return [_cancelled(command["id"], was_open)] if agreed else _rejected(command)

    def _replace(self, command: Message, order: EngineOrder) -> list[Message]:
        id, qty, price, was_open = command["id"], command["qty"], _price(command), self._open(order)
        try:
            trades = list(self._adapter.replace(order, qty, price) or ())
        except self._adapter.refusals:
            return _rejected(command)
        self._known[order.key] = id, order  # it may have a new one
        if qty <= order.filled and not self._open(order):
            return [_cancelled(id, was_open)]
        order.qty, order.price = qty, price
        return [*self._trades(id, order, trades), *self._remainder(id, order)]

    def _trades(self, id: str, order: EngineOrder, trades: Iterable[Terms]) -> Iterator[Message]:
        for key, qty, price in trades:
            resting_id, resting = self._with_key(key)
            order.filled += qty
            resting.filled += qty
            buy, sell = (id, resting_id) if order.is_buy else (resting_id, id)
            terms = {"qty": int(qty), "price": _dollars(price), "buy": buy, "sell": sell}
            yield {"event": "traded", "series": order.series, **terms}

    def _remainder(self, id: str, order: EngineOrder) -> list[Message]:
        """What has neither traded nor come to rest, the engine has cancelled."""
        left = order.qty - order.filled
        return [_cancelled(id, left)] if left > 0 and not self._open(order) else []

    def _open(self, order: EngineOrder) -> int:
        if not _has(type(self._adapter), "orders"):
            return order.qty - order.filled
        return sum(int(qty) for key, qty, _ in self._adapter.orders() if key == order.key)

    def _book(self, series: str) -> Message:
        entries = []
        for key, qty, price in self._adapter.orders():
            id, order = self._with_key(key)
            if order.series == series:
                side = "buy" if order.is_buy else "sell"
                entries.append({"side": side, "id": id, "qty": int(qty), "price": _dollars(price)})
        return {"event": "book", "series": series, "orders": entries}

    def _bbo(self, series: str) -> Message:
        quote: Message = {"event": "bbo", "series": series}
        orders = self._book(series)["orders"]
        for name, side, best in ("bid", "buy", max), ("offer", "sell", min):
            if prices := [Decimal(order["price"]) for order in orders if order["side"] == side]:
                price = str(best(prices))
                qty = sum(o["qty"] for o in orders if (o["side"], o["price"]) == (side, price))
                quote[name] = {"qty": qty, "price": price}
        return quote

    def _with_key(self, key: Hashable) -> tuple[str, EngineOrder]:
        if key not in self._known:
            raise LookupError(f"no order has the key {key!r}; set order.key in add")
        return self._known[key]


def load(place: str) -> type[Adapter]:
    """The adapter in `FILE.py`, or the one that `FILE.py:Class` names."""
    file, colon, name = place.rpartition(":")
    path, name = (Path(file), name) if colon and name.isidentifier() else (Path(place), "")
    spec = importlib.util.spec_from_file_location("venuekit_adapter", path)
    if spec is None or spec.loader is None or not path.is_file():
        raise vk.InputError("there is no such Python file", str(path))
    sys.path.append(str(path.resolve().parent))  # last, lest it hide a package of its own name
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    try:
        spec.loader.exec_module(module)
    except Exception as error:
        raise vk.InputError(_described(error), str(path)) from None
    found = {
        key: value
        for key, value in vars(module).items()
        if isinstance(value, type) and issubclass(value, Adapter) and value is not Adapter
    }
    if not found:
        hint = f'to run it as a program, give "python {path}"'
        raise vk.InputError(f"it has no subclass of Adapter; {hint}", str(path))
    if name and name not in found:
        raise unknown("adapter", name, found).at(str(path))
    if not name and len(found) > 1:
        raise vk.InputError(f"say which adapter, as in {path}:{max(found)}", str(path))
    kind = found[name or max(found)]
    for method in "add", "cancel":
        if not _has(kind, method):
            raise vk.InputError(f"{kind.__name__} needs the method {method}", str(path))
    return kind


def _described(error: Exception) -> str:
    frame = traceback.extract_tb(error.__traceback__)[-1]
    where = (
        "" if isinstance(error, SyntaxError) else f" ({Path(frame.filename).name}:{frame.lineno})"
    )
    return f"{type(error).__name__}: {textwrap.shorten(str(error), 160)}{where}"


def _has(kind: type[Adapter], method: str) -> bool:
    return getattr(kind, method) is not getattr(Adapter, method)


def _listed(names: Iterable[str]) -> list[str]:
    """One name in brackets, with the comma forgotten, is a string."""
    return [names] if isinstance(names, str) else list(names)


def _price(command: Message) -> Decimal | None:
    return None if command["price"] is None else Decimal(command["price"])


def _dollars(price: object) -> str:
    return f"{Decimal(str(price)):.4f}"


def _rejected(command: Message) -> list[Message]:
    return [{"event": "rejected", "id": command["id"]}]


def _cancelled(id: str, qty: int) -> Message:
    return {"event": "cancelled", "id": id, "qty": qty}
