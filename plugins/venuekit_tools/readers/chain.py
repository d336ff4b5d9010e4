"""Reading a Cboe delayed-quote download: a call and a put on each row."""

import re
from collections.abc import Iterator
from datetime import datetime
from itertools import chain, islice

from attrs import define

import venuekit as vk
from venuekit_tools.readers import table
from venuekit_tools.readers.numbers import Numbers, whole

MAX_SERIES = 200_000

_OCC = re.compile(r"[A-Z][A-Z0-9]{0,5} *\d{6}[CP]\d{8}")
_DATES = ("%m/%d/%Y", "%a %b %d %Y", "%Y-%m-%d", "%m/%d/%y", "%b %d %Y", "%d.%m.%Y")
_NOTHING = ("", "-", "--", "n/a", "na")


@define
class Listing:
    """One series. A bid or offer of zero is an empty side."""

    symbol: str
    option_class: str
    kind: str
    expiry: str
    bid: vk.Price
    offer: vk.Price
    last: vk.Price
    volume: int


def _is_header(cells: list[str]) -> bool:
    keys = [table.key(cell) for cell in cells]
    return (
        sum("bid" in key for key in keys) >= 2
        and sum("ask" in k or "offer" in k for k in keys) >= 2
    )


def _columns(header: list[str]) -> dict[str, dict[str, int]]:
    """For calls and for puts, where each field is. Unless headed otherwise, calls come first."""
    keys = [table.key(cell) for cell in header]
    names = {
        "symbol": ("", "symbol"),
        "bid": ("bid", "bidprice"),
        "offer": ("ask", "askprice", "offer"),
        "last": ("lastsale", "last", "lastprice"),
        "volume": ("vol", "volume"),
    }
    puts_first = "puts" in keys and "calls" in keys and keys.index("puts") < keys.index("calls")
    columns: dict[str, dict[str, int]] = {"call": {}, "put": {}}
    for kind, found in columns.items():
        for field, spellings in names.items():
            own = [
                i
                for i, key in enumerate(keys)
                if re.fullmatch(f"{kind}s?({'|'.join(spellings)})", key)
            ]
            shared = [i for i, key in enumerate(keys) if key and key in spellings]
            if own or len(shared) == 2:
                found[field] = own[0] if own else shared[(kind == "put") != puts_first]
        if missing := {"bid", "offer"} - found.keys():
            raise vk.InputError(f"no column holds the {kind}s' {min(missing)}")
        for index, key in enumerate(keys):
            if key.startswith(("expir", "strike")):
                found.setdefault("expiry" if key[0] == "e" else "strike", index)
    return columns


def read_chain(path: str) -> list[Listing]:
    source = vk.TextFile(path)
    rows, stock, number = table.rows(source, source.name, _is_header), "", 1
    for number, cells in islice(rows, 100):
        if _is_header(cells):
            break
        if any(map(_OCC.search, cells)):
            raise vk.InputError("this row of quotes has no header above it", source.name, number)
        stock = stock or "".join(re.findall(r"^[\^_.]?([A-Z]{1,6})\b", cells[0]))
    else:
        raise vk.InputError(
            "this is not a chain: no row heads two bids and two asks", source.name, 1
        )
    listings: dict[str, Listing] = {}
    try:
        columns, head = _columns(header := cells), list(islice(rows, 100))
        numbers = Numbers(
            c[i]
            for _, c in head
            for i in (columns["call"]["bid"], columns["put"]["offer"])
            if i < len(c)
        )
        for number, cells in chain(head, rows):  # noqa: B007
            if any(cells[len(header) :]):
                raise vk.InputError("the row has more cells than the header; is a comma unquoted?")
            for listing in _row(cells, columns, stock or "XYZ", numbers):
                if listings.setdefault(listing.symbol, listing) is not listing:
                    raise vk.InputError(f"{listing.symbol} is listed twice")
            if len(listings) > MAX_SERIES:
                raise vk.InputError(f"a chain is limited to {MAX_SERIES:,} series")
        if not listings:
            raise vk.InputError("the chain has no series")
    except vk.InputError as error:
        raise error.at(source.name, number) from None
    return list(listings.values())


def _row(
    cells: list[str], columns: dict[str, dict[str, int]], stock: str, numbers: Numbers
) -> Iterator[Listing]:
    for kind, found in columns.items():
        if len(cells) <= max(found["bid"], found["offer"]):
            raise vk.InputError(f"the row ends before the {kind}'s bid and ask")
        row = {field: cells[i] for field, i in found.items() if i < len(cells)}
        given = {field: cell for field, cell in row.items() if cell.lower() not in _NOTHING}
        bid, offer, last = (
            numbers.price(given.get(field, "0")) for field in ("bid", "offer", "last")
        )
        if min(bid, offer, last) < 0:
            raise vk.InputError(f"the {kind} has a negative price")
        symbol = _symbol(given, kind, stock, numbers)
        occ = _OCC.fullmatch(symbol)
        if occ and symbol[-9] != kind[0].upper():
            raise vk.InputError(f"{symbol} stands in the {kind}s' column")
        if (volume := whole(given.get("volume", "0"), "volume", numbers.mark)) < 0:
            raise vk.InputError(f"the {kind} has a negative volume")
        root, expiry = (
            (symbol[:-15], symbol[-15:-9]) if occ else (stock, given.get("symbol", "")[:6])
        )
        yield Listing(symbol, root, kind, expiry, bid, offer, last, volume)


def _symbol(row: dict[str, str], kind: str, stock: str, numbers: Numbers) -> str:
    """Its OCC symbol; or the older kind, in brackets; or one made from its date and strike."""
    cell = row.get("symbol", "").upper()
    if occ := _OCC.search(cell):
        return occ[0].replace(" ", "")
    if older := re.search(r"\(([^()\s]{4,30})\)", cell):
        return older[0][1:-1]
    if "expiry" not in row or "strike" not in row:
        raise vk.InputError(f"the {kind} has no symbol, nor a date and a strike to make one from")
    root = cell if re.fullmatch(r"[A-Z]{1,6}", cell) else stock
    strike = numbers.price(row["strike"]) // 10
    return f"{root}{_date(row['expiry']):%y%m%d}{kind[0].upper()}{strike:08}"


def _date(cell: str) -> datetime:
    for form in _DATES:
        try:
            return datetime.strptime(cell.replace(",", ""), form)
        except ValueError:
            continue
    raise vk.InputError(f"the date {cell[:40]!r} cannot be read; write it like 06/10/2022")
