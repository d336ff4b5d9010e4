"""Putting a failure's cause in a few words, which failures of one kind share."""

import re
from collections.abc import Sequence

from venuekit.script.cases import Line

_FIRST = ("rejected", "traded", "cancelled")  # a wrong one of these explains what else is wrong
_PARTICULARS = re.compile(r"[\w.-]*\d[\w.-]*|\b(?:buy|sell|bid|ask|offer)s?\b|'[^']*'", re.I)


def of_difference(command: str, expected: Sequence[Line], diff: Sequence[str]) -> str:
    """`diff` has `-` before each event that was missing, and `+` before each unexpected one."""
    missing, extra = (_leading(diff, mark) for mark in "-+")
    after = "after an order" if command.lower() in ("buy", "sell") else f"after {command.lower()}"
    if missing == extra:
        return f"{after}, `{missing}` is wrong"
    if _rank(missing) <= _rank(extra):
        return f"{after}, `{missing}{_reason(missing, expected)}` is missing"
    return f"{after}, `{extra}` is not expected"


def symptom(cause: str) -> str:
    """A cause less its command, and less what differs from one case or side to the next."""
    return _PARTICULARS.sub("_", re.sub(r"^after [^,]+, ", "", cause))


def kind(cause: str) -> str:
    """The same for all failures that a report puts together."""
    return _PARTICULARS.sub("_", cause)


def _leading(diff: Sequence[str], mark: str) -> str:
    names = [line.split()[1] for line in diff if line.startswith(f"{mark} ")]
    return min(names, key=_rank, default="")


def _rank(name: str) -> int:
    return _FIRST.index(name) if name in _FIRST else len(_FIRST) + (not name)


def _reason(name: str, expected: Sequence[Line]) -> str:
    place = {"rejected": 2, "cancelled": 3}.get(name)
    for line in expected:
        if place is not None and line.words[0].lower() == name and len(line.words) > place:
            return f" {line.words[place].lower()}"
    return ""
