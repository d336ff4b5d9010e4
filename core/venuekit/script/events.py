"""Events as script lines and as JSON. Both derive from an event's typed fields."""

import re
from collections.abc import Callable
from functools import cache, singledispatch
from typing import Any

from venuekit.kernel import events as ev
from venuekit.market.delays import CommandDelayed, CommandResumed
from venuekit.market.queries import BboShown, BookShown, Entry
from venuekit.script.kinds import QUOTE, write_terms
from venuekit.script.records import fields_of
from venuekit.script.words import write_name
from venuekit.text.numbers import format_duration, format_price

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
    if (write := _COMMONEST.get(type(event))) is not None:
        return write(event)
    return f"{name_of(type(event))} {_words(event)}".rstrip()


def label_of(field: str) -> str:
    return field.removesuffix("_price").replace("_", "-")


def _word(value: object) -> str:
    return write_name(value) if isinstance(value, str) else str(value).lower()


def _as_words(values: dict[str, Any]) -> str:
    values.pop("time", None)
    words = []
    for index, (name, value) in enumerate(values.items()):
        if name == "qty" and "price" in values:
            words.append(f"{value}@{values['price'] or 'market'}")
        elif value is not None and not (name == "price" and "qty" in values):
            word = _word(value)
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


# These say just what `_words` would, without going through the fields.


def _accepted_line(event: ev.Accepted) -> str:
    return f"accepted {_word(event.id)}"


def _rested_line(event: ev.Rested) -> str:
    line = f"rested {_word(event.id)} {write_terms(event.qty, event.price)}"
    if event.shown != event.qty:
        line += f" shown={event.shown}"
    if event.display_price is not None:
        line += f" display={format_price(event.display_price)}"
    return line


def _traded_line(event: ev.Traded) -> str:
    line = f"traded {_word(event.series)} {write_terms(event.qty, event.price)}"
    for label, name in ("buy", event.buy), ("sell", event.sell), ("market", event.market):
        if name is not None:
            line += f" {label}={_word(name)}"
    return line


def _cancelled_line(event: ev.Cancelled) -> str:
    return f"cancelled {_word(event.id)} {event.qty} {_word(event.reason)}"


_COMMONEST: dict[type, Callable[[Any], str]] = {
    ev.Accepted: _accepted_line,
    ev.Rested: _rested_line,
    ev.Traded: _traded_line,
    ev.Cancelled: _cancelled_line,
}
