"""An order book file. After each message it has a row: ask, size, bid and size for each level."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain
from pathlib import Path, PurePath

import venuekit as vk
from venuekit_tools.readers import numbers, table
from venuekit_tools.readers.lobster.messages import NUMBER, is_pandas_heading
from venuekit_tools.readers.reader import take_head
from venuekit_tools.readers.recorded.depth import Depth
from venuekit_tools.readers.sources import open_lines

_PACKINGS = ("", ".gz", ".zst", ".xz", ".zip")


def is_one(name: str, head: Sequence[str]) -> bool:
    if (separator := table.find_separator(head, _is_row)) is None:
        return False
    rows = [cells for line in head if any(cells := table.split(line, separator))]
    headings = [cells for cells in rows if not _is_row(cells) and not is_pandas_heading(cells)]
    if re.search(r"_orderbook_\d", PurePath(name).name, re.IGNORECASE):
        return True
    if headings and not any("ask" in table.key(cells[0]) for cells in headings):
        return False
    try:
        books = [_figures(cells) for cells in rows if _is_row(cells)]
    except vk.InputError:
        return False
    return all(row[0] > row[2] and abs(row[2]) >= vk.CENT for row in books)


def beside(path: str | None) -> Path | None:
    """The order book file that goes with a message file. Either may be compressed."""
    if path is None:
        return None
    before, found, after = Path(path).name.rpartition("message")
    if not found:
        return None
    for packing in _PACKINGS:
        after = after.removesuffix(packing)
    paths = (Path(path).with_name(f"{before}orderbook{after}{packing}") for packing in _PACKINGS)
    return next(filter(Path.is_file, paths), None)


def read(path: Path) -> Iterator[list[int]]:
    lines = iter(open_lines(str(path), path.name))
    head = take_head(lines)
    separator = table.find_separator(head, _is_row) or ","
    width = 0
    for number, line in enumerate(chain(head, lines), 1):
        try:
            row = list(map(int, line.split(separator))) if width else []
        except ValueError:
            row = []
        try:
            if not row:
                cells = table.split(line, separator)
                if not any(cells) or not (width or _is_row(cells)):
                    continue
                row = _figures(cells)
            if len(row) != (width := width or len(row)):
                raise vk.InputError(f"this row has {len(row)} columns, and the first has {width}")
        except vk.InputError as error:
            raise error.at(path.name, number) from None
        yield row


def depth(prices: list[int], sizes: list[int]) -> Depth:
    """One side of a row. An empty level has a size of 0, and shows that nothing lies beyond."""
    occupied = {price: size for price, size in zip(prices, sizes, strict=True) if size > 0}
    return Depth(occupied, prices[-1] if sizes[-1] > 0 else None)


def _is_row(cells: list[str]) -> bool:
    if not cells or len(cells) % 4 or is_pandas_heading(cells):
        return False
    return all(NUMBER.fullmatch(cell) for cell in cells)


def _figures(cells: list[str]) -> list[int]:
    return [numbers.whole(cell, "price or size") for cell in cells]
