"""How a case went."""

from collections.abc import Iterable
from enum import StrEnum
from pathlib import Path

from attrs import define

from venuekit.assembly import installed
from venuekit.script.cases import Case, Step


class Status(StrEnum):
    PASSED = "passed"
    FAILED = "failed"
    SKIPPED = "skipped"
    EXPECTED = "failed as expected"


@define
class Outcome:
    case: Case
    status: Status
    detail: str = ""
    line: int | None = None  # of the command that failed
    broken: bool = False  # by an invariant, or an error in a plugin or engine: no rule excuses it
    cause: str = ""  # of a failure or a skip, in words that others like it share
    names: tuple[str, ...] = ()  # of the plugins or words for which it was skipped
    needs: tuple[str, ...] = ()  # what it asked of an engine that an engine may lack
    check: str | None = None  # of those, a check that the failing command should not have passed

    @property
    def place(self) -> str:
        return f"{short_path(self.case.header.file)}:{self.line or self.case.header.number}"

    @property
    def heading(self) -> str:
        """File, line, title and rules."""
        header = self.case.header
        rules = f" [{' '.join(header.rules)}]" if header.rules else ""
        return f"{self.place}: {header.title}{rules}".rstrip()

    @property
    def lead_up(self) -> list[Step]:
        """The steps before the one that failed."""
        return [step for step in self.case.steps if step.line.number < (self.line or 0)]


def failure(case: Case, step: Step | None, cause: str, problems: list[str]) -> Outcome:
    if step is None:
        return Outcome(case, Status.FAILED, "\n".join(problems), cause=cause)
    detail = "\n".join([step.line.text, *problems])
    return Outcome(case, Status.FAILED, detail, step.line.number, cause=cause)


def skipped(case: Case, cause: str, names: Iterable[str] = ()) -> Outcome:
    listed = tuple(dict.fromkeys(names))
    detail = f"{cause} {', '.join(listed)}".rstrip()
    return Outcome(case, Status.SKIPPED, detail, cause=cause, names=listed)


def short_path(file: str) -> str:
    """`kernel/cancel.vk` for one of ours, which `conform` takes too. Else, from here if shorter."""
    path = Path(file)
    if installed.is_shipped(file):
        return f"{path.parent.name}/{path.name}"
    return str(path.relative_to(Path.cwd())) if path.is_relative_to(Path.cwd()) else file
