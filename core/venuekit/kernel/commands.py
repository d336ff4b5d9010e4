"""What can be asked of the kernel. `series=None` means the first series listed."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

from attrs import define, field

from venuekit.kernel.book import State
from venuekit.kernel.prices import Price, Side


@define(weakref_slot=False)
class Command:
    """The base of every command. Treat one as read-only once it has been applied."""


@define(weakref_slot=False)
class NewOrder(Command):
    id: str
    series: str | None
    side: Side
    qty: int
    price: Price | None  # None for a market order
    firm: str | None = None  # None for the order's own id
    capacity: str = "firm"
    instructions: Mapping[str, Any] = MappingProxyType({})


@define(weakref_slot=False)
class Cancel(Command):
    id: str


@define(weakref_slot=False)
class Replace(Command):
    id: str
    qty: int  # the new total, fills included
    price: Price | None


@define
class Wait(Command):
    duration: int  # nanoseconds


@define
class SetState(Command):
    state: State = field(converter=State)
    series: str | None = None  # here, None means every series


def command_id(command: object) -> str:
    """What events call a command: its id, or else the name of its type."""
    return getattr(command, "id", None) or type(command).__name__.lower()
