"""Running random sessions on a venue until something breaks."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, count

from attrs import define

import venuekit as vk
from venuekit.assembly.spec import VenueSpec
from venuekit_conformance.checker import Checker, InvariantError
from venuekit_conformance.exploring.generator import SESSION, CommandGenerator
from venuekit_conformance.exploring.shrink import Commands, shrink

Steps = list[tuple[vk.Command, list[vk.Event]]]


@define
class Fault:
    """`kind` is what must stay the same while the commands are shrunk."""

    kind: str
    problems: list[str]
    steps: Steps

    @property
    def commands(self) -> Commands:
        return [command for command, _ in self.steps]


def checked(checker: Checker, command: vk.Command, steps: Steps) -> Fault | None:
    """Apply the command, and add it to the steps with its events."""
    steps.append((command, events := []))
    try:
        events += checker.apply(command)
    except InvariantError as error:
        events += error.events
        return Fault(error.broken[0].partition(":")[0], str(error).splitlines(), steps)
    except vk.PluginError as error:
        return Fault(f"{error.plugin} {error.hook}", [str(error)], steps)
    return None


def play(venue: vk.Venue, commands: Iterable[vk.Command], fired: Counter[str]) -> Fault | None:
    checker, steps = Checker(venue, laws=True), Steps()
    for command in commands:
        if (fault := checked(checker, command, steps)) is not None:
            return fault
        fired.update(rule for event in steps[-1][1] for rule in event.rules)
    return None


def shrunk(fault: Fault, spec: VenueSpec) -> Fault:
    def replay(commands: Commands) -> Fault | None:
        return play(vk.Venue(spec), commands, Counter())

    def reproduces(commands: Commands) -> bool:
        return (again := replay(commands)) is not None and again.kind == fault.kind

    return replay(shrink(fault.commands, reproduces, vk.Venue(spec).language)) or fault


class Explorer:
    def __init__(self, spec: VenueSpec) -> None:
        self.spec = spec
        self.steps = 0
        self.fired: Counter[str] = Counter()

    def explore(self, seed: int, steps: int) -> Iterator[Fault | None]:
        """Run short sessions, each on a fresh venue. Yield after each: a shrunk fault, or None."""
        for session in count():
            if self.steps >= steps:
                return
            venue = vk.Venue(self.spec)
            generator = CommandGenerator(venue, f"{seed}/{session}")
            fault = self._session(venue, generator, min(SESSION, steps - self.steps))
            yield fault and shrunk(fault, self.spec)

    def _session(self, venue: vk.Venue, generator: CommandGenerator, length: int) -> Fault | None:
        return play(venue, chain(generator.setup(), self._drawn(generator, length)), self.fired)

    def _drawn(self, generator: CommandGenerator, length: int) -> Iterator[vk.Command]:
        for _ in range(length):
            self.steps += 1
            yield generator.command()
