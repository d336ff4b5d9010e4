"""Running random sessions on an engine beside a venue, and going on past each difference."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress

from attrs import define

import venuekit as vk
from venuekit.assembly.spec import VenueSpec
from venuekit_conformance import causes
from venuekit_conformance.checker import Checker
from venuekit_conformance.engines import needs
from venuekit_conformance.engines.judge import Difference, Judge
from venuekit_conformance.engines.trial import Trial
from venuekit_conformance.exploring.explorer import Explorer, Fault, Steps, checked
from venuekit_conformance.exploring.generator import CommandGenerator
from venuekit_conformance.exploring.shrink import Commands, shrink

_REWINDS = 5  # in one session: each time, its commands so far are sent again
_DRAWS = 5  # for each step of a session, since some that are drawn are not for this engine
_SHRINKS = 6  # of differences that look alike, to see whether they are one fault or more
_ENOUGH = 200  # unexpected differences
_ENOUGH_RESTARTS = 30  # of the engine, each of which is slow


@define
class Finding:
    """A difference that has been shrunk, and how often its like was met."""

    difference: Difference
    steps: Steps
    needs: frozenset[str]
    times: int = 1
    excuse: str | None = None  # the reason that it is expected

    @property
    def symptom(self) -> str:
        return causes.symptom(self.difference.cause)

    @property
    def advice(self) -> str:
        """The entry of `lacks` that would explain it, if the venue made a check on the way."""
        events = (event for _, events in self.steps for event in events)
        check = next(needs.of_events(events), None)
        lack = needs.BOOK if self.difference.unlisted else check
        return "" if lack is None else f'If the engine lacks "{lack}", say so.'

    def as_fault(self) -> Fault:
        legend = [] if self.difference.fatal else ["the engine (+) differs from the venue (-)"]
        return Fault(self.difference.cause, [*legend, *self.difference.problems], self.steps)


def replayed(spec: VenueSpec, judge: Judge, commands: Commands) -> Finding | None:
    trial = Trial(spec, judge)
    with suppress(vk.PluginError):  # the venue's own faults are found by the checker
        if difference := trial.follow(commands) or trial.finish():
            return Finding(difference, trial.steps, frozenset(trial.needs))
    return None


class EngineExplorer(Explorer):
    """What `explore` yields is only the venue's own faults. The engine's go into `findings`."""

    def __init__(
        self, spec: VenueSpec, judge: Judge, excuse: Callable[[Finding], str | None]
    ) -> None:
        super().__init__(spec)
        self.findings: list[Finding] = []
        self._judge = judge
        self._excuse = excuse
        self._met: Counter[str] = Counter()  # by symptom
        self._for_shrinking = 0  # restarts of the engine

    @property
    def has_seen_enough(self) -> bool:
        restarts = self._judge.engine.restarts - self._for_shrinking
        unexpected = sum(found.times for found in self.findings if found.excuse is None)
        return unexpected >= _ENOUGH or bool(unexpected and restarts >= _ENOUGH_RESTARTS)

    def _session(self, venue: vk.Venue, generator: CommandGenerator, length: int) -> Fault | None:
        end, agreed = self.steps + length, Commands()
        drawn = self._commands(generator, length)
        for _ in range(_REWINDS):
            trial = Trial(self.spec, self._judge)
            checker = Checker(trial.venue, laws=True)
            generator.follow(trial.venue)
            for command in self._until(end, agreed, drawn):
                is_new = len(trial.steps) >= len(agreed)
                if not trial.admits(command):
                    continue
                if (fault := checked(checker, command, steps := list(trial.steps))) is not None:
                    return fault
                if not trial.confirms(command, events := steps[-1][1]):
                    if trial.in_step:
                        continue
                    break
                if is_new:
                    self._count(command, events)
                if (difference := trial.compare(command, events)) is not None:
                    self._note(difference, trial)
                    break
                if is_new:
                    agreed.append(command)
            else:
                if (difference := trial.finish()) is not None:
                    self._note(difference, trial)
                break
            if not agreed or isinstance(command, vk.ListSeries):
                self.steps += 1  # so that the run ends, though the engine lists no series
                break
        return None

    def _count(self, command: vk.Command, events: list[vk.Event]) -> None:
        self.steps += not isinstance(command, vk.ListSeries)
        self.fired.update(rule for event in events for rule in event.rules)

    def _until(
        self, end: int, agreed: Commands, drawn: Iterator[vk.Command]
    ) -> Iterator[vk.Command]:
        yield from list(agreed)
        while self.steps < end and (command := next(drawn, None)) is not None:
            yield command

    def _commands(self, generator: CommandGenerator, length: int) -> Iterator[vk.Command]:
        claims = self._judge.claims
        for command in generator.setup():
            if isinstance(command, vk.ListSeries) and needs.STATES in claims.lacks:
                command.state = vk.State.OPEN
            if self._is_of_use(command):
                yield command
        for _ in range(length * _DRAWS):
            if self._is_of_use(command := claims.trimmed(generator.command())):
                yield command

    def _is_of_use(self, command: vk.Command) -> bool:
        """Only plugins have timers, and a single instruction is no claim to have market makers."""
        if isinstance(command, vk.ShowBook | vk.ShowBbo):
            return needs.BOOK not in self._judge.claims.lacks
        if isinstance(command, vk.Appoint):
            return bool(self._judge.claims.whole.plugins)
        return bool(self.spec.plugins) or not isinstance(command, vk.Wait)

    def _note(self, difference: Difference, trial: Trial) -> None:
        found = Finding(difference, trial.steps, frozenset(trial.needs))
        self._met[found.symptom] += 1
        alike = [each for each in self.findings if each.symptom == found.symptom]
        if is_shrunk := self._met[found.symptom] <= (1 if difference.fatal else _SHRINKS):
            found = self._shrunk(found)
            found.excuse = self._excuse(found)
            alike = [each for each in alike if each.excuse == found.excuse]
        # One that needs all that another does, and more, is most likely that same fault.
        same = next((each for each in alike if each.needs <= found.needs), None)
        same = same or next((each for each in alike if found.needs <= each.needs), None)
        if same is None and alike and not is_shrunk:
            same = alike[0]
        if same is None:
            self.findings.append(found)
            return
        same.times += 1
        if is_shrunk and len(found.steps) < len(same.steps):
            same.difference, same.steps, same.needs = found.difference, found.steps, found.needs

    def _shrunk(self, found: Finding) -> Finding:
        shortest, restarts = [found], self._judge.engine.restarts

        def reproduces(commands: Commands) -> bool:
            again = replayed(self.spec, self._judge, commands)
            if again is None or again.symptom != found.symptom or not again.needs <= found.needs:
                return False
            shortest[0] = again
            return True

        commands = shrink([command for command, _ in found.steps], reproduces, self._judge.language)
        reproduces(commands)
        self._for_shrinking += self._judge.engine.restarts - restarts
        return shortest[0]
