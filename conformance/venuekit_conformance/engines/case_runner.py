"""Running one case on an outside engine, if the engine claims all that the case needs."""

from collections.abc import Sequence
from contextlib import suppress

from attrs import evolve

import venuekit as vk
from venuekit.assembly.directives import requested_spec, spec_for_case
from venuekit.assembly.spec import VenueSpec
from venuekit.script.cases import Case, Step
from venuekit_conformance.engines import needs
from venuekit_conformance.engines.claims import Reach
from venuekit_conformance.engines.judge import Difference, Judge
from venuekit_conformance.engines.process import EngineError
from venuekit_conformance.outcome import Outcome, Status, failure, skipped
from venuekit_conformance.runner import inapplicable, run_case


class EngineRunner:
    def __init__(self, judge: Judge) -> None:
        self._judge = judge

    def run_case(
        self, case: Case, venue: VenueSpec | None = None, *, shipped: bool = False
    ) -> Outcome:
        """The case says which events are right. Our own venue, if it agrees, says which book is."""
        try:
            return self._run(case, venue, shipped)
        except EngineError as error:
            return _failure(case, None, Difference.of(error))

    def _run(self, case: Case, venue: VenueSpec | None, shipped: bool) -> Outcome:
        header, claims = case.header, self._judge.claims
        asked = requested_spec(header)
        if header.given("plugins") and not set(asked.names) <= set(claims.widest.names):
            commands = []  # it will be skipped, so it need not be read
        else:
            commands = [step.read(self._judge.language) for step in case.steps]
        says_which = header.given("plugins") or header.given("venue")
        theirs = claims.venue_for(asked.names if says_which else (), commands)
        if (outcome := inapplicable(case, theirs)) is not None:
            return outcome
        if venue is None:
            venue = asked if header.given("venue") else theirs
        ours = run_case(case, venue, shipped=shipped)
        if ours.status is Status.SKIPPED or not case.steps:
            return ours
        spec = spec_for_case(header, venue)
        settings = spec.settings[len(venue.settings) :]
        needed, unclaimed = self._survey(vk.Venue(spec), commands)
        unclaimed += [setting.plugin for setting in settings if claims.has_in_part(setting.plugin)]
        if unclaimed:
            return skipped(case, "the engine does not claim", unclaimed)
        if lacked := [need for need in needed[-1] if need in claims.lacks]:
            return skipped(case, f"the engine lacks {lacked[0]}")
        if reason := self._judge.engine.reset(settings):
            return skipped(case, f"the engine declined: {reason}")
        oracle = vk.Venue(spec) if ours.status is Status.PASSED else None
        return self._play(case, commands, needed, oracle)

    def _survey(
        self, venue: vk.Venue, commands: Sequence[vk.Command]
    ) -> tuple[list[tuple[str, ...]], list[str]]:
        """What the case has needed by each of its steps, and what it uses that is not claimed."""
        claims = self._judge.claims
        reach, so_far = Reach(claims), dict[str, None]()
        needed, unclaimed = list[tuple[str, ...]](), list[str]()
        for command in commands:
            so_far.update(dict.fromkeys(needs.of_command(command, venue)))
            unclaimed += claims.unclaimed(command)
            with suppress(vk.PluginError):  # the case's own events then have to do
                events = venue.apply(command)
                so_far.update(dict.fromkeys(needs.of_events(events)))
                unclaimed += reach.exceeded(command, events)
            needed.append(tuple(so_far))
        return needed, unclaimed

    def _play(
        self,
        case: Case,
        commands: Sequence[vk.Command],
        needed: Sequence[tuple[str, ...]],
        oracle: vk.Venue | None,
    ) -> Outcome:
        judge = self._judge
        for step, command, so_far in zip(case.steps, commands, needed, strict=True):
            expected = None if step.given and not step.expected else step.expected
            difference = judge.answer(command, expected, step.file)
            if difference is not None:
                check = next(needs.of_expected(step.expected), None)
                return evolve(_failure(case, step, difference, so_far), check=check)
            if oracle is not None:
                oracle.apply(command)
                if (difference := judge.books(oracle, command)) is not None:
                    return _failure(case, step, difference, so_far)
        if oracle is not None and (difference := judge.at_the_end(oracle, commands)):
            return _failure(case, case.steps[-1], difference, needed[-1])
        return Outcome(case, Status.PASSED, needs=needed[-1])


def _failure(
    case: Case, step: Step | None, difference: Difference, needed: tuple[str, ...] = ()
) -> Outcome:
    outcome = failure(case, step, difference.cause, difference.problems)
    needed = (needs.BOOK,) if difference.unlisted else needed
    return evolve(outcome, needs=needed, broken=difference.fatal)
