"""The reader of order files: it finds the header, and plays the rows beneath it."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

import venuekit as vk
from venuekit_tools.readers import table
from venuekit_tools.readers.orders import headings, spellings
from venuekit_tools.readers.orders.columns import Columns
from venuekit_tools.readers.orders.flags import Flags
from venuekit_tools.readers.orders.rows import Rows
from venuekit_tools.readers.reader import Apply, Reader

Numbered = tuple[int, list[str]]

_BATCH = 1000  # rows; the first batch settles what the columns hold
_MAX_COLUMNS = 1000
_VERBS = {"buy", "sell", "b", "s", "bid", "ask", "new", "cancel", "replace"}
_NO_HEADER = (
    "add a header such as id,side,quantity,price, or name the columns with "
    "--column HEADING=MEANING, or by number, as in --column 1=id --column 2=side"
)
_CAPTION = re.compile(r"^#[\w ]{1,30}:\s*")  # as in "# Format: id,side,price,qty"
_REMARK = re.compile(r"(?:^|\s+)#\s.*")
_FREE_TEXT = ("", "id", "series", "firm", "instructions")


class OrderFile(Reader):
    """A series is listed when it is first named."""

    @staticmethod
    def recognises(name: str, head: Sequence[str]) -> bool:
        return table.find_separator(head, headings.is_header) is not None

    def play(self, lines: Iterable[str], apply: Apply) -> None:
        self._line, self._left_out = 1, 0
        self._words = ["firm", "capacity", *self.venue.language.every_instruction()]
        self.counts["messages"] = 0
        self._flags = Flags(self.columns)
        fits = _is_split if self._flags.numbered else self._is_header
        try:
            self._play(table.rows(lines, self.name, fits), apply)
        except vk.InputError as error:
            raise error.at(self.name, self._line) from None

    def _play(self, numbered: Iterator[Numbered], apply: Apply) -> None:
        find = self._header_if_any if self._flags.numbered else self._header
        header, numbered = find(numbered)
        header_line = self._line
        orders = self._respelt(self._orders(header, numbered), self._flags.words(header))
        batch = list(islice(orders, _BATCH))
        columns = Columns(header, [cells for _, cells in batch], self._words, self._flags.meanings)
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
        if self._left_out:
            self.warn(f"rows left out by --column: {self._left_out:,}")

    def _is_header(self, cells: list[str]) -> bool:
        if not (meanings := self._flags.meanings):
            return headings.is_header(cells)
        pairs = [*meanings.items(), *((b, a) for a, b in meanings.items())]
        given = {headings.key(a): headings.resolve(b, self._words) for a, b in pairs}
        named = sum(headings.key(cell) in given for cell in cells if cell)
        mostly_named = len(cells) > 2 and named >= max(2, len(meanings))
        return mostly_named or headings.is_header(cells) or headings.is_header(cells, given)

    def _header_if_any(self, numbered: Iterator[Numbered]) -> tuple[list[str], Iterator[Numbered]]:
        """For columns that go by number. With no header, the numbers are the headings."""
        top = list(islice(numbered, _BATCH))
        rows = [(number, cells) for number, cells in top if not cells[0].startswith("#")]
        width = max((len(cells) for _, cells in rows), default=0)
        if width > _MAX_COLUMNS:
            raise vk.InputError(f"an order file is limited to {_MAX_COLUMNS:,} columns")
        for number, cells in rows[:100]:
            by_pandas = [cell for cell in cells if cell] == list(
                map(str, range(width - (not cells[0])))
            )
            has_digits = any(re.match(r"[-$]?\d", cell) for cell in cells)
            if by_pandas or headings.is_header(cells) or (_is_split(cells) and not has_digits):
                self._line = number
                return cells, chain((row for row in top if row[0] > number), numbered)
            if has_digits:
                break
        header = [str(place + 1) for place in range(max(width, self._flags.numbered))]
        return header, chain(top, numbered)

    def _header(self, numbered: Iterator[Numbered]) -> tuple[list[str], Iterator[Numbered]]:
        """The header, and the rows beneath it. It may be in a comment, if no other follows."""
        commented: Numbered | None = None
        for self._line, cells in numbered:
            if len(cells) > _MAX_COLUMNS and any(cells[_MAX_COLUMNS:]):
                raise vk.InputError(f"an order file is limited to {_MAX_COLUMNS:,} columns")
            if self._is_header(cells):
                if not cells[0].startswith("#"):
                    return cells, numbered
                commented = self._line, [_CAPTION.sub("", cells[0]), *cells[1:]]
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
            if cells == header and not header[0].isdigit():
                continue
            if cells[0].startswith("#"):
                may_be_name = first in ("id", "") and re.fullmatch(r"#\S+", cells[0])
                if not may_be_name or sum(map(bool, cells)) < 3 or self._is_header(cells):
                    continue
                self._warn_once(
                    "a row that starts like #1 is read as an order; for a comment, put a space "
                    "after the #"
                )
            if "#" in cells[-1] and self._may_end_in_remark(header, len(cells) - 1):
                cells[-1] = _REMARK.sub("", cells[-1])
            yield number, cells

    def _respelt(
        self, numbered: Iterator[Numbered], words: dict[int, dict[str, str]]
    ) -> Iterator[Numbered]:
        """With the words that --column gives for values, and without the rows that it ignores."""
        for number, cells in numbered:
            for place, meant in words.items():
                if place < len(cells) and (word := meant.get(spellings.code(cells[place]))):
                    if word == headings.IGNORE:
                        self._left_out += 1
                        break
                    cells[place] = word
            else:
                yield number, cells

    def _may_end_in_remark(self, header: list[str], place: int) -> bool:
        if place >= len(header):
            return True
        heading = self.columns.get(header[place], header[place])
        return headings.resolve(heading, self._words) not in _FREE_TEXT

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


def _is_split(cells: list[str]) -> bool:
    """Has the right separator cut this row?"""
    is_cut = len(cells) > 2 and not any(re.search("[;\t|]", cell) for cell in cells)
    return is_cut and not cells[0].startswith("#")


def _is_order(cells: list[str]) -> bool:
    """Is this row, above the header, more like an order than a title?"""
    filled = [cell.lower() for cell in cells if cell]
    return len(filled) > 2 and not _VERBS.isdisjoint(filled)
