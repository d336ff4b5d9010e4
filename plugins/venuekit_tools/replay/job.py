"""One file through one venue. A job and its result are plain data, so they can go anywhere."""

import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from itertools import chain

from attrs import frozen

import venuekit as vk
from venuekit_conformance import Checker, InvariantError
from venuekit_tools.measures.meter import Meter
from venuekit_tools.measures.result import Result
from venuekit_tools.output.trades import TradeWriter
from venuekit_tools.readers import reader
from venuekit_tools.readers.choice import choose, naming_reader
from venuekit_tools.readers.sources import open_lines

Progress = Callable[[float | None], None]  # is told the share done, where that is known


@frozen
class Job:
    path: str
    label: str  # the file as the user named it
    venue: str | None
    venue_label: str | None = None
    format: str | None = None
    check: bool = False
    charts: bool = False
    trades: str | None = None  # where to write this job's rows
    columns: tuple[tuple[str, str], ...] = ()
    tick: vk.Price | None = None

    def failure(self, error: object, *, bad_input: bool = False) -> Result:
        venue = self.venue_label or "default"
        return Result(self.label, venue, error=str(error), bad_input=bad_input)


def run(job: Job, progress: Progress | None = None) -> Result:
    """A job's failure is its result, so that the others go on."""
    try:
        return _run(job, progress)
    except (vk.InputError, OSError) as error:
        return job.failure(error, bad_input=True)
    except (vk.PluginError, InvariantError) as error:
        return job.failure(f"{job.label}: {error}")
    except Exception as error:
        cause = " ".join([str(error), *getattr(error, "__notes__", ())])
        return job.failure(f"{job.label}: {type(error).__name__}: {cause}")


def _run(job: Job, progress: Progress | None) -> Result:
    source = open_lines(job.path, job.label)
    lines = iter(source) if progress is None else _reporting(source, progress)
    head = reader.take_head(lines)
    format, kind = choose(source.name, head, job.format, mapped=bool(job.columns))
    venue = _venue(job, format, kind, head)
    with naming_reader(format, source.name):
        name, player = job.venue_label or venue.name, kind(source.name, venue)
    player.path = job.path if os.path.isfile(job.path) else None
    player.columns, player.tick = dict(job.columns), job.tick
    meter = Meter(venue, Checker(venue).apply if job.check else None, charts=job.charts)
    with ExitStack() as stack:
        if job.trades is not None:
            out = stack.enter_context(
                open(job.trades, "w", encoding="utf-8", errors="replace", newline="")
            )
            venue.observe(TradeWriter(out, job.label, name))
        with naming_reader(format, source.name):
            player.play(chain(head, lines), meter.apply)
    warnings = [*source.warnings, *player.warnings]
    return Result.measured(job.label, name, meter, {"messages": 0, **player.counts}, warnings)


def _venue(job: Job, format: str, kind: type[reader.Reader], head: list[str]) -> vk.Venue:
    """A script may name a venue file beside it, and a worker's folder is not the user's."""
    try:
        return kind.venue_for(job.path, head, job.venue)
    except vk.InputError as error:
        if error.file != job.path:
            raise
        with naming_reader(format, job.label):
            raise vk.InputError(error.problem, job.label, error.line) from None


def _reporting(source: vk.TextFile, progress: Progress) -> Iterator[str]:
    for number, line in enumerate(source):
        if not number % 1024:
            progress(source.progress)
        yield line
