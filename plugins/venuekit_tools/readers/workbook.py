"""An Excel workbook's one table as lines of CSV. A line's number is its row's."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from itertools import islice
from typing import IO, Any

import openpyxl
from openpyxl.utils import get_column_letter

import venuekit as vk

MAX_BYTES = 100_000_000
MAX_UNPACKED = 1_000_000_000
MAX_ROWS = 1_048_576  # Excel's own

_TIME_HEADING = re.compile(r"time|stamp|epoch|unix|nano|(?<![a-z])(ts|[mun]s|t)(?![a-z])", re.I)


def csv_lines(stream: IO[bytes], warn: Callable[[str], None]) -> Iterator[str]:
    content = stream.read(MAX_BYTES + 1)
    try:
        yield from _lines(content, warn)
    except vk.InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        raise vk.InputError(f"cannot be read: the workbook is damaged ({error})") from None


def _lines(content: bytes, warn: Callable[[str], None]) -> Iterator[str]:
    _check(content)
    sheet = _the_table(_load(content, formulas=True), warn)
    results = _Results(content, sheet.title)
    time_columns: set[int] = set()
    width = 0
    for number, row in enumerate(_rows(sheet), 1):
        if number > MAX_ROWS:
            raise vk.InputError(f"a sheet is limited to {MAX_ROWS:,} rows")
        cells = []
        for column, cell in enumerate(row):
            try:
                shown = results.of(number, column) if cell.data_type == "f" else cell
                if shown.data_type == "e" and not column:  # its # would make the row a comment
                    raise vk.InputError(f"holds the error {shown.value}")
                cells.append(_text(shown, column in time_columns))
            except vk.InputError as error:
                place = f"cell {get_column_letter(column + 1)}{number}"
                raise vk.InputError(f"{place} {error.problem}", line=number) from None
        if number <= 100:
            time_columns.update(i for i, text in enumerate(cells) if _TIME_HEADING.search(text))
        width = max(width, len(cells))
        yield _line(cells, width)


def _check(content: bytes) -> None:
    if len(content) > MAX_BYTES:
        raise vk.InputError(f"a workbook is limited to {MAX_BYTES:,} bytes; save it as CSV")
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED:
            problem = f"a workbook is limited to {MAX_UNPACKED:,} bytes unpacked; save it as CSV"
            raise vk.InputError(problem)
        if damaged := archive.testzip():
            raise zipfile.BadZipFile(f"in {damaged}")


def _load(content: bytes, *, formulas: bool) -> Any:
    with warnings.catch_warnings(action="ignore"):  # of styles and extensions, which hold no rows
        return openpyxl.load_workbook(
            io.BytesIO(content), read_only=True, data_only=not formulas, keep_links=False
        )


def _rows(sheet: Any) -> Iterator[Any]:
    sheet.reset_dimensions()  # some programs understate them, and the rest would be lost
    rows = iter(sheet.iter_rows())
    while True:
        with warnings.catch_warnings(action="ignore"):
            batch = list(islice(rows, 100))
        if not batch:
            return
        yield from batch


def _the_table(book: Any, warn: Callable[[str], None]) -> Any:
    """The one visible sheet with a table. One with under three columns is taken for notes."""
    widths = {sheet: _width(sheet) for sheet in book.worksheets}
    filled = [sheet for sheet, width in widths.items() if width]
    visible = [sheet for sheet in filled if sheet.sheet_state == "visible"]
    tables = [sheet for sheet in visible if widths[sheet] >= 3] or visible
    if not filled:
        raise vk.InputError("the workbook is empty")
    if not tables:
        raise vk.InputError(f"every sheet with rows is hidden ({_titles(filled)}); unhide one")
    if len(tables) > 1:
        raise vk.InputError(
            f"the workbook has {len(tables)} sheets with rows ({_titles(tables)}); "
            "hide all but one, or save one as CSV"
        )
    if others := [sheet for sheet in filled if sheet is not tables[0]]:
        warn(f"only the sheet {tables[0].title!r} was read, and not {_titles(others)}")
    return tables[0]


def _width(sheet: Any) -> int:
    """The most cells in any of its first filled rows."""
    counts = (sum(c.value is not None for c in row) for row in islice(_rows(sheet), MAX_ROWS))
    return max(islice(filter(None, counts), 100), default=0)


def _titles(sheets: list[Any]) -> str:
    return ", ".join(repr(sheet.title) for sheet in sheets[:10])


class _Results:
    """The saved results of a sheet's formulas. openpyxl needs a second pass to give them."""

    def __init__(self, content: bytes, title: str) -> None:
        self._content, self._title = content, title
        self._rows: Iterator[Any] | None = None
        self._number = 0
        self._row: Any = ()
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            settings = archive.read("xl/workbook.xml")
        # A program that cannot calculate saves 0 as each result, and asks Excel to do the sums.
        self._uncalculated = bool(re.search(rb'fullCalcOnLoad="(1|true)"', settings))

    def of(self, number: int, column: int) -> Any:
        self._rows = self._rows or _rows(_load(self._content, formulas=False)[self._title])
        while self._number < number:
            self._row, self._number = next(self._rows), self._number + 1
        cell = self._row[column]
        missing = cell.value is None and cell.data_type != "str"  # a result may be empty text
        if missing or (self._uncalculated and cell.value == 0):
            raise vk.InputError(
                "has a formula with no saved result; open the workbook in a spreadsheet and save it"
            )
        return cell


def _text(cell: Any, is_time: bool) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return _number(value, is_time)
    if isinstance(value, datetime):
        is_date = value.time() == time() and "h" not in cell.number_format.lower()
        return str(value.date() if is_date else value)
    if isinstance(value, timedelta) and value.days == 0:
        return str((datetime.min + value).time())
    if isinstance(value, timedelta):
        return f"{_number(value.total_seconds(), is_time)}s"
    if isinstance(value, date | time):
        return value.isoformat()
    return re.sub(r"(?:_x000D_|[\r\n])+", " ", str(value))


def _number(value: float, is_time: bool) -> str:
    """To the 15 digits that Excel shows, so 1.1000000000000001 is 1.1."""
    if abs(value) >= 1e15 and not is_time:  # two ids could become one
        raise vk.InputError(
            f"holds {value:.15g}, whose last digits the spreadsheet has lost; "
            "format the column as text, and enter the numbers again"
        )
    digits = repr(value) if abs(value) >= 1e9 else f"{value:.15g}"  # an epoch time needs 16
    return f"{Decimal(digits):f}".removesuffix(".0")


def _line(cells: list[str], width: int) -> str:
    if not any(cells):
        return ""
    if width == 1 and '"' not in cells[0]:  # whole lines of CSV, pasted into the first column
        return cells[0]
    line = io.StringIO()
    csv.writer(line, lineterminator="").writerow(cells + [""] * (width - len(cells)))
    return line.getvalue()
