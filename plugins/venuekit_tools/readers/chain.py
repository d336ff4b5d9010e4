"""Reading an option chain: title rows, a header, then one or two contracts on each row."""

import re
from collections.abc import Callable, Iterator
from itertools import chain, islice, pairwise

import venuekit as vk
from venuekit_tools.readers import table
from venuekit_tools.readers.chain_layout import Layout, is_header, layout_of, may_head_a_stock
from venuekit_tools.readers.chain_rows import (
    OCC,
    Listing,
    RowReader,
    underlying_price,
    without_clock,
)
from venuekit_tools.readers.numbers import Numbers
from venuekit_tools.readers.reader import take_head
from venuekit_tools.readers.sources import open_lines
from venuekit_tools.readers.text_formats import text_problem

__all__ = ["MAX_SERIES", "Listing", "read_chain"]

MAX_SERIES = 200_000

_Rows = Iterator[tuple[int, list[str]]]


def read_chain(path: str, warn: Callable[[str], None] | None = None) -> list[Listing]:
    """The file's series. `warn` is told of anything that may make results mislead."""
    source = open_lines(path)
    lines = iter(source)
    head = take_head(lines)
    rows = table.rows(chain(head, lines), source.name, is_header)
    try:
        titles, header, rows = _heading(rows, source.name)
    except vk.InputError:
        if problem := text_problem(head):
            raise vk.InputError(problem, source.name) from None
        raise
    warnings: list[str] = []
    listings = _listings(titles, header, rows, source.name, warnings.append)
    if crossed := [each for each in listings if each.crossed]:
        first = crossed[0]
        count = "1 quote is" if len(crossed) == 1 else f"{len(crossed):,} quotes are"
        warnings.append(
            f"{count} crossed, with the bid above the ask, and may be stale: {first.symbol} has "
            f"bid {vk.format_price(first.bid)}, ask {vk.format_price(first.offer)}"
        )
    if not any(each.bid or each.offer for each in listings):
        warnings.append("no series has a bid or an ask; was the market closed?")
    if _trend(listings, "call") > 0 > _trend(listings, "put"):
        warnings.append(
            "calls cost more and puts less as the strike rises; if the puts come first, "
            "head the columns Put Bid, Put Ask, Call Bid and Call Ask"
        )
    if warn is not None:
        for warning in source.warnings + warnings:
            warn(warning)
    return listings


def _trend(listings: list[Listing], kind: str) -> int:
    """How often the ask rises from one strike to the next, less how often it falls."""
    offered = (each for each in listings if each.kind == kind and each.offer)
    asks = sorted((each.symbol, each.offer) for each in offered if OCC.fullmatch(each.symbol))
    return sum(
        (after > before) - (after < before)
        for (lower, before), (higher, after) in pairwise(asks)
        if lower[:-8] == higher[:-8]
    )


def _heading(rows: _Rows, name: str) -> tuple[list[list[str]], tuple[int, list[str]], _Rows]:
    """The title rows, the header with its line number, and the rows beneath."""
    titles: list[list[str]] = []
    top = list(islice(rows, 100))
    for index, (number, cells) in enumerate(top):
        below = top[index + 1 :]
        has_contracts = any(OCC.search(cell.upper()) for _, row in below[:1] for cell in row)
        if is_header(cells) and (has_contracts or not may_head_a_stock(cells)):
            return titles, (number, cells), chain(below, rows)
        if any(map(OCC.search, cells)):
            problem = "this row of quotes has no header above it that names a bid and an ask"
            raise vk.InputError(problem, name, number)
        titles.append(cells)
    problem = "this is not a chain: no row heads a bid and an ask, with OCC symbols or strikes"
    raise vk.InputError(problem, name, 1)


def _stock(titles: list[list[str]], mark: str | None) -> tuple[str, vk.Price | None]:
    """The stock that a title names, and the last price beside it."""
    stock, price = "", None
    for cells in titles:
        named = re.match(r"[\^_.]?(?!CALLS?\b|PUTS?\b)([A-Z]{1,6})\b", cells[0])
        beside = cells[1] if len(cells) > 1 else ""
        if price is None and ((named and not stock) or beside.startswith("Last:")):
            price = underlying_price(beside.removeprefix("Last:").strip(), mark)
        stock = stock or (named[1] if named else "")
    return stock or "XYZ", price


def _listings(
    titles: list[list[str]],
    heading: tuple[int, list[str]],
    rows: _Rows,
    name: str,
    warn: Callable[[str], None],
) -> list[Listing]:
    listings: dict[str, Listing] = {}
    number, header = heading
    first_moment, skipped = "", 0
    try:
        layout, head = layout_of(header, titles[-1] if titles else ()), list(islice(rows, 100))
        _drop_volatility(layout, header, [cells for _, cells in head])
        prices = [found[side] for found in layout.contracts.values() for side in ("bid", "offer")]
        numbers = Numbers(c[i] for _, c in head for i in (prices[0], prices[-1]) if i < len(c))
        reader = RowReader(layout, numbers, *_stock(titles, numbers.mark))
        for number, cells in chain(head, rows):  # noqa: B007
            if cells == header:  # where files were joined
                continue
            moment = _moment(cells, layout)
            first_moment = first_moment or moment
            if moment and moment != first_moment:
                skipped += 1
                continue
            for listing in reader.listings(cells):
                if listings.setdefault(listing.symbol, listing) is not listing:
                    raise vk.InputError(f"{listing.symbol} is listed twice; keep one of its rows")
            if len(listings) > MAX_SERIES:
                raise vk.InputError(f"a chain is limited to {MAX_SERIES:,} series")
        if not listings:
            raise vk.InputError("the chain has no series")
    except vk.InputError as error:
        raise error.at(name, number) from None
    if skipped:
        warn(
            f"the file has several quote dates or times; only the first, {first_moment}, was read "
            f"(rows left out: {skipped:,})"
        )
    return list(listings.values())


def _drop_volatility(layout: Layout, header: list[str], rows: list[list[str]]) -> None:
    """A column headed `vol` that holds fractions is not the volume."""
    for found in layout.contracts.values():
        if (place := found.get("volume")) is not None and table.key(header[place]) == "vol":
            cells = (row[place] for row in rows if place < len(row))
            if any(re.fullmatch(r"0\.\d*[1-9]\d*|[\d.]+%", cell[:40]) for cell in cells):
                del found["volume"]


def _moment(cells: list[str], layout: Layout) -> str:
    """When the row's quotes were taken, if the file says."""
    if layout.quote_time is not None and layout.quote_time < len(cells):
        return cells[layout.quote_time][:60]
    if layout.quote_day is not None and layout.quote_day < len(cells):
        return without_clock(cells[layout.quote_day])
    return ""
