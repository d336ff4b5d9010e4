"""Failures that are expected, each with its reason. One that stops failing is itself a failure."""

from collections.abc import Iterator, Mapping
from pathlib import Path

from attrs import evolve

from venuekit.assembly.loading import expected_failures
from venuekit.assembly.venuefile import VenueFile
from venuekit.script.cases import Case
from venuekit.text.errors import InputError
from venuekit_conformance.runner import Outcome, Status


def read(path: str) -> dict[str, str]:
    file = VenueFile(Path(path))
    if "expected-failures" not in file.table:
        raise InputError("the file has no [expected-failures] table", file.name, 1)
    return expected_failures(file)


class KnownFailures:
    """A key is a case's title, or a file, a suite or a rule, of which some case must fail."""

    def __init__(self, reasons: Mapping[str, str]) -> None:
        self._reasons = reasons
        self._passed: dict[str, Outcome] = {}
        self._failed: set[str] = set()

    def excuse(self, outcome: Outcome) -> Outcome:
        keys = [key for key in _keys(outcome.case) if key in self._reasons]
        if keys and outcome.status is Status.FAILED:
            self._failed.update(keys)
            return evolve(outcome, status=Status.EXPECTED, detail=self._reasons[keys[0]])
        if outcome.status is Status.PASSED:
            for key in keys:
                self._passed.setdefault(key, outcome)
        return outcome

    def stale(self) -> Iterator[Outcome]:
        """A failure for each key whose cases ran, and all passed."""
        for key, outcome in self._passed.items():
            if key not in self._failed:
                detail = (
                    f"{key!r} is listed as an expected failure ({self._reasons[key]}), but passed"
                )
                yield evolve(outcome, status=Status.FAILED, detail=detail)


def _keys(case: Case) -> list[str]:
    path = Path(case.header.file)
    keys = case.header.title, f"{path.parent.name}/{path.name}", path.name, path.parent.name
    return [key.lower() for key in (*keys, *case.header.rules)]
