"""A command or an event in a mirror: buyers sell, and each price is reflected about a centre."""

import re
from collections.abc import Callable, Collection, Iterable
from typing import Any, TypeVar

import attrs

import venuekit as vk
from venuekit.kernel.book import normalise_symbol
from venuekit.script.language import Language
from venuekit.script.records import fields_of_type

T = TypeVar("T")
Reflect = Callable[[str, vk.Price], vk.Price]  # given a series and a price in it

_OTHER = {"buy": "sell", "sell": "buy", "bid": "offer", "offer": "bid"}
_QUOTE_ID = re.compile(r"(?<=\.)(bid|offer)$")  # as in MM.XYZ.bid
_ABOUT_A_SERIES = ("series", "symbol", "id", "side")


class Mirror:
    """It learns from a case's commands which series each order is in."""

    def __init__(
        self, commands: Iterable[vk.Command], language: Language, keep: Collection[str] = ()
    ) -> None:
        self._language = language
        self._keep = {name.replace("-", "_") for name in keep}
        self._listed: list[str] = []
        self._series_of: dict[str, str] = {}
        for command in commands:
            if isinstance(command, vk.ListSeries):
                self._listed.append(normalise_symbol(command.symbol))
            elif (series := getattr(command, "series", None)) and hasattr(command, "id"):
                self._series_of.setdefault(command.id, normalise_symbol(series))

    def image(self, record: T, reflect: Reflect) -> T:
        """One that names no series, order or side, such as a firm's limit, is left as it is."""
        if not any(hasattr(record, name) for name in _ABOUT_A_SERIES):
            return record
        image = self._record(record, self._series(record), reflect)
        if isinstance(image, vk.BookShown):
            image.orders.sort(key=lambda entry: -entry.side)
        return image

    def _series(self, record: Any) -> str:
        if named := getattr(record, "series", None) or getattr(record, "symbol", None):
            return normalise_symbol(named)
        id = getattr(record, "id", "")
        within_id = (part for part in id.split(".")[1:] if part in self._listed)
        return self._series_of.get(id) or next(within_id, None) or next(iter(self._listed), "")

    def _record(self, record: T, series: str, reflect: Reflect) -> T:
        if named := getattr(record, "series", None):
            series = normalise_symbol(named)
        types, changes = fields_of_type(type(record)), dict[str, Any]()
        for name, options in types.items():
            value = getattr(record, name)
            if name == "instructions":
                changes[name] = {
                    word: self._value(word, each, self._takes_a_price(word), series, reflect)
                    for word, each in value.items()
                }
            else:
                into = _OTHER[name] if _OTHER.get(name) in types else name
                changes[into] = self._value(name, value, vk.Price in options, series, reflect)
        image: T = attrs.evolve(record, **changes)  # type: ignore[misc]
        return image

    def _takes_a_price(self, instruction: str) -> bool:
        return self._language.instructions[instruction].kind.hint == vk.kinds.PRICE.hint

    def _value(self, name: str, value: Any, is_price: bool, series: str, reflect: Reflect) -> Any:
        if name.replace("-", "_") in self._keep or isinstance(value, vk.Ticks):
            return value
        if isinstance(value, vk.Side):
            return value.opposite
        if type(value) is int:
            return reflect(series, value) if is_price else value
        if type(value) is str:
            return _QUOTE_ID.sub(lambda side: _OTHER[side[0]], value)
        if type(value) in (list, tuple):
            return type(value)(self._value(name, each, False, series, reflect) for each in value)
        return self._record(value, series, reflect) if attrs.has(type(value)) else value
