"""Judging an outside engine, by a case or beside a venue."""

from collections.abc import Iterable

import venuekit as vk
from venuekit.assembly import installed
from venuekit.assembly.directives import requested_spec, spec_for_case
from venuekit.assembly.spec import VenueSpec
from venuekit.script.cases import Case, Line, Step
from venuekit.script.language import Language
from venuekit.script.words import split
from venuekit_conformance import expectation
from venuekit_conformance.engines import judged_events as judged
from venuekit_conformance.engines import protocol
from venuekit_conformance.engines.process import Engine, EngineError
from venuekit_conformance.engines.protocol import Message
from venuekit_conformance.runner import Outcome, Status, failure, run_case, skip_reason


def claimed(engine: Engine) -> VenueSpec:
    """The venue that has the plugins which an engine claims, as far as they are installed."""
    known = installed.names(installed.PLUGINS)
    try:
        return VenueSpec("engine").adding(name for name in engine.claims() if name in known)
    except vk.InputError as error:
        raise EngineError(f"the plugins that the engine claims make no venue: {error}") from None


class Judge:
    def __init__(self, engine: Engine, exact: bool) -> None:
        self.engine = engine
        self._exact = exact
        self._language = Language(installed.working_plugins())

    def run_case(
        self, case: Case, venue: VenueSpec | None = None, *, shipped: bool = False
    ) -> Outcome:
        """The case says which events are right. Our own venue, if it agrees, says which book is."""
        step = None
        try:
            theirs = claimed(self.engine)
            if reason := skip_reason(case.header, theirs):
                return Outcome(case, Status.SKIPPED, reason)
            if venue is None:
                venue = requested_spec(case.header) if case.header.given("venue") else theirs
            ours = run_case(case, venue, shipped=shipped)
            if ours.status is Status.SKIPPED or not case.steps:
                return ours
            spec = spec_for_case(case.header, venue)
            if reason := self.engine.reset(spec.settings[len(venue.settings) :]):
                return Outcome(case, Status.SKIPPED, f"the engine declined: {reason}")
            oracle = vk.Venue(spec) if ours.status is Status.PASSED else None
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
            problems = judged.differences([], self._judged_events(loud))
        else:
            problems = self._events(step.expected, records, step.file)
        if oracle is not None:
            oracle.apply(command)
        return problems or ([] if oracle is None else self._books(oracle))

    def _events(self, expected: list[Line], records: list[Message], file: str) -> list[str]:
        if not self._exact:
            return judged.differences(judged.listed(expected, file), self._judged_events(records))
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
            ours = judged.judged_events(map(vk.to_json, venue.apply(query)))
            theirs = self._judged_events(self.engine.apply(query, self._language))
            problems += judged.differences(ours, theirs)
        return problems

    @staticmethod
    def _judged_events(records: Iterable[Message]) -> list[str]:
        try:
            return judged.judged_events(records)
        except vk.InputError as error:
            raise EngineError(f"the engine printed a bad event: {error}") from None
