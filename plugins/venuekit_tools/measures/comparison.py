"""The measures of several runs, as labelled rows of text."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import PurePath

from attrs import frozen

from venuekit_tools.measures.result import Result
from venuekit_tools.measures.units import COUNT, MONEY, PRICE, SECONDS, SHARE, Unit

_MEASURES: dict[str, tuple[str, Unit]] = {
    "executions": ("visible executions in the file", COUNT),
    "reproduced": ("reproduced: same order, same size", COUNT),
    "hidden": ("hidden trades, skipped", COUNT),
    "unknown": ("rows about orders never added, or evicted", COUNT),
    "evicted": ("stale orders evicted", COUNT),
    "crosses": ("auction crosses", COUNT),
    "diverted": ("executions that agents changed", COUNT),
    "routed_volume": ("volume routed away", COUNT),
    "rejected": ("commands rejected", COUNT),
    "rejections": ("rejected", COUNT),
    "fill_rate": ("fill rate", SHARE),
    "quoted_spread": ("quoted spread", PRICE),
    "effective_spread": ("effective spread", PRICE),
    "price_improvement": ("price improvement", PRICE),
    "improved_share": ("volume that was improved", SHARE),
    "time_to_fill": ("time to fill", SECONDS),
    "rules": ("rules fired", COUNT),
}
_OF_AGENTS = {
    "profit": ("profit", MONEY),
    "position": ("net position", COUNT),
    "volume": ("contracts traded", COUNT),
}
AGENT_HEADINGS = [label for label, _ in _OF_AGENTS.values()]


@frozen
class Measure:
    key: str
    label: str
    unit: Unit


@frozen
class Row:
    """A heading has no cells."""

    key: str
    label: str
    cells: list[str]


def short_names(files: Iterable[str]) -> dict[str, str]:
    """Each file's name, without its folder unless that is needed to tell it from another."""
    names = {file: PurePath(file).name for file in files}
    uses = Counter(names.values())
    return {file: name if uses[name] == 1 else file for file, name in names.items()}


def rows(runs: Sequence[Result]) -> Iterator[Row]:
    for key in dict.fromkeys(key for run in runs for key in run.summary):
        measure = _measure(key, runs[0].labels)
        label, write = measure.label, measure.unit.write
        values = [run.summary.get(key) for run in runs]
        if not any(isinstance(value, dict) for value in values):
            yield Row(key, label, list(map(write, values)))
            continue
        if key == "rules":
            yield Row(key, label, [])
        tables = [value or {} for value in values]
        for part in dict.fromkeys(part for table in tables for part in table):
            name = f"  {part}" if key == "rules" else f"{label}: {part}"
            yield Row(key, name, [write(table.get(part)) for table in tables])


def agent_rows(runs: Sequence[Result]) -> Iterator[Row]:
    """Each agent's profit, position and volume, with the venue's name if there are several."""
    by_name = [{record["agent"]: record for record in run.agents} for run in runs]
    for name in dict.fromkeys(name for records in by_name for name in records):
        for run, records in zip(runs, by_name, strict=True):
            if name in records:
                cells = [unit.write(records[name][key]) for key, (_, unit) in _OF_AGENTS.items()]
                yield Row("agents", f"{name} on {run.venue}" if len(runs) > 1 else name, cells)


def numbers(run: Result) -> Iterator[tuple[Measure, float]]:
    """Each measure that has a value, but for the counts by rule and by reason."""
    for key, value in run.summary.items():
        measure = _measure(key, run.labels)
        if isinstance(value, int | float):
            yield measure, value
        elif isinstance(value, dict) and key not in ("rules", "rejections"):
            for part, number in value.items():
                yield Measure(f"{key}.{part}", f"{measure.label}: {part}", measure.unit), number
    for key, (label, unit) in _OF_AGENTS.items():
        for record in run.agents:
            name = record["agent"]
            yield Measure(f"{key}.{name}", f"{label}: {name}", unit), record[key]


def _measure(key: str, labels: Mapping[str, str]) -> Measure:
    if key in labels:
        # Such a label gives its unit: it begins "Share of", or ends as in ", $ a contract".
        label = labels[key][:1].lower() + labels[key][1:]
        unit = SHARE if label.startswith("share of") else PRICE if ", $ a " in label else COUNT
        return Measure(key, label.replace(", $ a ", " per "), unit)
    return Measure(key, *_MEASURES.get(key, (key.replace("_", " "), COUNT)))
