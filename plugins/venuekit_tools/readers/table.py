"""Rows of cells from delimited text, as spreadsheets and people save it."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain

import venuekit as vk
from venuekit_tools.readers.reader import take_head

_SEPARATORS = ",;\t|"


def split(line: str, separator: str) -> list[str]:
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return []
    return [cell.strip() for cell in cells]


def find_separator(head: Sequence[str], fits: Callable[[list[str]], bool]) -> str | None:
    """The separator with which the earliest line `fits`, if any does.

    A space is the last resort, since titles and scripts' comments have spaces too.
    """
    marked = ((line, separator) for line in head for separator in _SEPARATORS)
    spaced = ((line, " ") for line in head if not line.lstrip().lower().startswith(("#", "title")))
    return next((s for line, s in chain(marked, spaced) if fits(split(line, s))), None)


def rows(
    lines: Iterable[str], name: str, fits: Callable[[list[str]], bool]
) -> Iterator[tuple[int, list[str]]]:
    """Each row that is not empty, with its line number."""
    lines = iter(lines)
    head = take_head(lines)
    separator = find_separator(head, fits) or ","
    taken: list[str] = []  # the lines of the row being read

    def take() -> Iterator[str]:
        for line in chain(head, lines, [""]):  # an open quote runs on into the last, empty line
            taken.append(line + "\n")
            yield taken[-1]

    number = 1
    try:
        for cells in csv.reader(take(), delimiter=separator, skipinitialspace=True):
            if len(taken) > 1:  # a stray quotation mark must not swallow the rows beneath it
                next(csv.reader(taken, delimiter=separator, skipinitialspace=True, strict=True))
            cells = [cell.strip() for cell in cells]
            if any(cells):
                yield number, cells
            number += len(taken)
            taken.clear()
    except csv.Error as error:
        raise vk.InputError(f"{error}; is a quotation mark left open?", name, number) from None


def key(heading: str) -> str:
    """A column's heading, without its case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", heading.lower())
