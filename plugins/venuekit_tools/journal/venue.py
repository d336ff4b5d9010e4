"""A venue that is always exactly what its journal says."""

import json
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from hashlib import sha256
from typing import Any

import venuekit as vk
from venuekit_tools.journal import chain, layout
from venuekit_tools.journal.history import restored
from venuekit_tools.journal.records import Checkpoint, as_json
from venuekit_tools.journal.recovery import REBUILT, Clients, Recovery, fingerprint, lines, replay
from venuekit_tools.journal.spelling import as_replayed, unreadable
from venuekit_tools.journal.store import Journal
from venuekit_tools.journal.terms import TermsWriter

# A checkpoint costs as much as the live book, so there are more entries than that between two.
LEAST_BETWEEN = 5000
BETWEEN_FOR_EACH_ORDER = 4
_FIRST_RETRY = 20  # entries to wait when a state cannot be saved whole, doubled each time


@contextmanager
def syntax() -> Iterator[None]:
    """A plugin's own reader or writer may raise anything at a value that it did not expect."""
    try:
        yield
    except vk.InputError:
        raise
    except Exception as error:
        raise unreadable(error) from None


def _parts(header: str) -> set[str]:
    """A venue's name, each of its plugins and each of its settings."""
    lines = (line.partition(" ") for line in header.splitlines())
    return {part for word, _, rest in lines for part in ([rest] if word == "set" else rest.split())}


