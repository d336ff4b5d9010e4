"""A run's report, as lines for a terminal."""

import textwrap
from collections.abc import Iterator

import click

from venuekit_conformance.outcome import Outcome, Status
from venuekit_conformance.reports.summary import Summary

_COLOURS = {"-": "red", "+": "green"}
_FAIL = click.style("FAIL", fg="red", bold=True)
_WIDTH = 100


def overview(summary: Summary) -> Iterator[str]:
    for section in _causes(summary), _rules(summary), skips(summary):
        if lines := list(section):
            yield from (*lines, "")


def skips(summary: Summary) -> Iterator[str]:
    if summary.skips:
        yield click.style("Skipped", bold=True)
    for count, reason in summary.skips:
        yield _beside(f"{count:,}", reason)


def failures(summary: Summary, *, lead_up: bool, all_in_full: bool) -> Iterator[str]:
    """The shortest of each cause, and then the others."""
    for cause in summary.causes:
        yield from _in_full(cause.shortest, lead_up)
    others = [outcome for cause in summary.causes for outcome in cause.failures[1:]]
    if others and not all_in_full:
        yield click.style("\nThe other failures, which -v shows in full", bold=True)
    for outcome in others:
        yield from _in_full(outcome, False) if all_in_full else [f"{_FAIL} {outcome.heading}"]


def one_line(outcome: Outcome) -> str:
    detail = f": {outcome.detail}" if outcome.detail else ""
    return f"{outcome.status} {outcome.heading}{detail}"


def _causes(summary: Summary) -> Iterator[str]:
    if summary.causes:
        yield click.style("Failures by cause", bold=True)
    for cause in summary.causes:
        yield _beside(f"{len(cause.failures):,}", cause.shortest.cause)
        yield _beside("", f"Shortest: {cause.shortest.place}. {cause.advice}")


def _rules(summary: Summary) -> Iterator[str]:
    ran = {
        rule: counts
        for rule, counts in summary.rules.items()
        if counts.total() > counts[Status.SKIPPED]
    }
    if ran:
        yield click.style("By rule", bold=True)
    clean = []
    for rule, counts in ran.items():
        if counts[Status.FAILED] or counts[Status.EXPECTED]:
            figures = ", ".join(f"{counts[each]:,} {each}" for each in Status if counts[each])
            yield f"  {rule:8} {figures}"
        else:
            clean.append(rule)
    if clean:
        named = ", ".join(clean) if len(clean) <= 12 else f"{len(clean)} rules"
        yield f"  No failure: {named}"


def _in_full(outcome: Outcome, lead_up: bool) -> Iterator[str]:
    """A mirrored case's commands are in no file, so they are always shown."""
    yield f"{_FAIL} {outcome.heading}"
    if lead_up or outcome.case.mirror_of is not None:
        yield from (click.style(f"    {step.line.text}", dim=True) for step in outcome.lead_up)
    for line in outcome.detail.splitlines():
        yield click.style(f"    {line}", fg=_COLOURS.get(line[:1]))


def _beside(count: str, text: str) -> str:
    lines = textwrap.wrap(text, _WIDTH - 9, break_on_hyphens=False, break_long_words=False)
    return f"{count:>7}  " + f"\n{'':9}".join(lines)
