"""`venuekit run`."""

import json
import os
import sys
from collections.abc import Iterator
from pathlib import Path

import click

from venuekit.assembly import installed, recipe
from venuekit.causes import explain, explanation
from venuekit.errors import InputError
from venuekit.files import TextFile
from venuekit.kernel.events import Event
from venuekit.script.cases import Header, Step, scan
from venuekit.script.events import to_json, to_text
from venuekit.venue import Venue

_COLOURS = {"traded": "green", "rejected": "red", "cancelled": "yellow", "repriced": "cyan"}


class _ScriptPrinter:
    """Prints a run as a script, which is then a case that passes."""

    def __init__(self, explaining: bool, venue: str | None) -> None:
        self._explaining = explaining
        self._venue = venue
        # On a terminal a line for each rule reads best. In a pipe, one line can be searched.
        self._joint = f"\n{'':38}# " if sys.stdout.isatty() else "; "
        self._colour = sys.stdout.isatty() and not os.environ.get("NO_COLOR")
        self._first = True

    def header(self, header: Header) -> Iterator[str]:
        if not self._first:
            yield ""
        self._first = False
        if header.title:
            yield self._style(f"title {header.title}", bold=True)
        if self._venue:
            yield self._style(f"venue {self._venue}", dim=True)
        for line in header.lines:
            if not (self._venue and line.words[0].lower() in ("venue", "plugins", "without")):
                yield self._style(line.text, dim=True)

    def step(self, step: Step, venue: Venue, events: list[Event]) -> Iterator[str]:
        yield from (self._style(line, dim=True) for line in step.before)
        text = step.line.text[5:].lstrip() if step.given else step.line.text
        yield self._style(text, bold=True)
        for event in events:
            line = to_text(event)
            why = explanation(venue, event, self._joint) if self._explaining else ""
            shown = self._style(line, fg=_COLOURS.get(line.partition(" ")[0]))
            yield f"  {shown}" + (
                self._style(f"  {'':{max(0, 34 - len(line))}}# {why}", dim=True) if why else ""
            )

    def _style(
        self, text: str, *, fg: str | None = None, bold: bool = False, dim: bool = False
    ) -> str:
        if not (self._colour and text):
            return text
        return click.style(text, fg=fg, bold=bold or None, dim=dim or None)


class _JsonPrinter:
    def __init__(self, explaining: bool) -> None:
        self._explaining = explaining

    def header(self, header: Header) -> Iterator[str]:
        yield from ()

    def step(self, step: Step, venue: Venue, events: list[Event]) -> Iterator[str]:
        for event in events:
            record = to_json(event)
            if self._explaining and event.rules:
                record["rules"] = explain(venue, event)
            yield json.dumps(record)


@click.command()
@click.argument("file")
@click.option(
    "--venue", "name", metavar="V", help="A venue's name or file, in place of the script's."
)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object for each event.")
@click.option("--explain", "explaining", is_flag=True, help="Name the rules behind each event.")
@click.option("--html", metavar="OUT", help="Also write a page that steps through the script.")
def run(file: str, name: str | None, as_json: bool, explaining: bool, html: str | None) -> None:
    """Run a script and print its events. FILE may be - for standard input."""
    chosen = None if name is None else recipe.load(name)
    shown = os.path.abspath(name) if name and os.path.isfile(name) else name
    printer = _JsonPrinter(explaining) if as_json else _ScriptPrinter(explaining, shown)
    source = TextFile(file)
    if html and os.path.realpath(html) == os.path.realpath(file):
        raise InputError("the page would overwrite the script", html)
    page = (
        installed.load("venuekit.reports", "html")(os.path.basename(source.name)) if html else None
    )
    venue = None
    for item in scan(source, source.name):
        if isinstance(item, Header):
            venue = Venue(recipe.for_case(item, chosen))
            lines = printer.header(item)
            if page is not None:
                page.case(item.title, venue)
        else:
            assert venue is not None
            events = venue.apply(command := item.read(venue.language))
            lines = printer.step(item, venue, events)
            if page is not None:
                page.step(item.line.text, command, events)
        sys.stdout.writelines(line + "\n" for line in lines)
    if html and page is not None:
        Path(html).write_text(page.html(), "utf-8", "replace")
