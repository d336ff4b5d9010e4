"""A venue and its agents, on one clock."""

import gc
import os
import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from heapq import heappop
from random import Random
from typing import TypeVar

from attrs import evolve

import venuekit as vk
from venuekit_plugins.auctions.auction import AuctionStarted
from venuekit_tools.agents.agenda import START, Agenda
from venuekit_tools.agents.agent import Agent
from venuekit_tools.agents.clerk import Clerk
from venuekit_tools.agents.delays import Delay, Latency, Time, nanoseconds
from venuekit_tools.agents.failures import watching
from venuekit_tools.agents.line import Line
from venuekit_tools.agents.results import Results
from venuekit_tools.agents.tape import Tape
from venuekit_tools.readers.playback import Playback
from venuekit_tools.readers.reader import Reader

A = TypeVar("A", bound=Agent)

_TAPE_LENGTH = 50_000  # messages, at which the old ones are forgotten
_TAPE_SPAN = vk.duration("10s")  # that is kept, beyond the longest latency


class Simulation:
    """The same venue, agents and seed always give the same run.

    Each command goes through `apply`, if one is given: a checker's, say. Without `record`, the
    results have no trades, quotes or orders, and memory stays flat.
    """

    flood = 100_000  # the most commands and timers from one agent in 100 ms
    patience = 10.0  # seconds of processor time for one call of an agent

    def __init__(
        self,
        venue: vk.Venue,
        seed: int = 0,
        *,
        apply: Callable[[vk.Command], list[vk.Event]] | None = None,
        record: bool = True,
    ) -> None:
        self.seed = seed
        self._venue, self._exchange = venue, venue.exchange
        self._apply = apply or venue.apply
        self._agenda = Agenda(venue.exchange.now)
        self._tape = Tape(venue, recording=record)
        self._clerk = Clerk(venue, recording=record)
        self._words = frozenset(_words(venue))
        self._lines: dict[str, Line] = {}
        self._joining: list[Line] = []
        self._followers: list[Line] = []
        self._kinds: Counter[str] = Counter()
        self._ties = Random(f"{seed}/ties")
        self._auctions: dict[int, str] = {}  # the order behind each number on the feed
        self._tape_limit = _TAPE_LENGTH
        self._calls = 0
        self._in_agent = self._watched = False

    @property
    def now(self) -> int:
        return self._agenda.now

    @property
    def next_due(self) -> int | None:
        """When something is next to happen, if anything is."""
        times = [item[0] for item in self._agenda.items[:1]]
        if self._joining:
            times.append(self.now)
        if (timer := self._exchange.timers.next_due) is not None:
            times.append(timer)
        return min(times, default=None)

    def add(
        self, agent: A, name: str | None = None, latency: Latency | tuple[Latency, Latency] = 0
    ) -> A:
        """`latency` is for each way, or a pair: to the venue, and from it."""
        if not isinstance(agent, Agent):
            raise vk.InputError(f"{agent!r} is not an instance of Agent")
        if "_line" in vars(agent):
            raise vk.InputError(f"{agent.name} is already in a simulation; make another")
        while name is None:
            self._kinds[kind := type(agent).__name__] += 1
            if (numbered := f"{kind}{self._kinds[kind]}") not in self._lines:
                name = numbered
        if name in self._lines:
            raise vk.InputError(f"an agent needs a name of its own, and {name!r} is taken")
        if not 0 < len(name) <= 100:
            raise vk.InputError(f"an agent needs a name of 1 to 100 characters, not {name!r}")
        outward, inward = latency if isinstance(latency, tuple | list) else (latency, latency)
        delays = Delay(outward, f"{self.seed}/{name}/out"), Delay(inward, f"{self.seed}/{name}/in")
        line = agent._line = Line(self, agent, name, *delays)
        self._lines[name] = self._clerk.firms[name] = line
        self._joining.append(line)
        return agent

    def run(self, duration: Time) -> Results:
        """Let so much time pass. It may be called again, to go on."""
        self.apply(vk.Wait(nanoseconds(duration)))
        return self.results()

    def replay(self, file: str | os.PathLike[str], format: str | None = None) -> Results:
        """Run the agents inside any file that `venuekit replay` reads, from its first order on."""
        path = os.fspath(file)
        reader = self._play(Playback(path, path, format))
        for warning in reader.warnings:
            warnings.warn(f"{path}: {warning}", stacklevel=2)
        results = self.results()
        results.counts = dict(reader.counts)
        return results

    def _play(self, playback: Playback) -> Reader:
        waiting, self._joining = self._joining, []

        def apply(command: vk.Command) -> list[vk.Event]:
            # A reader makes one real trade in several steps, and no agent may come between them.
            is_step = isinstance(command, vk.Wait) and not command.duration
            events = self._execute(command) if is_step else self.apply(command)
            if waiting and (hasattr(command, "qty") or vk.Accepted in map(type, events)):
                self._joining += waiting
                waiting.clear()
            return events

        with self.watching():
            reader = playback.play(self._venue, apply, among_agents=True)
            self.apply(vk.Wait(0))
        return reader

    def apply(self, command: vk.Command) -> list[vk.Event]:
        """Give the venue a command that is no agent's, at once. In a wait, the agents act.

        The events are those of the command itself: for a wait, those of the venue's timers.
        """
        if self._in_agent:
            raise RuntimeError("an agent may only send; it cannot apply a command or run the clock")
        if self._exchange.now > self.now:  # the venue has been given a wait directly
            self._agenda.now = self._exchange.now
        if self._tape.fresh:
            self._publish([])
        if not isinstance(command, vk.Wait) or command.duration < 0:
            return self._execute(command)
        if self._watched:
            return self._advance(self.now + command.duration)
        with self.watching():
            return self._advance(self.now + command.duration)

    @contextmanager
    def watching(self) -> Iterator[None]:
        """Stop an agent that does not return. Put it round many short waits, to set it up once."""
        self._watched, thresholds = True, gc.get_threshold()
        try:
            # The records only grow, and collecting them so often would take a quarter of the time.
            gc.set_threshold(thresholds[0] and max(thresholds[0], 50_000))
            with watching(lambda: self._calls if self._in_agent else None, self.patience):
                yield
        finally:
            gc.set_threshold(*thresholds)
            self._watched = False

    def results(self, marks: Mapping[str, vk.Price] | None = None) -> Results:
        """Positions are valued at these `marks`, or else at the midpoint or the last trade."""
        lines = list(self._lines.values())
        return Results(self._venue, lines, self._clerk, self._tape, marks or {})

    def _advance(self, end: int) -> list[vk.Event]:
        events = self._act_until(end)
        if end > self._exchange.now:
            events += self._execute(vk.Wait(end - self._exchange.now))
        return events

    def _act_until(self, end: int) -> list[vk.Event]:
        """The venue's own clock moves only when it has something to do."""
        agenda, items, timers = self._agenda, self._agenda.items, self._exchange.timers
        events: list[vk.Event] = []
        self._admit()
        while True:
            time = items[0][0] if items else end + 1
            if timers and (due := timers.next_due) is not None and due <= min(time, end):
                agenda.now = max(due, agenda.now)
                events += self._execute(vk.Wait(agenda.now - self._exchange.now))
            elif time > end:
                break
            else:
                _, _, _, action, subject = heappop(items)
                if time > agenda.now:
                    agenda.now = time
                action(subject)
                if self._joining:
                    self._admit()
        agenda.now = end
        return events

    def _admit(self) -> None:
        """An agent starts with the market as it stands, as it would after logging on."""
        for line in self._joining:
            line.seen = self._tape.end
            self._agenda.add(self.now, START, line.call, line.agent.start)
            if line.follows_feed:
                self._followers.append(line)
        self._joining.clear()

    def _arrive(self, line: Line, command: vk.Command) -> None:
        clerk, gap = self._clerk, self._agenda.now - self._exchange.now
        if gap:  # in which no timer is due
            self._apply(vk.Wait(gap))
        if isinstance(command, (vk.Cancel, vk.Replace)):
            record = clerk.live.get(command.id)
            if (record is None or record.line is not line) and clerk.is_anothers(command.id, line):
                clerk.tell(line, vk.Rejected(self.now, command.id, "unknown-order"), True)
                self._publish([])
                return
        elif (firm := getattr(command, "firm", None)) is not None and firm != line.name:
            clerk.firms.setdefault(firm, line)
        if type(command) is vk.NewOrder and type(command.instructions.get("auction")) is int:
            id = self._auctions.get(command.instructions["auction"], "ended")
            command = evolve(command, instructions={**command.instructions, "auction": id})
        clerk.sender, clerk.command = line, command
        self._publish(self._apply(command))

    def _execute(self, command: vk.Command) -> list[vk.Event]:
        if self._clerk.command is None and not isinstance(command, vk.Wait):
            self._clerk.command = command
        events = self._apply(command)
        self._publish(events)
        return events

    def _publish(self, events: list[vk.Event]) -> None:
        clerk, tape = self._clerk, self._tape
        clerk.close()
        messages = tape.cut(self._agenda.now) if tape.fresh else []
        if messages and self._followers:
            self._note_auctions(events, messages)
            self._ties.shuffle(self._followers)  # so that equally fast agents are equally placed
            for line in self._followers:
                line.post((clerk.reports.pop(line, ()), messages, tape.end))
        if clerk.reports:
            for line, reports in clerk.reports.items():
                line.post((reports, (), tape.end))
            clerk.reports.clear()
        if tape.end > self._tape_limit:
            self._shorten_tape()

    def _note_auctions(self, events: list[vk.Event], messages: list[vk.feed.Message]) -> None:
        """The feed names no order, so a response names its auction by number."""
        for notice in messages:
            if isinstance(notice, vk.feed.Auction) and not notice.running:
                self._auctions.pop(notice.number, None)
            elif isinstance(notice, vk.feed.Auction):
                taken = self._auctions.values()
                for event in events:
                    is_its = isinstance(event, AuctionStarted) and event.series == notice.series
                    if is_its and (id := getattr(event, "id", "")) not in taken:
                        self._auctions[notice.number] = id
                        break

    def _shorten_tape(self) -> None:
        slowest = max((line.inward.longest for line in self._lines.values()), default=0)
        place = self._tape.place_at(self.now - slowest - _TAPE_SPAN)
        for line in self._lines.values():
            line.read()
            line.catch_up(place)
        self._tape.forget(place)
        self._tape_limit = self._tape.end + len(self._tape) + _TAPE_LENGTH


def _words(venue: vk.Venue) -> Iterator[str]:
    for plugin in venue.plugins.values():
        yield from (instruction.name for instruction in plugin.instructions)
        yield from (form.keyword for form, _ in plugin.commands())
