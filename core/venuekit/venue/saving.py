"""A venue's state as JSON data. Journals store it, so docs/journal.md fixes its shape."""

import json
from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import attrs

from venuekit.kernel.book import Book
from venuekit.kernel.exchange import Exchange
from venuekit.kernel.orders import Order, Traits
from venuekit.plugin.base import Plugin
from venuekit.script.kinds import FLAG, Kind

if TYPE_CHECKING:
    from venuekit.venue.venue import Venue

_USUAL_TRAITS = {name: attrs.fields_dict(Order)[name].default for name in Traits.__annotations__}
_DEEPEST = 4  # levels of objects that are looked into, to tell whether a plugin has changed


def save(venue: "Venue") -> dict[str, Any]:
    exchange, kinds = venue.exchange, instruction_kinds(venue)
    unsaved: list[str] = []
    return {
        "now": exchange.now,
        "serial": exchange._serial,
        "trades": exchange._trades,
        "appointed": sorted(map(list, venue._appointed)),
        "books": [_book(venue, book) for book in exchange.books.values()],
        "orders": [_order(order, kinds, unsaved) for order in exchange.orders.values()],
        "timers": _timers(exchange, unsaved),
        "plugins": dict(_plugin_states(venue, unsaved)),
        "unsaved": sorted(set(unsaved)),
    }


def instruction_kinds(venue: "Venue") -> dict[str, Kind]:
    return {
        word.name: word.kind for plugin in venue.plugins.values() for word in plugin.instructions
    }


def _book(venue: "Venue", book: Book) -> dict[str, Any]:
    bits = venue._binding.bits
    return {
        "symbol": book.symbol,
        "class": book.option_class,
        "ticks": list(attrs.astuple(book.ticks)),
        "kind": book.kind,
        "multiplier": book.multiplier,
        "close": book.close,
        "state": book.state.value,
        "last": book.last,
        "listed_by": venue._listed_by.get(book),
        "watched_by": [name for name in venue.plugins if book._tags & bits["watch", name]],
    }


def _order(order: Order, kinds: dict[str, Kind], unsaved: list[str]) -> dict[str, Any]:
    saved: dict[str, Any] = {
        "id": order.id,
        "series": order.book.symbol,
        "side": int(order.side),
        "open": order.open,
        "filled": order.filled,
        "limit": order.limit,
        "firm": order.firm,
        "capacity": str(order.capacity),
        "instructions": {
            name: True if kinds[name] is FLAG else kinds[name].write(value)
            for name, value in order.instructions.items()
        },
        "arrival": order.arrival,
        "stamp": order.stamp,
        "traits": _traits(order),
    }
    if order.resting:
        saved.update(price=order.price, display=order.display_price, shown=order.shown)
    else:
        saved["held_by"] = getattr(getattr(order.custody, "plugin", None), "name", None)
    if order.priced_by is not None:
        saved["priced_by"] = order.priced_by
    if order._causes:
        saved["causes"] = dict(order._causes)
    for plugin, note in (order._notes or {}).items():
        if _is_data(note):
            saved.setdefault("notes", {})[plugin] = json.loads(json.dumps(note))
        else:
            unsaved.append(f"the notes of {plugin}")
    return saved


def _traits(order: Order) -> dict[str, Any]:
    traits = {
        name: value
        for name, usual in _USUAL_TRAITS.items()
        if (value := getattr(order, name)) != usual
    }
    if order.ticks is not None:
        traits["ticks"] = list(attrs.astuple(order.ticks))
    return traits


def _timers(exchange: Exchange, unsaved: list[str]) -> list[list[Any]]:
    """Each timer's time and order. Plugins set them again, and these show whether all came back."""
    owners = {timer: order.id for order in exchange.orders.values() for timer in order._timers}
    timers = [[timer[0], owners.get(timer)] for timer in exchange.timers._queue]
    unowned = Counter(due for due, owner in timers if owner is None)
    if max(unowned.values(), default=0) > 1:
        unsaved.append("the order of timers that are due together")
    return timers


def _plugin_states(venue: "Venue", unsaved: list[str]) -> Iterator[tuple[str, Any]]:
    savers = venue._binding.implementations("save_state")
    starters = venue._binding.implementations("start_up")
    for name, plugin in venue.plugins.items():
        if name in savers:
            if _is_data(state := savers[name]()):
                yield name, json.loads(json.dumps(state))
            else:
                unsaved.append(f"the state of {name}, which is not JSON data")
        # An inherited hook knows nothing of what a subclass keeps.
        if name in savers and "save_state" in vars(type(plugin)):
            continue
        if name in starters or not _same(_own(plugin), _own(type(plugin)()), _DEEPEST):
            unsaved.append(f"the state of {name}, which has no save_state hook")


def _is_data(value: object) -> bool:
    """Would it come back from JSON just as it is?"""
    if isinstance(value, dict):
        return type(value) is dict and all(type(k) is str and _is_data(v) for k, v in value.items())
    if isinstance(value, list):
        return all(map(_is_data, value))
    return value is None or type(value) in (str, int, bool, float)


def _own(plugin: Plugin[Any]) -> dict[str, Any]:
    """A plugin's attributes, less its ways to reach the rest of the venue."""
    slots = (name for kind in type(plugin).__mro__ for name in vars(kind).get("__slots__", ()))
    values = {**{name: getattr(plugin, name, None) for name in slots}, **vars(plugin)}
    return {
        name: value
        for name, value in values.items()
        if name not in ("venue", "exchange") and not isinstance(value, Plugin)
    }


def _same(one: Any, other: Any, depth: int) -> bool:
    """Is this still what a new plugin has? Where that cannot be told, the answer is no."""
    if type(one) is not type(other) or not depth:
        return False
    if isinstance(one, Plugin):
        return True
    if isinstance(one, dict):
        return one.keys() == other.keys() and all(_same(one[k], other[k], depth) for k in one)
    by_identity = getattr(type(one), "__eq__") is object.__eq__  # noqa: B009
    if by_identity and hasattr(one, "__dict__") and not callable(one):
        return _same(vars(one), vars(other), depth - 1)
    return (one == other) is True
