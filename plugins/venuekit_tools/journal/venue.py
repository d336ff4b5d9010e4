"""A venue that is always exactly what its journal says."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from hashlib import sha256
from itertools import zip_longest

import venuekit as vk
from venuekit_tools.journal.records import Entry
from venuekit_tools.journal.store import Journal

Outcome = tuple[str | None, list[vk.Event]]  # the request behind a command, and its events


def _lines(events: Sequence[vk.Event]) -> str:
    return "\n".join(map(vk.to_text, events))


@contextmanager
def syntax() -> Iterator[None]:
    """A plugin's own reader or writer may raise anything at a value that it did not expect."""
    try:
        yield
    except vk.InputError:
        raise
    except Exception as error:
        raise vk.InputError(f"a value cannot be read: {type(error).__name__}: {error}") from None


class JournalledVenue:
    def __init__(
        self,
        make_venue: Callable[[], vk.Venue],
        journal: Journal,
        clock: Callable[[], int] = time.time_ns,
    ) -> None:
        self._clock = clock
        self._make_venue = make_venue
        self._journal = journal
        self.venue = make_venue()
        self._zero = 0

    def start(self, setup: Sequence[vk.Command]) -> Iterator[Outcome]:
        """Begin a new journal with the set-up, or else replay the stored one, entry by entry."""
        journal, header = self._journal, self.venue.header()
        digest = sha256("\n".join(map(self.venue.language.write, setup)).encode()).hexdigest()
        if journal.fact("venue") is None:
            for command in setup:
                yield None, self._set_up(command)
            journal.save_fact("venue", header)
            journal.save_fact("setup", digest)
            journal.save_fact("zero", self._clock() - self.venue.exchange.now)
            journal.commit()
        elif (stored := journal.fact("venue")) != header:
            ours, theirs = set(header.split()), set(stored.split())
            change = ", ".join(sorted(ours ^ theirs)) or "the order of its plugins"
            raise vk.InputError(
                f"the venue differs from this journal's, in: {change}", journal.path
            )
        elif journal.fact("setup") != digest:
            raise vk.InputError("the set-up script differs from this journal's", journal.path)
        else:
            yield from self._replay()
        self._zero = journal.fact("zero")

    def apply(self, command: vk.Command, request: str | None = None) -> list[vk.Event]:
        """Run and record a command. After a `PluginError` the venue is as it was before it."""
        with syntax():
            text = self.venue.language.write(command)
            command = self.venue.language.parse(text)  # just as a replay will
        try:
            events = self.venue.apply(command)
            lines = _lines(events)
        except Exception as error:
            self.venue = self._make_venue()
            for _ in self._replay():
                pass
            if isinstance(error, vk.PluginError):
                raise
            problem = f"{type(error).__name__}: {error}"
            raise vk.PluginError("(unknown)", "the kernel", problem, command) from error
        self._journal.append(text, lines, request)
        return events

    def wall_clock(self) -> int:
        """The time now, on the venue's clock. It counts time that the server was down."""
        wall, now = self._clock(), self.venue.exchange.now
        if wall - self._zero < now:  # an operator's wait, or the system clock, has moved it
            self._zero = wall - now
            self._journal.save_fact("zero", self._zero)
        return wall - self._zero

    def epoch_time(self, venue_time: int) -> int:
        return self._zero + venue_time

    def _set_up(self, command: vk.Command) -> list[vk.Event]:
        for event in (events := self.apply(command)):
            if isinstance(event, vk.Rejected):
                text = self.venue.language.write(command)
                raise vk.InputError(f"the set-up command {text!r} was rejected: {event.reason}")
        return events

    def _replay(self) -> Iterator[Outcome]:
        for entry in self._journal.entries():
            try:
                events = self.venue.apply(self.venue.language.parse(entry.command))
            except Exception as error:
                raise self._diverged(entry, f"it now fails: {error}") from None
            if (lines := _lines(events)) != entry.events:
                pairs = zip_longest(entry.events.split("\n"), lines.split("\n"), fillvalue="")
                stored, now = next(pair for pair in pairs if pair[0] != pair[1])
                raise self._diverged(
                    entry, f"the journal has {stored!r}, and the replay gives {now!r}"
                )
            yield entry.request, events

    def _diverged(self, entry: Entry, how: str) -> vk.InputError:
        where = f"entry {entry.number} ({entry.command[:80]})"
        return vk.InputError(f"the replay differs at {where}: {how}", self._journal.path)
