"""Rows of cells from delimited text, as spreadsheets and people save it."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice

import venuekit as vk
from venuekit_plugins.flow.reader import HEAD

_SEPARATORS = ",;\t| "
_WHOLE = re.compile(r"([-+]?\d{1,20})(?:[.,]0*)?", re.ASCII)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,'\s])\d{3}(?:\1\d{3})*")
_MAYBE_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")


def split(line: str, separator: str) -> list[str]:
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return []
    return [cell.strip() for cell in cells]


def find_separator(head: Sequence[str], fits: Callable[[list[str]], bool]) -> str | None:
    """The separator with which the earliest line `fits`, if any does."""
    return next((s for line in head for s in _SEPARATORS if fits(split(line, s))), None)


def rows(
    lines: Iterable[str], name: str, fits: Callable[[list[str]], bool]
) -> Iterator[tuple[int, list[str]]]:
    """Each row that is not empty, with its line number."""
    lines = iter(lines)
    head = list(islice(lines, HEAD))
    separator = find_separator(head, fits) or ","
    reader = csv.reader(
        (line + "\n" for line in chain(head, lines)), delimiter=separator, skipinitialspace=True
    )
    number = 1
    try:
        for cells in reader:
            cells = [cell.strip() for cell in cells]
            if any(cells):
                yield number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        raise vk.InputError(f"{error}; is a quotation mark left open?", name, number) from None


def key(heading: str) -> str:
    """A column's heading, without its case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", heading.lower())


def whole(cell: str, what: str) -> int:
    """A whole number, perhaps with a zero fraction or with its thousands marked."""
    if cell.isascii() and cell.isdigit() and len(cell) <= 20:
        return int(cell)
    cell = cell.replace("\N{MINUS SIGN}", "-")
    plain, grouped = _WHOLE.fullmatch(cell), _GROUPED.fullmatch(cell)
    if plain and grouped:
        raise vk.InputError(f"the {what} {cell!r} is ambiguous; write it with digits alone")
    if grouped and len(cell) <= 26:
        return int(cell.replace(grouped[1], ""))
    if plain:
        return int(plain[1])
    raise vk.InputError(f"the {what} {cell[:40]!r} is not a whole number")


class Numbers:
    """Reads one file's prices and sizes, learning from them which mark it uses for decimals."""

    def __init__(self, prices: Iterable[str] = ()) -> None:
        self._marks: set[str] = set()
        for cell in prices:
            self._learn(_bare(cell))

    def price(self, cell: str) -> vk.Price:
        text = _bare(cell)
        self._learn(text)
        if _MAYBE_GROUPED.fullmatch(text) and "," in text + "".join(self._marks):
            if len(self._marks) != 1:
                raise vk.InputError(f"the price {cell!r} is ambiguous; give it two decimal places")
            mark = next(iter(self._marks))
        else:
            mark = "," if text.rfind(",") > text.rfind(".") else "."
        digits, point, fraction = text.rpartition(mark) if mark in text else (text, "", "")
        if grouped := _GROUPED.fullmatch(digits):
            digits = digits.replace(grouped[1], "")
        try:
            return vk.price(digits + "." * len(point) + fraction)
        except vk.InputError as error:
            raise vk.InputError(
                error.problem.replace(repr(digits + "." * len(point) + fraction), repr(cell[:40]))
            ) from None

    def size(self, cell: str) -> int:
        if len(self._marks) == 1 and _MAYBE_GROUPED.fullmatch(cell) and cell[-4] not in self._marks:
            cell = cell.replace(cell[-4], "")
        return vk.kinds.QUANTITY.parse(str(whole(cell, "quantity")))  # type: ignore[no-any-return]

    def _learn(self, text: str) -> None:
        if (last := re.search(r"\d?([.,])\d+$", text)) and not _MAYBE_GROUPED.fullmatch(text):
            self._marks.add(last[1])


def _bare(cell: str) -> str:
    """A price without its currency, and with any accountant's brackets as a minus."""
    text = re.sub(r"\$|USD", "", cell[:60].replace("\N{MINUS SIGN}", "-")).strip()
    return f"-{text[1:-1].strip()}" if text[:1] + text[-1:] == "()" else text
