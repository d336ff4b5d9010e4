"""Judging an outside engine, by a case or beside a venue."""

from collections.abc import Iterable

import venuekit as vk
from venuekit.assembly import installed, recipe
from venuekit.assembly.recipe import Recipe
from venuekit.script.cases import Case, Line, Step
from venuekit.script.language import Language
from venuekit.script.words import split
from venuekit_conformance import expectation
from venuekit_conformance.engines import essentials, protocol
from venuekit_conformance.engines.process import Engine, EngineError
from venuekit_conformance.engines.protocol import Message
from venuekit_conformance.runner import Outcome, Status, failure, run_case, why_not


def claimed(engine: Engine) -> Recipe:
    """The venue that has the plugins which an engine claims, as far as they are installed."""
    known = installed.names(installed.PLUGINS)
    try:
        return Recipe("engine").adding(name for name in engine.claims() if name in known)
    except vk.InputError as error:
        raise EngineError(f"the plugins that the engine claims make no venue: {error}") from None


class Judge:
    def __init__(self, engine: Engine, exact: bool) -> None:
        self.engine = engine
        self._exact = exact
        self._language = Language(installed.working_plugins())

    def run_case(
        self, case: Case, venue: Recipe | None = None, *, shipped: bool = False
    ) -> Outcome:
        """The case says which events are right. Our own venue, if it agrees, says which book is."""
        step = None
        try:
            theirs = claimed(self.engine)
            if reason := why_not(case.header, theirs):
                return Outcome(case, Status.SKIPPED, reason)
            if venue is None:
                venue = recipe.asked_for(case.header) if case.header.given("venue") else theirs
            ours = run_case(case, venue, shipped=shipped)
            if ours.status is Status.SKIPPED or not case.steps:
                return ours
            made_from = recipe.for_case(case.header, venue)
            if reason := self.engine.reset(made_from.settings[len(venue.settings) :]):
                return Outcome(case, Status.SKIPPED, f"the engine declined: {reason}")
            oracle = vk.Venue(made_from) if ours.status is Status.PASSED else None
            for step in case.steps:
                if problems := self._step(step, oracle):
                    return failure(case, step, problems)
        except EngineError as error:
            return failure(case, step, [str(error)])
        return Outcome(case, Status.PASSED)

    def beside(self, venue: vk.Venue, command: vk.Command, events: list[vk.Event]) -> list[str]:
        """Give the engine a command that the venue has just had, and list how they differ."""
        lines = [Line(0, text, split(text)) for text in map(vk.to_text, events)]
        records = self.engine.apply(command, self._language)
        return self._events(lines, records, "") or self._books(venue)

    def _step(self, step: Step, oracle: vk.Venue | None) -> list[str]:
        command = step.read(self._language)
        records = self.engine.apply(command, self._language)
        if step.given and not step.expected:
            loud = [r for r in records if r.get("event") in ("traded", "rejected")]
            problems = essentials.differences([], self._essentials(loud))
        else:
            problems = self._events(step.expected, records, step.file)
        if oracle is not None:
            oracle.apply(command)
        return problems or ([] if oracle is None else self._books(oracle))

    def _events(self, expected: list[Line], records: list[Message], file: str) -> list[str]:
        if not self._exact:
            return essentials.differences(
                essentials.listed(expected, file), self._essentials(records)
            )
        try:
            events = [protocol.event_from(record, self._language) for record in records]
        except vk.InputError as error:
            raise EngineError(f"the engine printed a bad event: {error}") from None
        # An engine does not say which rules it applied.
        lines = [
            Line(line.number, line.text, split(expectation.parts(line)[0])) for line in expected
        ]
        return [] if expectation.all_agree(lines, events) else list(expectation.diff(lines, events))

    def _books(self, venue: vk.Venue) -> list[str]:
        problems = []
        for query in map(vk.ShowBook, venue.exchange.books):
            ours = essentials.essentials(map(vk.to_json, venue.apply(query)))
            theirs = self._essentials(self.engine.apply(query, self._language))
            problems += essentials.differences(ours, theirs)
        return problems

    @staticmethod
    def _essentials(records: Iterable[Message]) -> list[str]:
        try:
            return essentials.essentials(records)
        except vk.InputError as error:
            raise EngineError(f"the engine printed a bad event: {error}") from None
