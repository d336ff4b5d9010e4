"""A run's outcomes, summed up by cause and by rule."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from attrs import define

from venuekit_conformance import causes
from venuekit_conformance.outcome import Outcome, Status

# An engine that fails less than this share of the cases which need something does have it.
_LACKED = 0.25
_NAMED = 6  # plugins or words, in one reason for skipping


@define
class Cause:
    """Failures of one kind, the shortest first."""

    failures: list[Outcome]
    lack: str | None  # the entry of `lacks` that would skip them all
    passes_lost: int  # and so many cases that pass

    @property
    def shortest(self) -> Outcome:
        return self.failures[0]

    @property
    def advice(self) -> str:
        if self.lack is None:
            return ""
        also = f", and {self.passes_lost:,} that pass" if self.passes_lost else ""
        return f'If the engine lacks "{self.lack}", say so. That would skip these{also}.'


class Summary:
    def __init__(self, outcomes: Sequence[Outcome]) -> None:
        self.counts = Counter(outcome.status for outcome in outcomes)
        self.causes = _by_cause(outcomes)
        self.rules: dict[str, Counter[Status]] = defaultdict(Counter)
        for outcome in outcomes:
            for rule in dict.fromkeys(outcome.case.header.rules):
                self.rules[rule][outcome.status] += 1
        self.rules = dict(sorted(self.rules.items(), key=lambda item: _in_order(item[0])))
        self.skips = _skips([o for o in outcomes if o.status is Status.SKIPPED])

    @property
    def tally(self) -> str:
        shown = [each for each in Status if self.counts[each] or each is not Status.EXPECTED]
        return ", ".join(f"{self.counts[status]} {status}" for status in shown)


def _by_cause(outcomes: Sequence[Outcome]) -> list[Cause]:
    """First those that no lack explains, and of those the crashes."""
    failed = [outcome for outcome in outcomes if outcome.status is Status.FAILED]
    fails = Counter(need for outcome in failed for need in outcome.needs)
    passes = Counter(n for o in outcomes if o.status is Status.PASSED for n in o.needs)
    shares = {need: count / (count + passes[need]) for need, count in fails.items()}
    # A failure that also comes where nothing special is needed is a fault wherever it comes.
    faults = {causes.kind(outcome.cause) for outcome in failed if not outcome.needs}
    groups: dict[tuple[str, str | None], list[Outcome]] = defaultdict(list)
    for outcome in sorted(failed, key=lambda outcome: len(outcome.lead_up)):
        kind = causes.kind(outcome.cause)
        likely = [need for need in outcome.needs if shares[need] >= _LACKED and kind not in faults]
        lack = outcome.check or max(likely, key=shares.__getitem__, default=None)
        groups[kind, lack].append(outcome)
    found = [Cause(group, lack, passes[lack or ""]) for (_, lack), group in groups.items()]
    return sorted(found, key=lambda c: (c.lack or "", not c.shortest.broken, -len(c.failures)))


def _skips(skipped: Sequence[Outcome]) -> list[tuple[int, str]]:
    """How many were skipped for each reason, the commonest first."""
    counts = Counter(outcome.cause for outcome in skipped)
    names: dict[str, set[str]] = defaultdict(set)
    for outcome in skipped:
        names[outcome.cause].update(outcome.names)
    reasons = []
    for cause, count in counts.most_common():
        *others, last = sorted(names[cause]) or [""]
        if len(others) > _NAMED:
            others, last = others[:_NAMED], f"{len(others) - _NAMED + 1} others"
        listed = f"{', '.join(others)} or {last}" if others else last
        reasons.append((count, f"{cause} {listed}".rstrip()))
    return reasons


def _in_order(rule: str) -> tuple[str, int]:
    family, _, number = rule.rpartition("-")
    return (family, int(number)) if number.isdecimal() else (rule, 0)
