"""Events as script lines and as JSON. Both derive from an event's typed fields."""

import re
from functools import cache, singledispatch
from typing import Any

from venuekit.kernel import events as ev
from venuekit.market.delays import CommandDelayed, CommandResumed
from venuekit.market.queries import BboShown, BookShown, Entry
from venuekit.script.kinds import QUOTE
from venuekit.script.records import fields_of
from venuekit.script.words import write_name
from venuekit.text.numbers import format_duration

BUILTIN = (
    ev.Accepted, ev.Rejected, ev.Rested, ev.Repriced, ev.Refilled, ev.Replaced, ev.Reduced,
    ev.Cancelled, ev.Traded, ev.StateChanged, BookShown, BboShown, CommandDelayed, CommandResumed,
)  # fmt: skip

_NAMES: dict[type, str] = {ev.StateChanged: "state", BookShown: "book", BboShown: "bbo"}
UNLABELLED = ("id", "series", "side", "qty", "price", "reason", "state")


def name_of(event: type) -> str:
    """`AuctionStarted` is written `auction-started`."""
    return _NAMES.get(event) or _hyphenated(event.__name__)


@cache
def _hyphenated(name: str) -> str:
    return re.sub(r"(?<!^)(?=[A-Z])", "-", name).lower()


def to_json(event: ev.Event) -> dict[str, Any]:
    """The event as a JSON object. Prices are decimal strings, and `time` is in nanoseconds."""
    return {"event": name_of(type(event)), **fields_of(event)}


def to_text(event: ev.Event) -> str:
    """The event as it stands in a script, without the indent."""
    return f"{name_of(type(event))} {_words(event)}".rstrip()


def label_of(field: str) -> str:
    return field.removesuffix("_price").replace("_", "-")


def _as_words(values: dict[str, Any]) -> str:
    values.pop("time", None)
    words = []
    for index, (name, value) in enumerate(values.items()):
        if name == "qty" and "price" in values:
            words.append(f"{value}@{values['price'] or 'market'}")
        elif value is not None and not (name == "price" and "qty" in values):
            word = write_name(value) if isinstance(value, str) else str(value).lower()
            words.append(word if name in UNLABELLED or not index else f"{label_of(name)}={word}")
    return " ".join(words)


@singledispatch
def _words(event: object) -> str:
    return _as_words(fields_of(event))


@_words.register
def _resting(event: ev.Rested | Entry) -> str:
    values = fields_of(event)
    if event.shown == event.qty:
        del values["shown"]
    return f"{values.pop('side', '')} {_as_words(values)}".lstrip()


@_words.register
def _trade(event: ev.Traded) -> str:
    return _as_words({**fields_of(event), "taker": None})


@_words.register
def _rejection(event: ev.Rejected) -> str:
    return _as_words({**fields_of(event), "detail": None})


@_words.register
def _delay(event: CommandDelayed) -> str:
    return _as_words({**fields_of(event), "until": format_duration(event.until)})


@_words.register
def _book(event: BookShown) -> str:
    return f"{write_name(event.series)} {', '.join(map(_words, event.orders))}"


@_words.register
def _bbo(event: BboShown) -> str:
    return f"{write_name(event.series)} {QUOTE.write((event.bid, event.offer))}"
