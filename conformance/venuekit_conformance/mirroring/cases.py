"""The other side of a case that says `also-mirrored`."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from attrs import evolve

import venuekit as vk
from venuekit.assembly import installed
from venuekit.assembly.directives import requested_spec
from venuekit.kernel.book import normalise_symbol
from venuekit.script.cases import Case, Header, Line, Step
from venuekit.script.language import MIRRORED, Language
from venuekit.script.records import record_from
from venuekit.script.words import split
from venuekit.text.errors import unknown
from venuekit_conformance import expectation
from venuekit_conformance.engines.judged_events import record_of
from venuekit_conformance.mirroring.mirror import Mirror

_EVERY_SERIES = ""


def with_mirrors(cases: Iterable[Case]) -> Iterator[Case]:
    for case in cases:
        yield case
        if case.header.given(MIRRORED) and case.steps:
            yield mirrored(case)


def mirrored(case: Case) -> Case:
    header = case.header
    language = Language(requested_spec(header).plugins, installed.working_plugins)
    records = [(step.read(language), _events(step, language)) for step in case.steps]
    stated, keep = _options(header)
    mirror = Mirror((command for command, _ in records), language, keep)
    sums = _twice_the_centres(
        [r for command, events in records for r in (command, *events)], mirror
    )
    for series in stated.keys() - sums.keys() - {_EVERY_SERIES}:
        raise unknown("series", series, sums).at(header.file, header.given(MIRRORED)[-1].number)

    def reflect(series: str, price: vk.Price) -> vk.Price:
        return stated.get(series, stated.get(_EVERY_SERIES, sums[series])) - price

    steps = []
    for step, (command, events) in zip(case.steps, records, strict=True):
        text = language.write(mirror.image(command, reflect))
        expected = [
            _line(line, "  " + vk.to_text(mirror.image(event, reflect)) + _citation(line))
            for line, event in zip(step.expected, events, strict=True)
        ]
        line = _line(step.line, f"given {text}" if step.given else text)
        steps.append(evolve(step, line=line, expected=expected))
    return Case(evolve(header, title=f"{header.title} (mirrored)".lstrip()), steps, case)


def _options(header: Header) -> tuple[dict[str, int], list[str]]:
    """Twice each centre that is stated, by series, and the words that are not to be mirrored."""
    line = header.given(MIRRORED)[-1]
    stated: dict[str, int] = {}
    keep: list[str] = []
    for word in line.words[1:]:
        name, _, value = word.rpartition("=")
        if name.lower() == "keep":
            keep += value.lower().split(",")
            continue
        try:
            stated[normalise_symbol(name)] = 2 * vk.price(value)
        except vk.InputError as error:
            usage = f"write {MIRRORED} [[SERIES=]CENTRE ...] [keep=WORD,...]"
            raise vk.InputError(f"{error}; {usage}", header.file, line.number) from None
    return stated, keep


def _twice_the_centres(records: Sequence[Any], mirror: Mirror) -> dict[str, int]:
    """A series' lowest price changes places with its highest. A strategy follows its legs."""
    prices: dict[str, list[vk.Price]] = defaultdict(list)

    def note(series: str, price: vk.Price) -> vk.Price:
        prices[series].append(price)
        return price

    for record in records:
        mirror.image(record, note)
    sums = {series: min(seen) + max(seen) for series, seen in prices.items()}
    for record in records:
        legs = [(ratio, normalise_symbol(leg)) for ratio, leg in getattr(record, "legs", ())]
        if legs and all(leg in sums for _, leg in legs):
            sums[normalise_symbol(record.symbol)] = sum(ratio * sums[leg] for ratio, leg in legs)
    return sums


def _events(step: Step, language: Language) -> list[vk.Event]:
    events = []
    for line in step.expected:
        kind = language.events[line.words[0].lower()]
        try:
            if kind in (vk.BookShown, vk.BboShown):
                events.append(_query_answer(kind, record_of(line, step.file)))
            else:
                events.append(language.parse_event(expectation.closed_up(line)))
        except vk.InputError as error:
            raise error.at(step.file, line.number) from None
    return events


def _query_answer(kind: type[vk.Event], record: Any) -> vk.Event:
    for order in record.get("orders", ()):
        order.setdefault("shown", order["qty"])
        order["display_price"] = order.get("display")
    event: vk.Event = record_from(kind, {"time": 0, **record})
    return event


def _citation(line: Line) -> str:
    rules = expectation.parts(line)[1]
    return f" [{' '.join(rules)}]" if rules else ""


def _line(written: Line, text: str) -> Line:
    return Line(written.number, text, split(text))
