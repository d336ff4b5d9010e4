"""`venuekit run`."""

import os
import sys
from typing import Any

import click

from venuekit.assembly import installed
from venuekit.assembly.directives import spec_for_case
from venuekit.assembly.loading import load_spec
from venuekit.assembly.spec import VenueSpec
from venuekit.cli.printers import FeedPrinter, JsonPrinter, ScriptPrinter
from venuekit.script.cases import Header, scan
from venuekit.text.files import TextFile
from venuekit.text.outputs import Outputs
from venuekit.venue.venue import Venue

Printer = FeedPrinter | JsonPrinter | ScriptPrinter


@click.command()
@click.argument("file")
@click.option(
    "--venue", "name", metavar="V", help="A venue's name or file, in place of the script's."
)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object for each event.")
@click.option("--explain", "explaining", is_flag=True, help="Say why each event happened.")
@click.option("--feed", is_flag=True, help="Print the public feed as JSON, in place of the events.")
@click.option("--html", metavar="OUT", help="Also write a page that steps through the script.")
@click.option("--force", is_flag=True, help="Let the page replace a file of another kind.")
def run(
    file: str,
    name: str | None,
    as_json: bool,
    explaining: bool,
    feed: bool,
    html: str | None,
    force: bool,
) -> None:
    """Run a script and print its events. FILE may be - for standard input."""
    chosen = None if name is None else load_spec(name)
    shown = os.path.abspath(name) if name and os.path.isfile(name) else name
    printer: Printer
    if feed and explaining:
        raise click.UsageError("--explain does not go with --feed, which names no rule")
    if feed:
        printer = FeedPrinter()
    else:
        printer = JsonPrinter(explaining) if as_json else ScriptPrinter(explaining, shown)
    source = TextFile(file)
    with Outputs([file, name], force=force) as outputs:
        if (draft := outputs.draft(html or None, outputs.PAGE, "--html")) is None:
            _play(source, chosen, printer, None)
        else:
            page = installed.load("venuekit.reports", "html")(os.path.basename(source.name))
            _play(source, chosen, printer, page)
            draft.write_text(page.html(), "utf-8", "replace")


def _play(source: TextFile, chosen: VenueSpec | None, printer: Printer, page: Any) -> None:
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
