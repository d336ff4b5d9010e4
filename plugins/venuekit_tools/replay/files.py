"""A replay's inputs as any worker can find them, and its workers' trades as one file."""

import os
import shutil
import sys
import tempfile
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

import venuekit as vk
from venuekit_tools.measures.result import Result
from venuekit_tools.output import trades
from venuekit_tools.replay.job import Job


def locate_venues(names: Sequence[str]) -> list[tuple[str | None, str | None]]:
    """Each venue as any process can find it, and its label. A bad one stops the whole run."""
    labels = [vk.Venue.load(name).name for name in names]
    return [
        (
            os.path.abspath(name) if os.path.isfile(name) and name != label else name,
            label if labels.count(label) == 1 else name,
        )
        for name, label in zip(names, labels, strict=True)
    ] or [(None, None)]


def locate_file(file: str, shared: bool, stack: ExitStack) -> str:
    """A pipe is saved first if more than one job, or another process, must read it."""
    if file == "-" and not shared:
        return file
    if file != "-" and not (shared and Path(file).is_fifo()):
        # Another process has its own /dev/stdin, so it is given the file behind ours.
        redirected = file.startswith("/dev/") and os.path.isfile(file)
        return os.path.realpath(file) if redirected else os.path.abspath(file)
    path = Path(stack.enter_context(tempfile.TemporaryDirectory()), "piped")
    with path.open("wb") as saved:
        if file == "-":
            shutil.copyfileobj(sys.stdin.buffer, saved)
        else:
            with open(file, "rb") as pipe:
                shutil.copyfileobj(pipe, saved)
    return str(path)


def join_trades(draft: Path, jobs: Sequence[Job], results: Sequence[Result]) -> None:
    with draft.open("wb") as out:
        out.write(",".join(trades.COLUMNS).encode() + b"\r\n")
        for job, result in zip(jobs, results, strict=True):
            if job.trades is not None and result.error is None:
                with open(job.trades, "rb") as part:
                    shutil.copyfileobj(part, out)
