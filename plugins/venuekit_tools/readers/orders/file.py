"""The reader of order files: it finds the header, and plays the rows beneath it."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

import venuekit as vk
from venuekit_tools.readers import table
from venuekit_tools.readers.orders import headings
from venuekit_tools.readers.orders.columns import Columns
from venuekit_tools.readers.orders.rows import Rows
from venuekit_tools.readers.reader import Apply, Reader

Numbered = tuple[int, list[str]]

_BATCH = 1000  # rows; the first batch settles what the columns hold
_MAX_COLUMNS = 1000
_VERBS = {"buy", "sell", "b", "s", "bid", "ask", "new", "cancel", "replace"}
_NO_HEADER = (
    "add a header such as id,side,quantity,price, or name the headings with "
    "--column HEADING=MEANING"
)


class OrderFile(Reader):
    """A series is listed when it is first named."""

    @staticmethod
    def recognises(name: str, head: Sequence[str]) -> bool:
        return table.find_separator(head, headings.is_header) is not None

    def play(self, lines: Iterable[str], apply: Apply) -> None:
        self._line = 1
        self._words = ["firm", "capacity", *self.venue.language.every_instruction()]
        self.counts["messages"] = 0
        try:
            self._play(table.rows(lines, self.name, self._is_header), apply)
        except vk.InputError as error:
            raise error.at(self.name, self._line) from None

    def _play(self, numbered: Iterator[Numbered], apply: Apply) -> None:
        header, numbered = self._header(numbered)
        header_line = self._line
        orders = self._orders(header, numbered)
        batch = list(islice(orders, _BATCH))
        columns = Columns(header, [cells for _, cells in batch], self._words, self.columns)
        self._name_columns(columns)
        rows = Rows(self.venue, columns, self._words, self.tick, self._warn_once)
        while batch:
            self._line = header_line
            columns.check_ignored([cells for _, cells in batch])
            for self._line, cells in batch:
                commands = rows.commands(cells)
                self.counts["messages"] += 1
                for command in commands:
                    apply(command)
            batch = list(islice(orders, _BATCH))
        rows.finish()

    def _is_header(self, cells: list[str]) -> bool:
        if not self.columns:
            return headings.is_header(cells)
        pairs = [*self.columns.items(), *((b, a) for a, b in self.columns.items())]
        given = {headings.key(a): headings.resolve(b, self._words) for a, b in pairs}
        named = sum(headings.key(cell) in given for cell in cells if cell)
        mostly_named = len(cells) > 2 and named >= max(2, len(self.columns))
        return mostly_named or headings.is_header(cells) or headings.is_header(cells, given)

    def _header(self, numbered: Iterator[Numbered]) -> tuple[list[str], Iterator[Numbered]]:
        """The header, and the rows beneath it. It may be in a comment, if no other follows."""
        commented: Numbered | None = None
        for self._line, cells in numbered:
            if len(cells) > _MAX_COLUMNS and any(cells[_MAX_COLUMNS:]):
                raise vk.InputError(f"an order file is limited to {_MAX_COLUMNS:,} columns")
            if self._is_header(cells):
                if not cells[0].startswith("#"):
                    return cells, numbered
                commented = self._line, cells
            elif commented is not None:
                if not cells[0].startswith("#") or _is_order(cells):
                    numbered = chain([(self._line, cells)], numbered)
                    break
            elif _is_order(cells) and not cells[0].startswith("#"):
                problem = "this looks like an order, and no header stands above it"
                raise vk.InputError(f"{problem}; {_NO_HEADER}")
        if commented is None:
            self._line = 1
            raise vk.InputError(f"no row is a header; {_NO_HEADER}")
        self._line = commented[0]
        return commented[1], numbered

    def _orders(self, header: list[str], numbered: Iterator[Numbered]) -> Iterator[Numbered]:
        """The rows that are neither comments nor the header over again."""
        first = headings.resolve(self.columns.get(header[0], header[0]), self._words)
        for number, cells in numbered:
            if cells == header:
                continue
            if cells[0].startswith("#"):
                may_be_name = first in ("id", "") and re.fullmatch(r"#\S+", cells[0])
                if not may_be_name or sum(map(bool, cells)) < 3 or self._is_header(cells):
                    continue
                self._warn_once(
                    "a row that starts like #1 is read as an order; for a comment, put a space "
                    "after the #"
                )
            yield number, cells

    def _name_columns(self, columns: Columns) -> None:
        for column in columns.guessed:
            self.warn(f"read the column {column.label} as the {column.meaning}, by its values")
        if not columns.ignored:
            return
        self.counts["ignored_columns"] = len(columns.ignored)
        labels = ", ".join(column.label for column in columns.ignored)
        self.warn(f"ignored the column{'s' if len(columns.ignored) > 1 else ''} {labels}")

    def _warn_once(self, warning: str) -> None:
        if warning not in self.warnings:
            self.warn(warning)


def _is_order(cells: list[str]) -> bool:
    """Is this row, above the header, more like an order than a title?"""
    filled = [cell.lower() for cell in cells if cell]
    return len(filled) > 2 and not _VERBS.isdisjoint(filled)
