"""Collects each case in a `.vk` file as a pytest test.

pytest loads this in every project that has venuekit installed, so it imports nothing of venuekit
until it meets such a file.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from venuekit.script.cases import Case


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption("--vk-venue", metavar="V", help="run the .vk cases that apply on this venue")


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> pytest.Collector | None:
    if file_path.suffix.lower() == ".vk":
        return CaseFile.from_parent(parent, path=file_path)
    return None


class CaseFile(pytest.File):
    def collect(self) -> Iterator[pytest.Item]:
        from venuekit import InputError
        from venuekit_conformance import discovery

        try:
            cases = discovery.cases([self.path])
        except InputError as error:
            raise self.CollectError(str(error)) from None
        for case in cases:
            yield CaseItem.from_parent(self, name=case.header.title or self.path.stem, case=case)


class CaseItem(pytest.Item):
    def __init__(self, *, case: "Case", **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.case = case

    def runtest(self) -> None:
        from venuekit import InputError
        from venuekit.assembly.loading import load_spec
        from venuekit_conformance.outcome import Status
        from venuekit_conformance.runner import run_case

        name = self.config.getoption("--vk-venue")
        try:
            outcome = run_case(self.case, None if name is None else load_spec(name))
        except InputError as error:
            raise pytest.fail.Exception(str(error), pytrace=False) from None
        if outcome.status is Status.SKIPPED:
            pytest.skip(outcome.detail)
        if outcome.status is Status.FAILED:
            pytest.fail(f"{outcome.heading}\n{outcome.detail}", pytrace=False)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, self.case.header.number - 1, self.name
