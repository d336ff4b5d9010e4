"""A venue and an outside engine, given the same commands from a fresh start."""

from collections.abc import Iterable

import venuekit as vk
from venuekit.assembly.spec import VenueSpec
from venuekit_conformance.engines import needs
from venuekit_conformance.engines.claims import Reach
from venuekit_conformance.engines.judge import Difference, Judge
from venuekit_conformance.engines.process import EngineError


class Trial:
    def __init__(self, spec: VenueSpec, judge: Judge) -> None:
        if (reason := judge.engine.reset()) is not None:
            raise EngineError(f"the engine declined to start afresh: {reason}")
        self.venue = vk.Venue(spec)
        self.steps: list[tuple[vk.Command, list[vk.Event]]] = []  # that both have had
        self.needs: set[str] = set()
        self.in_step = True  # until the venue does something that the engine is not asked to
        self._judge = judge
        self._reach = Reach(judge.claims)
        self._needed: set[str] = set()

    @property
    def commands(self) -> list[vk.Command]:
        return [command for command, _ in self.steps]

    def admits(self, command: vk.Command) -> bool:
        """Ask this before the venue has the command."""
        claims = self._judge.claims
        self._needed = set(needs.of_command(command, self.venue))
        return not (self._needed & claims.lacks or any(claims.unclaimed(command)))

    def confirms(self, command: vk.Command, events: list[vk.Event]) -> bool:
        """Now that the venue has had it, is it still a command that the engine can be held to?"""
        self._needed.update(needs.of_events(events))
        if self._needed & self._judge.claims.lacks or any(self._reach.exceeded(command, events)):
            self.in_step = all(isinstance(event, vk.Rejected) for event in events)
            return False
        return True

    def compare(self, command: vk.Command, events: list[vk.Event]) -> Difference | None:
        self.steps.append((command, events))
        self.needs |= self._needed
        return self._judge.beside(self.venue, command, events)

    def follow(self, commands: Iterable[vk.Command]) -> Difference | None:
        """Give both all of these that the engine can be held to, up to the first difference."""
        for command in commands:
            if not (self.in_step and self.admits(command)):
                continue
            events = self.venue.apply(command)
            if self.confirms(command, events) and (difference := self.compare(command, events)):
                return difference
        return None

    def finish(self) -> Difference | None:
        return self._judge.at_the_end(self.venue, self.commands) if self.in_step else None
