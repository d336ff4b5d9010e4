"""Which differences an engine's list of expected failures covers."""

from functools import cached_property

from venuekit.assembly.spec import VenueSpec
from venuekit_conformance import causes, discovery
from venuekit_conformance.engines.case_runner import EngineRunner
from venuekit_conformance.engines.judge import Judge
from venuekit_conformance.exploring.engine_explorer import Finding
from venuekit_conformance.known_failures import KnownFailures
from venuekit_conformance.outcome import Outcome, Status


class Excuses:
    """A key covers a difference that cites its rule or plugin, or that is like one of its cases."""

    def __init__(self, known: KnownFailures, spec: VenueSpec, judge: Judge) -> None:
        self._known = known
        self._judge = judge
        self._plugins = {rule.id: plugin.name for plugin in spec.plugins for rule in plugin.rules}

    def reason_for(self, finding: Finding) -> str | None:
        reasons = self._known.reasons
        if not reasons:
            return None
        cited = [rule.partition(":")[0] for event in finding.steps[-1][1] for rule in event.rules]
        keys = [key.lower() for rule in cited for key in (rule, self._plugins.get(rule, rule))]
        for failure in self._failures:
            # Both are as short as their faults allow, so one fault gives both the same needs.
            alike = causes.symptom(failure.cause) == finding.symptom
            if alike and finding.needs.issuperset(failure.needs):
                keys += self._known.covering(failure.case)
        return next((reasons[key] for key in keys if key in reasons), None)

    @cached_property
    def _failures(self) -> list[Outcome]:
        """How the engine fails the listed cases of the suites that it claims."""
        suites = ["kernel", *self._judge.claims.widest.names]
        cases = discovery.cases(file for suite in suites for file in discovery.files(suite))
        runner = EngineRunner(self._judge)
        outcomes = (runner.run_case(c, shipped=True) for c in cases if self._known.covering(c))
        return [outcome for outcome in outcomes if outcome.status is Status.FAILED]
