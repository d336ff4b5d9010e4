"""Explanations as a script's comments: a sentence beside each event, and the sources at the end."""

import textwrap
from collections.abc import Iterator

from venuekit.kernel.events import Event
from venuekit.venue.causes import explain, why
from venuekit.venue.venue import Venue

WIDTH = 100
_COLUMN = 32  # where comments start, if the event leaves room
_PARTLY = "; partly assumed"


def _wrapped(text: str, first: str, later: str) -> list[str]:
    return textwrap.wrap(
        text, WIDTH, initial_indent=first, subsequent_indent=later, break_on_hyphens=False
    )


class Commentary:
    """Explains events one by one, and remembers the rules that it has named."""

    def __init__(self) -> None:
        self._by_citation: dict[str, dict[str, None]] = {}

    def comment(self, venue: Venue, event: Event, used: int, margin: str = "") -> list[str]:
        """What follows an event's line of `used` columns: the rest of that line, then any more.

        Each further line starts with `margin`.
        """
        for cause in explain(venue, event):
            citation = cause["citation"].removesuffix(_PARTLY)
            label = cause["rule"] if citation == cause["citation"] else f"{cause['rule']}*"
            self._by_citation.setdefault(citation, {})[label] = None
        if not (sentence := why(venue, event)):
            return [""]
        indent = margin.ljust(_COLUMN) + "# "
        lines = _wrapped(sentence, indent, indent)
        return [lines[0][used:], *lines[1:]] if used <= _COLUMN - 2 else ["", *lines]

    def sources(self) -> Iterator[str]:
        """Each citation once, after the rules that rest on it."""
        if not self._by_citation:
            return
        yield ""
        yield "# Sources (* is partly assumed). For a rule's full text, run: venuekit rules ID"
        rows = [(sorted(ids, key=_by_number), cited) for cited, ids in self._by_citation.items()]
        for ids, citation in sorted(rows, key=lambda row: _by_number(row[0][0])):
            yield from _wrapped(f"{', '.join(ids)}: {citation}", "#   ", "#       ")


def _by_number(id: str) -> tuple[str, int, str]:
    """So that COL-3 comes before COL-11."""
    family, _, number = id.removesuffix("*").rpartition("-")
    return family, len(number), number