class JournalledVenue:
    def __init__(
        self,
        make_venue: Callable[[], vk.Venue],
        journal: Journal,
        clock: Callable[[], int] = time.time_ns,
    ) -> None:
        self.journal = journal
        self._clock = clock
        self._make_venue = make_venue
        self._zero = 0
        self._checkpointed = 0  # the entry that the checkpoint follows
        self._next_checkpoint = LEAST_BETWEEN
        self._retry = _FIRST_RETRY
        self._rebuild: tuple[dict[str, Any], str] | None = None
        self._unsaved: set[str] = set()  # what the operator has been told cannot be saved
        self._attached: list[Callable[[vk.Venue], None]] = []
        self._use(make_venue())

    def recover(
        self,
        setup: Sequence[vk.Command],
        clients: Clients,
        say: Callable[[str], None],
        *,
        change_venue: bool = False,
    ) -> None:
        """Begin a new journal with the set-up, or else catch up with the stored one, in silence."""
        self._clients, self._say = clients, say
        journal, header = self.journal, self.venue.header()
        digest = sha256("\n".join(map(self.venue.language.write, setup)).encode()).hexdigest()
        if (stored := journal.fact("venue")) is None and not journal.length:
            self._begin(setup, digest)
        elif not (isinstance(stored, str) and isinstance(journal.fact("zero"), int)):
            raise chain.damaged(journal.path, "its venue or its clock is missing")
        elif stored != header and not change_venue:
            change = ", ".join(sorted(_parts(header) ^ _parts(stored)))
            problem = (
                f"the venue differs from this journal's, in: {change or 'the order of plugins'}"
            )
            hint = "give --change-venue to carry its orders over to the new one"
            raise vk.InputError(f"{problem}; {hint}", journal.path)
        elif journal.fact("setup") != digest:
            raise vk.InputError("the set-up script differs from this journal's", journal.path)
        else:
            recovery = Recovery(journal, self._make_venue, clients, say)
            self._checkpointed = recovery.checkpoint.number if recovery.checkpoint else 0
            if isinstance(outcome := recovery.run(stored != header), vk.Venue):
                self._use(outcome)
            else:
                self._rebuild = outcome
        self._zero = journal.fact("zero")
        self._schedule_checkpoint()

    def resume(self) -> None:
        """Once the clients can be told: finish any rebuild. It all goes into the next commit."""
        journal, header = self.journal, self.venue.header()
        if journal.from_format_1:
            self._say(f"{journal.path}: moved from format 1 to format {layout.FORMAT}")
        if self._rebuild is not None:
            self._finish_rebuild(*self._rebuild)
            self._rebuild = None
        if journal.fact("first venue") is None and journal.fact("venue") != header:
            journal.save_fact("first venue", journal.fact("venue"))
        journal.save_fact("venue", header)
        journal.save_fact("rules", fingerprint(self.venue))
        journal.save_fact("release", layout.release())

    def apply(self, command: vk.Command, request: str | None = None) -> list[vk.Event]:
        """Run and record a command. After a `PluginError` the venue is as it was before it."""
        text, command = as_replayed(self.venue, command)
        try:
            events = self.venue.apply(command)
            written, terms = lines(events), self._terms.take(command)
        except Exception as error:
            self._start_again()
            if isinstance(error, vk.PluginError):
                raise
            problem = f"{type(error).__name__}: {error}"
            raise vk.PluginError("(unknown)", "the kernel", problem, command) from error
        self.journal.append(text, written, request, None if terms is None else as_json(terms))
        if isinstance(command, vk.SetState) and self._day_is_over():
            self._next_checkpoint, self._retry = 0, _FIRST_RETRY
        return events

    def attach(self, attach: Callable[[vk.Venue], None]) -> None:
        """Call this with the venue now, and with each that takes its place.

        One does at each checkpoint, and after a plugin's error, which undoes part of a command.
        """
        self._attached.append(attach)
        attach(self.venue)

    def checkpoint_if_due(self) -> None:
        if self.journal.length >= self._next_checkpoint:
            self.checkpoint()

    def checkpoint(self) -> None:
        """Store the state if it comes back whole, which it does not while an auction runs.

        Trading goes on in the venue that came back, so a restart finds just what was running.
        """
        if self.journal.length == self._checkpointed:
            return
        try:
            state, twin = self.venue.save(), self._make_venue()
            unsaved = state["unsaved"]
            whole = (
                not (unsaved or twin.restore(json.loads(json.dumps(state))))
                and twin.save() == state
            )
        except Exception as error:  # in a plugin's hook, which must not stop the trading
            unsaved, whole = [f"a plugin's state, which fails with {error}"], False
        if whole:
            self._store_checkpoint(state, rebuilt=False)
            if self._day_is_over():
                self.journal.forget_old_names()
            self._use(twin)
            self._schedule_checkpoint()
            return
        self._retry *= 2
        self._next_checkpoint = (
            self.journal.length + self._retry + len(self.venue.exchange.orders) // 4
        )
        for lost in unsaved:
            if "state" in lost and lost not in self._unsaved:
                self._unsaved.add(lost)
                self._say(f"a restart must replay more than the current day, to recover {lost}")

    def wall_clock(self) -> int:
        """The time now, on the venue's clock. It counts time that the server was down."""
        wall, now = self._clock(), self.venue.exchange.now
        if wall - self._zero < now:  # an operator's wait, or the system clock, has moved it
            self._zero = wall - now
            self.journal.save_fact("zero", self._zero)
        return wall - self._zero

    def epoch_time(self, venue_time: int) -> int:
        return self._zero + venue_time

    def _use(self, venue: vk.Venue) -> None:
        self.venue = venue
        self._terms = TermsWriter(venue)
        for attach in self._attached:
            attach(venue)

    def _begin(self, setup: Sequence[vk.Command], digest: str) -> None:
        for command in setup:
            events = self.apply(command)
            if refusal := next((e for e in events if isinstance(e, vk.Rejected)), None):
                text = self.venue.language.write(command)
                raise vk.InputError(f"the set-up command {text!r} was rejected: {refusal.reason}")
            self._clients.follow(None, events)
        self.journal.save_fact("venue", self.venue.header())
        self.journal.save_fact("setup", digest)
        self.journal.save_fact("zero", self._clock() - self.venue.exchange.now)
        self.journal.commit()

    def _finish_rebuild(self, state: dict[str, Any], why: str) -> None:
        venue, events = restored(self._make_venue, state, self._say)
        self._use(venue)
        self._store_checkpoint(state, rebuilt=True)
        changed = self.journal.fact("venue") != venue.header()
        note = f" as: {'; '.join(venue.header().splitlines())}" if changed else " under new rules"
        self.journal.append(REBUILT + note, lines(events), None, None)
        self._clients.follow(None, events)
        self._clients.give_up_waiting()
        self._schedule_checkpoint()
        lost = [event for event in events if isinstance(event, vk.Cancelled)]
        self._say(f"{self.journal.path}: rebuilt from what it stored, since {why}")
        self._say(f"live orders kept: {len(venue.exchange.orders):,}; cancelled: {len(lost):,}")
        for event in lost:
            self._say(f"  {vk.to_text(event)}")

    def _store_checkpoint(self, state: dict[str, Any], *, rebuilt: bool) -> None:
        self._checkpointed = self.journal.length
        self.journal.save_checkpoint(
            Checkpoint(self._checkpointed, state, self._clients.save(), rebuilt)
        )

    def _schedule_checkpoint(self) -> None:
        between = max(LEAST_BETWEEN, BETWEEN_FOR_EACH_ORDER * len(self.venue.exchange.orders))
        self._next_checkpoint, self._retry = self._checkpointed + between, _FIRST_RETRY
        if self.journal.from_format_1 and not self._checkpointed:
            self._next_checkpoint = 0

    def _day_is_over(self) -> bool:
        return all(book.state is vk.State.CLOSED for book in self.venue.exchange.books.values())

    def _start_again(self) -> None:
        result = replay(self.journal, self._make_venue, self.journal.checkpoint())
        if result.difference is not None:
            problem = f"the venue cannot be rebuilt after a plugin failed: {result.difference}"
            raise vk.InputError(problem, self.journal.path)
        self._use(result.venue)
