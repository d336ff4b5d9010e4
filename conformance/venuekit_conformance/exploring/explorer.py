"""Running random sessions on a venue until something breaks."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, count

from attrs import define

import venuekit as vk
from venuekit.assembly.spec import VenueSpec
from venuekit_conformance.checker import Checker, InvariantError
from venuekit_conformance.engines.judge import Judge
from venuekit_conformance.engines.process import EngineError
from venuekit_conformance.exploring.generator import SESSION, CommandGenerator
from venuekit_conformance.exploring.shrink import Commands, shrink


@define
class Fault:
    """`kind` is what must stay the same while the commands are shrunk."""

    kind: str
    problems: list[str]
    steps: list[tuple[vk.Command, list[vk.Event]]]


class Explorer:
    def __init__(self, spec: VenueSpec, judge: Judge | None = None) -> None:
        self.spec = spec
        self.steps = 0
        self.fired: Counter[str] = Counter()
        self._judge = judge

    def explore(self, seed: int, steps: int) -> Iterator[Fault | None]:
        """Run short sessions, each on a fresh venue. Yield after each: a shrunk fault, or None."""
        for session in count():
            if self.steps >= steps:
                return
            venue = vk.Venue(self.spec)
            generator = CommandGenerator(venue, f"{seed}/{session}")
            length = min(SESSION, steps - self.steps)
            fault = self._play(
                venue, chain(generator.setup(), self._drawn(generator, length)), self.fired
            )
            yield fault and self._shrunk(fault)

    def _drawn(self, generator: CommandGenerator, length: int) -> Iterator[vk.Command]:
        for _ in range(length):
            self.steps += 1
            yield generator.command()

    def _play(
        self, venue: vk.Venue, commands: Iterable[vk.Command], fired: Counter[str]
    ) -> Fault | None:
        checker, judge = Checker(venue, laws=True), self._judge
        steps: list[tuple[vk.Command, list[vk.Event]]] = []
        if judge is not None and (reason := judge.engine.reset()) is not None:
            raise EngineError(f"the engine declined to start afresh: {reason}")
        for command in commands:
            steps.append((command, events := []))
            try:
                events += checker.apply(command)
                if judge is not None and (problems := judge.beside(venue, command, events)):
                    return Fault(
                        "differs", ["the engine (+) differs from the venue (-)", *problems], steps
                    )
            except InvariantError as error:
                events += error.events
                return Fault(error.broken[0].partition(":")[0], str(error).splitlines(), steps)
            except vk.PluginError as error:
                return Fault(f"{error.plugin} {error.hook}", [str(error)], steps)
            except EngineError as error:
                return Fault("engine", [str(error)], steps)
            for event in events:
                fired.update(event.rules)
        return None

    def _shrunk(self, fault: Fault) -> Fault:
        def replay(commands: Commands) -> Fault | None:
            return self._play(vk.Venue(self.spec), commands, Counter())

        def reproduces(commands: Commands) -> bool:
            return (again := replay(commands)) is not None and again.kind == fault.kind

        commands = [command for command, _ in fault.steps]
        return replay(shrink(commands, reproduces, vk.Venue(self.spec).language)) or fault
