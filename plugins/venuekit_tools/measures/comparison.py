"""The measures of several runs, as labelled rows of text."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import PurePath
from typing import Any

from attrs import frozen

_COUNT = "{:,}".format
_DOLLARS = "${:,.4f}".format
_SHARE = "{:.1%}".format

_MEASURES: dict[str, tuple[str, Callable[[Any], str]]] = {
    "executions": ("visible executions in the file", _COUNT),
    "reproduced": ("reproduced: same order, same size", _COUNT),
    "hidden": ("hidden executions and crosses, skipped", _COUNT),
    "unknown": ("rows about orders never added", _COUNT),
    "routed_volume": ("volume routed away", _COUNT),
    "rejected": ("commands rejected", _COUNT),
    "rejections": ("rejected", _COUNT),
    "fill_rate": ("fill rate", _SHARE),
    "quoted_spread": ("quoted spread", _DOLLARS),
    "effective_spread": ("effective spread", _DOLLARS),
    "price_improvement": ("price improvement", _DOLLARS),
    "improved_share": ("volume that was improved", _SHARE),
    "time_to_fill": ("time to fill", "{:,.3f}s".format),
    "rules": ("rules fired", _COUNT),
}


@frozen
class Row:
    """A heading has no cells."""

    key: str
    label: str
    cells: list[str]
    values: list[float]


def short_names(files: Iterable[str]) -> dict[str, str]:
    """Each file's name, without its folder unless that is needed to tell it from another."""
    names = {file: PurePath(file).name for file in files}
    uses = Counter(names.values())
    return {file: name if uses[name] == 1 else file for file, name in names.items()}


def rows(summaries: Sequence[Mapping[str, Any]]) -> Iterator[Row]:
    for key in dict.fromkeys(key for summary in summaries for key in summary):
        label, write = _MEASURES.get(key, (key.replace("_", " "), _COUNT))
        values = [summary.get(key) for summary in summaries]
        tables = (
            [value or {} for value in values] if any(isinstance(v, dict) for v in values) else None
        )
        if tables is None:
            yield _row(key, label, values, write)
            continue
        if key == "rules":
            yield Row(key, label, [], [])
        for part in dict.fromkeys(part for table in tables for part in table):
            name = f"  {part}" if key == "rules" else f"{label}: {part}"
            yield _row(key, name, [table.get(part) for table in tables], write)


def _row(key: str, label: str, values: list[Any], write: Callable[[Any], str]) -> Row:
    cells = ["-" if value is None else write(value) for value in values]
    return Row(key, label, cells, [value or 0 for value in values])
