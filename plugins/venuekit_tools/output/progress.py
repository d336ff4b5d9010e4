"""The progress bar of a long run."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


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
