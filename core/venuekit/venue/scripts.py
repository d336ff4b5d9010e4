"""A script as a stream: each case's venue, and then its commands."""

import os
from collections.abc import Iterable, Iterator
from itertools import groupby

from venuekit.assembly.directives import spec_for_case
from venuekit.assembly.loading import load_spec
from venuekit.kernel.commands import Command
from venuekit.script.cases import Header, Step, scan
from venuekit.venue.venue import Venue


class Script:
    """One case of a `.vk` file. Its commands can be read once, before the next case is taken."""

    def __init__(self, header: Header, steps: Iterator[Step]) -> None:
        self.title = header.title
        self.line = header.number
        self._header = header
        self._steps = steps

    def venue(self, instead: str | os.PathLike[str] | None = None) -> Venue:
        """A fresh venue: the one that the case asks for, or another, with the case's settings."""
        return Venue(spec_for_case(self._header, None if instead is None else load_spec(instead)))

    def commands(self, venue: Venue) -> Iterator[Command]:
        return (step.read(venue.language) for step in self._steps)


def read_scripts(lines: Iterable[str], name: str = "<script>") -> Iterator[Script]:
    """Each case in these lines. `name` is the file's, for errors and for relative venue paths."""
    cases = 0

    def case_of(item: Header | Step) -> int:
        nonlocal cases
        cases += isinstance(item, Header)
        return cases

    for _, items in groupby(scan(lines, name), case_of):
        header = next(items)
        assert isinstance(header, Header)
        yield Script(header, (item for item in items if isinstance(item, Step)))  # noqa: B031
