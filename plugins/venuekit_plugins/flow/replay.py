"""`venuekit replay`."""

import json
import sys
from collections.abc import Iterator
from itertools import chain, islice

import click

import venuekit as vk
from venuekit_plugins.flow import reader

_LABELS = {
    "executions": "visible executions in the file",
    "reproduced": "reproduced: same order, same size",
    "hidden": "hidden executions and crosses, skipped",
    "unknown": "rows about orders never added",
    "rejected": "commands rejected",
}


def _with_progress(file: vk.TextFile) -> Iterator[str]:
    if not sys.stderr.isatty():
        yield from file
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as progress:
        task = progress.add_task(escape(file.name[-40:]), total=None)
        for number, line in enumerate(file):
            if not number % 1024 and (share := file.progress) is not None:
                progress.update(task, total=1, completed=share)
            yield line


@click.command()
@click.argument("file")
@click.option("--venue", "name", default="plain", metavar="V", help="A venue's name or file.")
@click.option("--format", help="The reader to use, if the file is not recognised.")
@click.option("--json", "as_json", is_flag=True, help="Print the summary as one JSON object.")
def replay(file: str, name: str, format: str | None, as_json: bool) -> None:
    """Run a file of order flow through a venue, and sum up what happened."""
    venue, source = vk.Venue.load(name), vk.TextFile(file)
    totals = {"trades": 0, "volume": 0, "rejected": 0}

    def apply(command: vk.Command) -> list[vk.Event]:
        events = venue.apply(command)
        for event in events:
            if isinstance(event, vk.Traded):
                totals["trades"] += 1
                totals["volume"] += event.qty
            totals["rejected"] += isinstance(event, vk.Rejected)
        return events

    lines = _with_progress(source)
    head = list(islice(lines, reader.HEAD))
    player = reader.choose(source.name, head, format)(source.name, venue)
    player.play(chain(head, lines), apply)
    summary = {"messages": 0, **totals, **player.counts}
    if as_json:
        click.echo(json.dumps(summary))
    else:
        for key, value in summary.items():
            click.echo(f"{value:>12,}  {_LABELS.get(key, key)}")
