"""Choosing the reader for a file, among venuekit's own and those of other packages."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import metadata

import venuekit as vk
from venuekit_tools.readers import chain_layout, table
from venuekit_tools.readers.orders import headings
from venuekit_tools.readers.reader import READERS, Reader
from venuekit_tools.readers.text_formats import text_problem

# What release 0.1's readers recognised. Never add to these: see `_has_old_claim`.
_OLD_NUMBER = re.compile(r"[-+\N{MINUS SIGN}]?\d[\d.,' \xa0\u202f]*(?:[eE][-+]?\d+)?")
_OLD_UNIT = re.compile(r"[(\[](?:s|secs?|seconds|et|utc|usd)[)\]]$", re.IGNORECASE)
_OLD_HEADINGS = (
    ("time", "timestamp", "datetime", "transacttime"),
    ("date",),
    ("action", "command", "event", "type"),
    ("id", "orderid", "clordid", "order"),
    ("series", "symbol", "instrument", "ticker"),
    ("side", "buysell", "bs"),
    ("quantity", "qty", "size", "contracts", "orderqty"),
    ("price", "limit", "limitprice"),
    ("instructions", "instruction", "flags"),
)


def choose(
    name: str, head: Sequence[str], format: str | None = None, *, mapped: bool = False
) -> tuple[str, type[Reader]]:
    """The format and its reader. `mapped` says that the user has named the columns."""
    points = sorted(metadata.entry_points(group=READERS), key=lambda p: (p.name, _is_ours(p)))
    formats = ", ".join(dict.fromkeys(point.name for point in points))
    if format is not None:
        return _named(format, points, formats)
    claimed = False
    for point in points:
        if _is_ours(point):
            if claimed := _has_old_claim(point.name, head) and bool(_offer(point, name, head)):
                break
        elif reader := _offer(point, name, head):
            return point.name, reader
    first = next((number for number, line in enumerate(head, 1) if line.strip()), None)
    if not claimed and (problem := text_problem(head)):
        raise vk.InputError(problem, name, first)
    # `orders` takes nearly any table, so it comes last unless its own headings are there.
    last = None if _has_old_claim("orders", head) else "orders"
    for point in sorted(filter(_is_ours, points), key=lambda point: point.name == last):
        if reader := _offer(point, name, head):
            return point.name, reader
    if first is None:
        raise vk.InputError("the file is empty", name)
    if mapped:
        return _named("orders", points, formats)
    raise vk.InputError(_unrecognised(head, first, formats), name, first)


@contextmanager
def naming_reader(format: str, file: str) -> Iterator[None]:
    """Say which reader was trying, since the fault may be that it was the wrong one."""
    try:
        yield
    except vk.InputError as error:
        problem = f"{error.problem} (in the {format} reader)"
        raise vk.InputError(problem, error.file or file, error.line) from None
    except Exception as error:
        error.add_note(f"(in the {format} reader)")
        raise


def _is_ours(point: metadata.EntryPoint) -> bool:
    return point.module.startswith("venuekit_tools.")


def _named(
    format: str, points: list[metadata.EntryPoint], formats: str
) -> tuple[str, type[Reader]]:
    point = next((point for point in points if point.name == format.lower()), None)
    if point is None:
        raise vk.InputError(f"unknown format {format!r}; choose from {formats}")
    try:
        return point.name, point.load()
    except Exception as error:
        raise vk.InputError(f"the reader {format} cannot be imported: {error}") from None


def _offer(point: metadata.EntryPoint, name: str, head: Sequence[str]) -> type[Reader] | None:
    """The reader, if it can be imported and recognises the file."""
    try:
        reader: type[Reader] = point.load()
    except Exception:
        return None
    with naming_reader(point.name, name):
        return reader if reader.recognises(name, head) else None


def _has_old_claim(format: str, head: Sequence[str]) -> bool:
    """Does this reader of ours come before other packages' readers with later names?

    Only for the files that it took in release 0.1, so that learning a new kind of file neither
    takes one from another package's reader nor gives it one.
    """
    fits = {"lobster": _is_old_message, "orders": _is_old_header}.get(format)
    return table.find_separator(head, fits) is not None if fits else format == "script"


def _is_old_message(cells: list[str]) -> bool:
    return len(cells) >= 6 and all(_OLD_NUMBER.fullmatch(cell) for cell in cells[:6])


def _is_old_header(cells: list[str]) -> bool:
    keys = {table.key(_OLD_UNIT.sub("", cell)) for cell in cells}
    return sum(not keys.isdisjoint(names) for names in _OLD_HEADINGS) >= 4


def _lacking(head: Sequence[str]) -> str:
    """The heading that keeps this from being an order file, if it nearly is one."""
    rows = (table.split(line, separator) for line in head for separator in ",;\t|")
    return next(filter(None, map(headings.lacking, rows)), "")


def _unrecognised(head: Sequence[str], first: int, formats: str) -> str:
    if table.find_separator(head, chain_layout.is_header):
        advice = "it has bids and asks, not orders; if it is an option chain, try venuekit simulate"
    elif lacking := _lacking(head):
        advice = f"no column is headed {lacking}; name one with --column HEADING={lacking}"
    else:
        advice = (
            f"it starts {head[first - 1].strip()[:60]!r}. An order file has a header like "
            "time,id,side,quantity,price; map other headings with --column, or name a format "
            "with --format to see why. With no header, number the columns, as in --column 1=id "
            "--column 2=side"
        )
    return f"this is in none of the known formats ({formats}); {advice}"
