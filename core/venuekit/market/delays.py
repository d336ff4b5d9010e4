"""Delaying a command at the gate."""

from operator import index

from attrs import define, field

from venuekit.kernel.answers import several
from venuekit.kernel.events import Event
from venuekit.text.numbers import Duration


@define
class Delay:
    """A gate's answer: let the command through after so long. Equal delays keep their order."""

    duration: Duration = field(converter=index)
    rules: tuple[str, ...] = field(default=(), converter=several)


@define
class CommandDelayed(Event):
    """`id` is the command's, or else the name of its type."""

    id: str
    until: int


@define
class CommandResumed(Event):
    """A delayed command's time has come. Its events follow."""

    id: str
