"""`venuekit run`."""

import os
import sys
from pathlib import Path

import click

from venuekit.assembly import installed
from venuekit.assembly.directives import spec_for_case
from venuekit.assembly.loading import load_spec
from venuekit.cli.printers import FeedPrinter, JsonPrinter, ScriptPrinter
from venuekit.script.cases import Header, scan
from venuekit.text.errors import InputError
from venuekit.text.files import TextFile
from venuekit.venue.venue import Venue


@click.command()
@click.argument("file")
@click.option(
    "--venue", "name", metavar="V", help="A venue's name or file, in place of the script's."
)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object for each event.")
@click.option("--explain", "explaining", is_flag=True, help="Say why each event happened.")
@click.option("--feed", is_flag=True, help="Print the public feed as JSON, in place of the events.")
@click.option("--html", metavar="OUT", help="Also write a page that steps through the script.")
def run(
    file: str, name: str | None, as_json: bool, explaining: bool, feed: bool, html: str | None
) -> None:
    """Run a script and print its events. FILE may be - for standard input."""
    chosen = None if name is None else load_spec(name)
    shown = os.path.abspath(name) if name and os.path.isfile(name) else name
    printer: FeedPrinter | JsonPrinter | ScriptPrinter
    if feed and explaining:
        raise click.UsageError("--explain does not go with --feed, which names no rule")
    if feed:
        printer = FeedPrinter()
    else:
        printer = JsonPrinter(explaining) if as_json else ScriptPrinter(explaining, shown)
    source = TextFile(file)
    if html and os.path.realpath(html) == os.path.realpath(file):
        raise InputError("the page would overwrite the script", html)
    page = (
        installed.load("venuekit.reports", "html")(os.path.basename(source.name)) if html else None
    )
    venue = None
    for item in scan(source, source.name):
        if isinstance(item, Header):
            venue = Venue(spec_for_case(item, chosen))
            lines = printer.header(item, venue)
            if page is not None:
                page.case(item.title, venue)
        else:
            assert venue is not None
            events = venue.apply(command := item.read(venue.language))
            lines = printer.step(item, venue, events)
            if page is not None:
                page.step(item.line.text, command, events)
        sys.stdout.writelines(line + "\n" for line in lines)
    sys.stdout.writelines(line + "\n" for line in printer.footer())
    if html and page is not None:
        Path(html).write_text(page.html(), "utf-8", "replace")
