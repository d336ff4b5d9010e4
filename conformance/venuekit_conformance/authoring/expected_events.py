"""Working out a case's expected events again, keeping what its author wrote where it can."""

import re
from collections.abc import Callable, Iterator
from functools import partial

import venuekit as vk
from venuekit.assembly.directives import spec_for_case
from venuekit.assembly.spec import VenueSpec
from venuekit.script.cases import Case, Line, Step
from venuekit.script.events import name_of
from venuekit_conformance import expectation
from venuekit_conformance.checker import Checker, InvariantError
from venuekit_conformance.guests import Guests
from venuekit_conformance.runner import inapplicable

_COMMENT = re.compile(r'(?:"(?:[^"\\]|\\.)*"|[^"#])*?(\s*#.*)')


def corrections(case: Case, venue: VenueSpec | None) -> Iterator[tuple[Step, list[str]]]:
    """A case that breaks an invariant is left as it is: no expectation would make it right."""
    if venue is not None and inapplicable(case, venue):
        return
    checker = Checker(vk.Venue(spec_for_case(case.header, venue)))
    guests, results = Guests(case, checker.venue), []
    try:
        for step in case.steps:
            command = step.read(checker.venue.language)
            events = [e for c in (command, *guests.settling(command)) for e in checker.apply(c)]
            results.append((step, guests.expected_of(events)))
    except (InvariantError, vk.PluginError):
        return
    for step, events in results:
        if (step.expected or not step.given) and not expectation.all_agree(step.expected, events):
            yield step, list(_lines(step, events))


def _lines(step: Step, events: list[vk.Event]) -> Iterator[str]:
    """A line that was right stays as written. One that is corrected keeps its comment."""
    spare = list(step.expected)
    kept = [_take(spare, partial(expectation.agrees, event=event)) for event in events]
    for event, line in zip(events, kept, strict=True):
        if line is not None:
            yield line.text
        else:
            yield _corrected(_take(spare, partial(_same_kind, event=event)), event)


def _take(lines: list[Line], wanted: Callable[[Line], bool]) -> Line | None:
    index = next((index for index, line in enumerate(lines) if wanted(line)), None)
    return None if index is None else lines.pop(index)


def _same_kind(line: Line, event: vk.Event) -> bool:
    return line.words[0].lower() == name_of(type(event))


def _corrected(old: Line | None, event: vk.Event) -> str:
    """A line that checked rules still does: those that hold, or else the event's own."""
    text = f"  {vk.to_text(event)}"
    if old is None:
        return text
    checked = expectation.parts(old)[1]
    cited = list(dict.fromkeys(event.rules)) if checked else []
    if rules := [rule for rule in cited if rule.upper() in checked] or cited:
        text += f" [{' '.join(rules)}]"
    comment = _COMMENT.fullmatch(old.text)
    return text + (comment[1] if comment else "")
