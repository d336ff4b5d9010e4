"""Failures that are expected, each with its reason. One that stops failing is itself a failure."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path

from attrs import evolve

from venuekit.assembly import installed
from venuekit.assembly.loading import expected_failures
from venuekit.assembly.spec import VenueSpec
from venuekit.assembly.venuefile import VenueFile
from venuekit.script.cases import Case
from venuekit.text.errors import InputError
from venuekit_conformance.outcome import Outcome, Status


def gather(venue: VenueSpec | None, path: str | None) -> "KnownFailures":
    """Those of a venue file, and those in a file of their own."""
    listed = {} if path is None else _read(path)
    return KnownFailures({**(venue.expected_failures if venue else {}), **listed})


def _read(path: str) -> dict[str, str]:
    file = VenueFile(Path(path))
    if "expected-failures" not in file.table:
        raise InputError("the file has no [expected-failures] table", file.name, 1)
    return expected_failures(file)


class KnownFailures:
    """A key is a case's title, or a file, a suite or a rule, of which some case must fail."""

    def __init__(self, reasons: Mapping[str, str]) -> None:
        self.reasons = reasons
        self._passed: dict[str, Outcome] = {}
        self._failed: set[str] = set()

    def covering(self, case: Case) -> list[str]:
        return [key for key in _keys(case) if key in self.reasons] if self.reasons else []

    def excuse(self, outcome: Outcome) -> Outcome:
        keys = self.covering(outcome.case)
        if keys and outcome.status is Status.FAILED:
            self._failed.update(keys)
            return evolve(outcome, status=Status.EXPECTED, detail=self.reasons[keys[0]])
        if outcome.status is Status.PASSED:
            for key in keys:
                self._passed.setdefault(key, outcome)
        return outcome

    def stale(self) -> Iterator[Outcome]:
        """A failure for each key whose cases ran, and all passed."""
        for key, outcome in self._passed.items():
            if key not in self._failed:
                detail = (
                    f"{key!r} is listed as an expected failure ({self.reasons[key]}), but passed"
                )
                cause = "it is listed as an expected failure, but passed"
                yield evolve(outcome, status=Status.FAILED, detail=detail, cause=cause)


def _keys(case: Case) -> list[str]:
    path = Path(case.header.file)
    keys = case.header.title, f"{path.parent.name}/{path.name}", path.name, path.parent.name
    return [key.lower() for key in (*keys, *_other_names(case), *case.header.rules)]


def _other_names(case: Case) -> Iterator[str]:
    """A mirror goes by its case's title too, and by any that it had as a case of its own."""
    if case.mirror_of is not None:
        header = case.mirror_of.header
        yield header.title
        for title, *files in _former_names().get(header.title, ()):
            yield from (title, *files)
            yield from (f"{Path(header.file).parent.name}/{file}" for file in files)


@cache
def _former_names() -> dict[str, list[list[str]]]:
    table = installed.resource("venuekit_conformance", "mirroring/former-titles.tsv")
    names = defaultdict(list)
    for title, *former in (row.split("\t") for row in table.read_text("utf-8").splitlines()):
        names[title].append(former)
    return names
