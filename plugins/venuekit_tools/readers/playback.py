"""One file, opened for the reader that recognises it."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import chain, islice

import venuekit as vk
from venuekit_tools.readers.choice import choose, naming_reader
from venuekit_tools.readers.reader import Apply, Reader, take_head
from venuekit_tools.readers.sources import open_lines

Progress = Callable[[float | None], None]  # is told the share done, where that is known


class Playback:
    def __init__(
        self,
        path: str,
        label: str,
        format: str | None = None,
        columns: Mapping[str, str] | None = None,
        tick: vk.Price | None = None,
        progress: Progress | None = None,
    ) -> None:
        self._path, self._label = path, label
        self._columns, self._tick = dict(columns or {}), tick
        self._source = source = open_lines(path, label)
        self._lines = iter(source) if progress is None else _reporting(source, progress)
        self._head = take_head(self._lines)
        self._format, self._kind = choose(source.name, self._head, format, mapped=bool(columns))

    def venue(self, asked: str | None) -> vk.Venue:
        """A script may name a venue file beside it, and a worker's folder is not the user's."""
        try:
            return self._kind.venue_for(self._path, self._head, asked)
        except vk.InputError as error:
            if error.file != self._path:
                raise
            with naming_reader(self._format, self._label):
                raise vk.InputError(error.problem, self._label, error.line) from None

    def play(self, venue: vk.Venue, apply: Apply, *, among_agents: bool = False) -> Reader:
        """The reader that comes back has the counts, and all the warnings."""
        with naming_reader(self._format, self._source.name):
            reader = self._kind(self._source.name, venue)
            reader.path = self._path if os.path.isfile(self._path) else None
            reader.columns, reader.tick = self._columns, self._tick
            reader.among_agents = among_agents
            reader.play(chain(self._head, self._lines), apply)
        reader.warnings = [*self._source.warnings, *reader.warnings]
        return reader


def _reporting(source: vk.TextFile, progress: Progress) -> Iterator[str]:
    def blocks(lines: Iterator[str]) -> Iterator[Iterable[str]]:
        for first in lines:
            progress(source.progress)
            yield chain([first], islice(lines, 1023))

    return chain.from_iterable(blocks(iter(source)))
