"""The flags of an exhaustive search, and what it says as it runs."""

import os
import sys
import textwrap
import time
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import click
from attrs import frozen

import venuekit as vk
from venuekit.assembly.spec import VenueSpec
from venuekit.script.language import Language
from venuekit_conformance.exhaustive import alphabet
from venuekit_conformance.exhaustive.search import Search

F = TypeVar("F", bound=Callable[..., Any])

_LONG = 10  # seconds: a search that should take longer says so first
_EVERY = 15  # seconds between lines of progress, off a terminal

_OPTIONS = (
    click.option(
        "--exhaustive",
        "depth",
        type=click.IntRange(1, 12),
        metavar="N",
        help="Try every script of up to N commands, in place of random ones.",
    ),
    click.option("--instructions", metavar="WORD,...", help="Only these, such as aon,tif=ioc."),
    click.option(
        "--mix",
        type=click.IntRange(1),
        metavar="N",
        help="The most instructions that one script uses. [default: 2]",
    ),
    click.option("--command", "commands", multiple=True, metavar="LINE", help="Try this one too."),
    click.option(
        "--jobs",
        type=click.IntRange(1, 256),
        metavar="N",
        help="Search with N processes. [default: one for each core]",
    ),
)


def exhaustive_options(command: F) -> F:
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


@frozen
class Request:
    depth: int
    instructions: str | None
    mix: int | None
    commands: Sequence[str]
    jobs: int | None

    @classmethod
    def of(cls, flags: dict[str, Any]) -> "Request | None":
        if flags["depth"] is not None:
            return cls(**flags)
        if any(value not in (None, ()) for value in flags.values()):
            raise click.UsageError("--instructions, --mix, --command and --jobs need --exhaustive")
        return None

    def alphabet_for(self, specs: Sequence[VenueSpec]) -> alphabet.Alphabet:
        return alphabet.chosen(specs, self.instructions, self.mix or 2, self.commands)

    def run(self, search: Search, language: Language) -> list[vk.Command] | None:
        """A shortest script that shows what is sought, with the listing of its series."""
        jobs = self.jobs or _cores()
        estimate = search.estimate(self.depth)
        if (seconds := estimate.seconds / min(jobs, _cores())) > _LONG:
            size = f"{float(f'{estimate.scripts:.1g}'):,.0f} scripts, and take {_roughly(seconds)}"
            advice = "--instructions narrows it"
            click.echo(f"estimate: the search may try about {size}; {advice}", err=True)
        progress = _Progress(self.depth)
        try:
            found = search.run(self.depth, jobs, progress.show)
        finally:
            progress.clear()
        return None if found is None else list(map(language.parse, (alphabet.SERIES, *found)))

    def say_none(self, what: str, search: Search, letters: alphabet.Alphabet) -> None:
        click.echo(f"{what} in none of {search.tried:,} scripts of up to {self.depth} commands")
        if search.skipped:
            click.echo(
                f"{search.skipped:,} of them led to a state already seen, and went no further"
            )
        for line in letters.description():
            click.echo(textwrap.fill(line, 100, subsequent_indent=" " * 6, break_on_hyphens=False))


class _Progress:
    """One line that is written over on a terminal, and elsewhere a line now and then."""

    def __init__(self, depth: int) -> None:
        self._depth = depth
        self._on_terminal = sys.stderr.isatty()
        self._length = 0
        self._began = self._shown = time.monotonic()

    def show(self, length: int, done: int, total: int) -> None:
        now = time.monotonic()
        if length != self._length:
            self._length, self._began = length, now
        if now - self._shown < (0.2 if self._on_terminal else _EVERY):
            return
        self._shown = now
        left = _roughly((now - self._began) * (total - done) / done)
        line = f"length {length} of {self._depth}: {done / total:.0%}, with {left} to go"
        click.echo(
            f"\r{line:60}" if self._on_terminal else line, err=True, nl=not self._on_terminal
        )

    def clear(self) -> None:
        if self._on_terminal:
            click.echo(f"\r{'':60}\r", err=True, nl=False)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _roughly(seconds: float) -> str:
    for unit, length in ("days", 86_400), ("hours", 3_600), ("minutes", 60):
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {unit}"
    return f"{seconds:.0f} seconds"
