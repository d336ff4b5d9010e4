"""The live orders, followed from stored events alone. No rule is run."""

from collections.abc import Callable, Iterable
from typing import Any

import venuekit as vk
from venuekit_plugins.auctions.auction import AuctionStarted
from venuekit_plugins.orders.stop import Elected
from venuekit_plugins.repricing.drill_through import Capped, DrillThrough
from venuekit_plugins.routing.linkage import Routed
from venuekit_tools.journal.terms import Terms

_RESTING = ("price", "display", "shown")
_KNOWN_ONLY_TO_PLUGINS = ("traits", "causes", "notes", "priced_by")


class Contradiction(Exception):
    """No venue could have given this event, whatever its rules."""


class Ledger:
    """Orders are as in `Venue.save`. One of unknown terms has no `limit`, and is not kept."""

    def __init__(self, orders: Iterable[dict[str, Any]], serial: int) -> None:
        self._orders = {order["id"]: dict(order) for order in orders}
        self.serial = serial
        self._filled: set[str] = set()  # in this entry; their legs may be still to come
        self._handlers: dict[type, Callable[[dict[str, Any], Any], None]] = {
            vk.Rested: self._rested,
            vk.Repriced: self._repriced,
            vk.Refilled: self._refilled,
            vk.Replaced: self._replaced,
            vk.Reduced: self._reduced,
            vk.Cancelled: self._reduced,
            Routed: self._held,
            AuctionStarted: self._held,
            Elected: self._elected,
            Capped: self._capped,
        }

    def orders(self) -> list[dict[str, Any]]:
        return [
            order
            if "limit" in order
            else {**order, "series": None, "side": 1, "open": order["open"] or 0}
            for order in self._orders.values()
        ]

    def series_of(self, id: str) -> str | None:
        return self._orders.get(id, {}).get("series")

    def next_entry(self) -> None:
        self._filled.clear()

    def accept(self, id: str, terms: Terms | None) -> None:
        was_live = id in self._orders
        serial = self._next()
        order = {"id": id, "open": None, "filled": 0, "arrival": serial, "stamp": serial}
        self._orders[id] = order | (terms or {})
        if was_live:
            raise Contradiction(f"{id} is accepted while it is live")

    def follow(self, event: vk.Event) -> None:
        id = getattr(event, "id", "")
        if isinstance(event, vk.Traded):
            self._traded(event)
        elif type(event) in self._handlers:
            if id not in self._orders:
                raise Contradiction(f"{id} is not live")
            self._handlers[type(event)](self._orders[id], event)
        elif id in self._orders and vk.to_json(event)["event"] == "queued":
            self._held(self._orders[id], event)
            self._orders[id]["held_by"] = "opening"

    def _next(self) -> int:
        self.serial += 1
        return self.serial

    def _rested(self, order: dict[str, Any], event: vk.Rested) -> None:
        expected, order["open"] = order["open"], event.qty
        order["peak"] = event.shown if event.shown < event.qty else None
        order["first_price"] = event.price
        order.pop("held_by", None)  # it may have been queued for the opening
        self._repriced(order, event)
        if expected not in (None, event.qty):
            raise Contradiction(f"{event.id} has {expected} open, not {event.qty}")

    def _repriced(self, order: dict[str, Any], event: vk.Rested | vk.Repriced) -> None:
        peak = order.get("peak", order.get("traits", {}).get("peak"))
        shown = order["open"] if peak is None else min(peak, order["open"])
        display = event.price if event.display_price is None else event.display_price
        order.update(price=event.price, display=display, shown=shown, stamp=self._next())
        _check_limit(order, event.price)

    def _refilled(self, order: dict[str, Any], event: vk.Refilled) -> None:
        order.update(shown=event.shown, stamp=self._next())

    def _replaced(self, order: dict[str, Any], event: vk.Replaced) -> None:
        """One that arrives anew is off the book until an event says where it went."""
        if "limit" in order and (event.price != order["limit"] or event.qty >= order["open"]):
            self._held(order, event)
            for key in _KNOWN_ONLY_TO_PLUGINS:
                order.pop(key, None)
            order["arrival"] = order["stamp"] = self._next()
            order["limit"] = event.price
        self._leave(order, event.qty)

    def _elected(self, order: dict[str, Any], event: Elected) -> None:
        """It arrives anew, without its stop price."""
        self._held(order, event)
        words = order.get("instructions", {})
        order["instructions"] = {word: value for word, value in words.items() if word != "stop"}
        order["arrival"] = order["stamp"] = self._next()

    def _capped(self, order: dict[str, Any], event: Capped) -> None:
        order["notes"] = {**order.get("notes", {}), DrillThrough.name: event.as_note()}

    def _held(self, order: dict[str, Any], event: vk.Event) -> None:
        for key in (*_RESTING, "held_by"):
            order.pop(key, None)

    def _reduced(self, order: dict[str, Any], event: vk.Reduced | vk.Cancelled) -> None:
        had, ends = order["open"], isinstance(event, vk.Cancelled)
        if ends or had is not None:
            self._leave(order, 0 if ends else had - event.qty)
        if had is not None and (event.qty != had if ends else event.qty >= had):
            raise Contradiction(f"{event.id} has {had} open, so it cannot lose {event.qty}")

    def _traded(self, trade: vk.Traded) -> None:
        for side, id in (1, trade.buy), (-1, trade.sell):
            if id is None or (id in self._filled and id not in self._orders):
                continue
            if (order := self._orders.get(id)) is None:
                raise Contradiction(f"{id} trades while it is not live")
            if order["open"] is None or order.get("series", trade.series) != trade.series:
                continue  # its size is not known, or this is one of its legs
            self._filled.add(id)
            order["filled"] += trade.qty
            if "shown" in order:
                order["shown"] = max(0, order["shown"] - trade.qty)
            self._leave(order, left := order["open"] - trade.qty)
            if left < 0 or order.get("side", side) != side:
                raise Contradiction(f"{id} cannot make this trade")
            _check_limit(order, trade.price)

    def _leave(self, order: dict[str, Any], qty: int) -> None:
        order["open"] = qty
        if qty <= 0:
            del self._orders[order["id"]]
        elif "shown" in order:
            order["shown"] = min(order["shown"], qty)


def _check_limit(order: dict[str, Any], price: vk.Price) -> None:
    if "limit" in order and not vk.Side(order["side"]).reaches(order["limit"], price):
        raise Contradiction(f"{vk.format_price(price)} is beyond the limit of {order['id']}")
