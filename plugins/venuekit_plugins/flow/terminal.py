"""What long runs show: a progress bar, the measures side by side, and files written whole."""

import os
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import click

import venuekit as vk
from venuekit_plugins.report.comparison import rows


@contextmanager
def progress_bar(label: str, parts: int = 1) -> Iterator[Callable[[int, float | None], None]]:
    """One bar for several parts, drawn only on a terminal."""
    if not sys.stderr.isatty():
        yield lambda part, share: None
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    shares: dict[int, float] = {}
    with Progress(console=Console(stderr=True), transient=True) as progress:
        task = progress.add_task(escape(label[-40:]), total=None)

        def update(part: int, share: float | None) -> None:
            if share is not None:
                shares[part] = share
                progress.update(task, total=parts, completed=sum(shares.values()))

        yield update


def print_measures(title: str, summaries: Sequence[tuple[str, dict[str, object]]]) -> None:
    """A column for each venue."""
    table = [(title, [venue for venue, _ in summaries])]
    table += [(row.label, row.cells) for row in rows([summary for _, summary in summaries])]
    left = max(len(label) for label, _ in table)
    width = 2 + max(len(cell) for _, cells in table for cell in cells)
    for index, (label, cells) in enumerate(table):
        line = label.ljust(left) + "".join(cell.rjust(width) for cell in cells)
        click.secho(line.rstrip(), bold=(not index or not cells) or None)


def refuse_overwriting(inputs: Iterable[str | None], outputs: Iterable[str | None]) -> None:
    taken = {os.path.realpath(path) for path in inputs if path}
    for path in filter(None, outputs):
        if path == "-":
            raise vk.InputError("an output needs a file's name, not -")
        if os.path.realpath(path) in taken:
            raise vk.InputError("this file is already named as an input or an output", path)
        taken.add(os.path.realpath(path))


@contextmanager
def drafting(path: str) -> Iterator[Path]:
    """A draft beside `path`, which takes its place only if all goes well."""
    target = Path(os.path.realpath(path))
    if target.is_dir() or not target.parent.is_dir():
        raise vk.InputError("cannot be written: it is a folder, or its folder is missing", path)
    if os.path.exists(path) and not os.path.isfile(path):  # such as a pipe, which must stay one
        with tempfile.TemporaryDirectory() as folder, open(path, "wb") as out:
            yield Path(folder, "draft")
            out.write(Path(folder, "draft").read_bytes())
        return
    with tempfile.TemporaryDirectory(prefix=".venuekit-", dir=target.parent) as folder:
        yield Path(folder, "draft")
        os.replace(Path(folder, "draft"), target)
