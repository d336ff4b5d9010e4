"""A message file's rows: time, type, order id, size, price times 10,000, and direction."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, count, islice
from typing import TypeAlias

import venuekit as vk
from venuekit_tools.readers import numbers, table, times
from venuekit_tools.readers.reader import take_head

ADD, REDUCE, DELETE, EXECUTE, HIDDEN, CROSS, HALT = range(1, 8)

# The line's number, then the six fields, with the time in nanoseconds.
Message: TypeAlias = tuple[int, int, int, str, int, int, int]

NUMBER = re.compile(r"[-+\N{MINUS SIGN}]?\d[\d.,' \xa0\u202f]*(?:[eE][-+]?\d+)?")

_BLOCK = 256  # lines
_ROW = r"\d{1,5}+(?:\.\d{1,9}+)?+,\d,(?:0|[1-9]\d{0,17}+),\d{1,9}+,-?\d{1,10}+,-?1"
_AS_WRITTEN = re.compile(rf"(?:{_ROW}\n)*+{_ROW}", re.ASCII)
_SMALL = {str(number): number for number in range(-1, 10)}
_USUAL = [0, 1, 2, 3, 4, 5]
_HEADINGS = (
    ("time", "timestamp", "seconds"),
    ("type", "eventtype", "event", "messagetype"),
    ("orderid", "id", "order"),
    ("size", "quantity", "qty", "shares", "volume"),
    ("price",),
    ("direction", "side", "tradedirection"),
)


def are_in(head: Sequence[str]) -> bool:
    """Six numbers are not enough, since an order file may be all numbers too."""
    if (separator := table.find_separator(head, _has_six_numbers)) is None:
        return False
    columns, headed, terms = _USUAL, False, []
    for cells in (table.split(line, separator) for line in head):
        if not _is_heading(cells):
            with suppress(vk.InputError, IndexError):
                if all(NUMBER.fullmatch(cells[column]) for column in columns):
                    terms.append([numbers.whole(cells[columns[at]], "") for at in (1, 5)])
        elif not terms:
            try:
                found = _columns(cells)
            except vk.InputError:
                return all(table.key(cells[at]) in _HEADINGS[at] for at in (0, 1, 2))
            columns, headed = found or columns, headed or found is not None
    if headed and any(kind <= EXECUTE and direction in (0, 2) for kind, direction in terms):
        return False
    return any(ADD <= kind <= HALT and abs(direction) == 1 for kind, direction in terms)


def read(lines: Iterable[str], name: str) -> Iterator[Message]:
    return chain.from_iterable(_blocks(iter(lines), name))


def _blocks(lines: Iterator[str], name: str) -> Iterator[Iterable[Message]]:
    """Rows just as LOBSTER writes them need no tolerance, so a block of those is read at once."""
    head = take_head(lines)
    reader = _RowReader(name, table.find_separator(head, _has_six_numbers) or ",")
    block, number = head, 1
    while block:
        text = "\n".join(block)
        if reader.is_usual and _AS_WRITTEN.fullmatch(text):
            cells = text.replace("\n", ",").split(",")
            # A float holds a day's nanoseconds to within a fiftieth of one.
            times = [round(float(seconds) * 1e9) for seconds in cells[::6]]
            kinds, directions = (map(_SMALL.__getitem__, cells[column::6]) for column in (1, 5))
            terms = cells[2::6], map(int, cells[3::6]), map(int, cells[4::6])
            yield zip(count(number), times, kinds, *terms, directions)
        else:
            yield reader.read(enumerate(block, number))
        block, number = list(islice(lines, _BLOCK)), number + len(block)


class _RowReader:
    def __init__(self, name: str, separator: str) -> None:
        self.is_usual = False  # once the messages have started, with their columns in order
        self._name, self._separator = name, separator
        self._columns, self._started = _USUAL, False

    def read(self, lines: Iterable[tuple[int, str]]) -> Iterator[Message]:
        for number, line in lines:
            cells = table.split(line, self._separator)
            if not line.strip() or (cells and not any(cells)):
                continue
            if line.lstrip().startswith("#") and _is_heading(cells):  # a comment, and not #VALUE!
                continue
            try:
                if not self._started and _is_heading(cells):
                    self._columns = _columns(cells) or self._columns
                    continue
                self._started = True
                self.is_usual = self._columns == _USUAL and self._separator == ","
                yield _parse(number, cells, self._columns)
            except vk.InputError as error:
                raise error.at(self._name, number) from None


def is_pandas_heading(cells: list[str]) -> bool:
    """pandas numbers unnamed columns from 0, after an empty heading for any index."""
    named = cells[1:] if cells[:1] == [""] else cells
    return len(named) > 3 and named == [str(at) for at in range(len(named))]


def _has_six_numbers(cells: list[str]) -> bool:
    return sum(bool(NUMBER.fullmatch(cell)) for cell in cells) >= 6


def _is_heading(cells: list[str]) -> bool:
    """Titles and headings stand above the first message, and are mostly words."""
    if is_pandas_heading(cells):
        return True
    if sum(map(bool, cells)) > 1 and cells[0][:1].isdigit():
        return False
    return sum(bool(NUMBER.fullmatch(cell)) for cell in cells) <= 2


def _columns(cells: list[str]) -> list[int] | None:
    """Where each of the six fields is, if this is a row of headings."""
    if is_pandas_heading(cells):
        return [cells.index("0") + at for at in _USUAL]
    keys = [table.key(cell) for cell in cells]
    found = [next((keys.index(name) for name in names if name in keys), -1) for names in _HEADINGS]
    if -1 not in found:
        return found
    if found.count(-1) < 4 and any(at not in (-1, usual) for usual, at in enumerate(found)):
        missing = _HEADINGS[found.index(-1)][0]
        raise vk.InputError(f"the columns are not in the usual order, and none is headed {missing}")
    return None


def _parse(number: int, cells: list[str], columns: list[int]) -> Message:
    if len(cells) <= max(columns):
        raise vk.InputError(f"a message has six columns, and this row has {len(cells)}")
    time, kind, id, size, price, direction = (cells[column] for column in columns)
    point = max(time.rfind("."), time.rfind(","))
    mark = time[point] if point >= 0 else None
    if (now := times.seconds(time)) is None:
        raise vk.InputError(f"the time {time[:40]!r} is not in seconds after midnight")
    return (
        number,
        now,
        numbers.whole(kind, "type"),
        str(numbers.whole(id, "order id", mark)),
        numbers.whole(size, "size", mark),
        numbers.whole(price, "price", mark),
        numbers.whole(direction, "direction"),
    )
