"""What an order-flow reader is."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import islice
from types import MappingProxyType
from typing import TypeAlias

import venuekit as vk

READERS = "venuekit.readers"
HEAD = 100  # lines that a reader may look at to recognise a file, besides blanks and comments

Apply: TypeAlias = Callable[[vk.Command], list[vk.Event]]


class Reader(ABC):
    """Turns one file into commands. Offer a subclass in the entry-point group `venuekit.readers`.

    `counts` joins the summary. It must count `messages`, and may count anything else.
    """

    # `replay` sets these before `play`. They have defaults, since a subclass may not call __init__.
    path: str | None = None  # of the file on disk, if it is one; `name` is only for messages
    columns: Mapping[str, str] = MappingProxyType({})  # from --column: each heading's meaning
    tick: vk.Price | None = None  # from --tick
    among_agents: bool = False  # whether `apply` lets agents trade between its commands
    warnings: Sequence[str] = ()

    def __init__(self, name: str, venue: vk.Venue) -> None:
        self.name = name
        self.venue = venue
        self.counts: Counter[str] = Counter()

    def warn(self, warning: str) -> None:
        """Tell the user of something that may make the results mislead."""
        self.warnings = (*self.warnings, warning)

    @staticmethod
    @abstractmethod
    def recognises(name: str, head: Sequence[str]) -> bool:
        """Is this one of its files, going by the name and the first lines?"""

    @staticmethod
    def venue_for(name: str, head: Sequence[str], asked: str | None) -> vk.Venue:
        """A fresh venue to play the file on: the one asked for, or this format's default."""
        return vk.Venue.load(asked or "edgx")

    @abstractmethod
    def play(self, lines: Iterable[str], apply: Apply) -> None:
        """Apply each line's commands as it is read. Raise `InputError` for a bad line."""


def take_head(lines: Iterator[str]) -> list[str]:
    head, left = [], HEAD
    for line in islice(lines, 100 * HEAD):
        head.append(line)
        if not (left := left - (line.lstrip()[:1] not in ("", "#"))):
            break
    return head
