"""The feed's messages, and their JSON form."""

from collections.abc import Mapping
from typing import Any

from attrs import define

from venuekit.kernel.book import State
from venuekit.kernel.prices import Price, Side
from venuekit.script.records import fields_of, record_from
from venuekit.text.errors import unknown


@define
class Message:
    """The base of every message. Treat one as read-only."""

    time: int


@define
class Add(Message):
    """Displayed size joins the back of its price. A refill or a move has a new `ref`."""

    ref: int
    series: str
    side: Side
    price: Price
    qty: int


@define
class Reduce(Message):
    """So much less is displayed. Some is left, and keeps its place."""

    ref: int
    qty: int


@define
class Delete(Message):
    ref: int


@define
class Trade(Message):
    """A print of a trade here. It changes no book: a `Reduce` or `Delete` does that."""

    series: str
    price: Price
    qty: int


@define
class Status(Message):
    """A series has been listed in this state, or has changed to it."""

    series: str
    state: State


@define
class Auction(Message):
    """An auction has started or ended. Auctions are numbered apart from displayed orders."""

    number: int
    series: str
    running: bool
    kind: str
    side: Side | None = None
    qty: int | None = None
    price: Price | None = None


_KINDS = {kind.__name__.lower(): kind for kind in (Add, Reduce, Delete, Trade, Status, Auction)}


def to_json(message: Message) -> dict[str, Any]:
    """The message as a JSON object. Prices are decimal strings, and `time` is in nanoseconds."""
    return {"feed": type(message).__name__.lower(), **fields_of(message)}


def from_json(record: Mapping[str, Any]) -> Message:
    """The message on one line of `venuekit run --feed`, once `json.loads` has read it."""
    if (kind := str(record.get("feed"))) not in _KINDS:
        raise unknown("feed message", kind, _KINDS)
    message: Message = record_from(_KINDS[kind], record)
    return message
