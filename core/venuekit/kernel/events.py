"""What the kernel reports. Events are slotted for speed: treat them as read-only.

The commonest declare `rules` again, as their last field, since a keyword argument is slow to pass.
"""

from attrs import define, field

from venuekit.kernel.book import State
from venuekit.kernel.prices import Price, Side


@define(weakref_slot=False)
class Event:
    """The base of every event. `rules` holds the ids of the rules that caused it.

    After a rule's id may come the step within it that applied, as `RULE-1:first-step`.
    """

    time: int
    rules: tuple[str, ...] = field(default=(), kw_only=True, eq=False)


@define(weakref_slot=False)
class Accepted(Event):
    id: str


@define(weakref_slot=False)
class Rejected(Event):
    id: str
    reason: str
    detail: str | None = field(default=None, eq=False, kw_only=True)  # no part of its script line


@define(weakref_slot=False)
class Rested(Event):
    id: str
    qty: int
    price: Price
    shown: int
    display_price: Price | None = None  # only where it differs from the ranked price
    rules: tuple[str, ...] = field(default=(), eq=False)


@define(weakref_slot=False)
class Repriced(Event):
    id: str
    price: Price
    display_price: Price | None = None


@define(weakref_slot=False)
class Refilled(Event):
    id: str
    shown: int


@define(weakref_slot=False)
class Replaced(Event):
    id: str
    qty: int  # now open
    price: Price | None


@define(weakref_slot=False)
class Reduced(Event):
    id: str
    qty: int  # taken off; the order lives on
    reason: str


@define(weakref_slot=False)
class Cancelled(Event):
    id: str
    qty: int
    reason: str
    rules: tuple[str, ...] = field(default=(), eq=False)


@define(weakref_slot=False)
class Traded(Event):
    series: str
    qty: int
    price: Price
    buy: str | None
    sell: str | None
    taker: Side | None = None  # None in a cross, where neither side takes
    market: str | None = None  # only for a trade on another market
    rules: tuple[str, ...] = field(default=(), eq=False)


@define(weakref_slot=False)
class StateChanged(Event):
    series: str
    state: State
