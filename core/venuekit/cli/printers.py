"""How `venuekit run` prints a run: as a script, as JSON, or as its public feed."""

import json
import os
import sys
from collections.abc import Iterator

import click

from venuekit import feed
from venuekit.kernel.events import Event
from venuekit.script.cases import Header, Step
from venuekit.script.events import to_json, to_text
from venuekit.venue.causes import explain
from venuekit.venue.commentary import Commentary
from venuekit.venue.venue import Venue

_COLOURS = {"traded": "green", "rejected": "red", "cancelled": "yellow", "repriced": "cyan"}


class ScriptPrinter:
    """Prints a run as a script, which is then a case that passes."""

    def __init__(self, explaining: bool, venue: str | None) -> None:
        self._explaining = explaining
        self._venue = venue
        self._colour = sys.stdout.isatty() and not os.environ.get("NO_COLOR")
        self._first = True
        self._commentary = Commentary()

    def header(self, header: Header, venue: Venue) -> Iterator[str]:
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
            shown = "  " + self._style(line, fg=_COLOURS.get(line.partition(" ")[0]))
            if not self._explaining:
                yield shown
                continue
            beside, *beneath = self._commentary.comment(venue, event, 2 + len(line))
            yield shown + self._style(beside, dim=True)
            yield from (self._style(comment, dim=True) for comment in beneath)

    def footer(self) -> Iterator[str]:
        return (self._style(line, dim=True) for line in self._commentary.sources())

    def _style(
        self, text: str, *, fg: str | None = None, bold: bool = False, dim: bool = False
    ) -> str:
        if not (self._colour and text):
            return text
        return click.style(text, fg=fg, bold=bold or None, dim=dim or None)


class JsonPrinter:
    def __init__(self, explaining: bool) -> None:
        self._explaining = explaining

    def header(self, header: Header, venue: Venue) -> Iterator[str]:
        yield from ()

    def footer(self) -> Iterator[str]:
        yield from ()

    def step(self, step: Step, venue: Venue, events: list[Event]) -> Iterator[str]:
        for event in events:
            record = to_json(event)
            if self._explaining and event.rules:
                record["rules"] = explain(venue, event)
            yield json.dumps(record)


class FeedPrinter:
    """Prints the public feed, and nothing else."""

    def __init__(self) -> None:
        self._waiting: list[feed.Message] = []
        self._displayed: dict[int, None] = {}  # the refs that have not been deleted

    def header(self, header: Header, venue: Venue) -> Iterator[str]:
        """Each case is a new venue, so what the last one displayed is deleted first."""
        self._waiting += [feed.Delete(0, ref) for ref in self._displayed]
        venue.subscribe(self._waiting.append)
        return self.footer()

    def step(self, step: Step, venue: Venue, events: list[Event]) -> Iterator[str]:
        return self.footer()

    def footer(self) -> Iterator[str]:
        for message in self._waiting:
            if isinstance(message, feed.Add):
                self._displayed[message.ref] = None
            elif isinstance(message, feed.Delete):
                del self._displayed[message.ref]
            yield json.dumps(feed.to_json(message))
        self._waiting.clear()
