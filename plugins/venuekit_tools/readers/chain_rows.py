"""The series on one row of a chain."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime
from decimal import Decimal

from attrs import define

import venuekit as vk
from venuekit_tools.readers.chain_layout import Layout
from venuekit_tools.readers.numbers import Numbers, whole

OCC = re.compile(r"[A-Z][A-Z0-9]{0,5} *\d{6}[CP]\d{8}")

_DATES = (
    *("%m/%d/%Y", "%a %b %d %Y", "%Y-%m-%d", "%m/%d/%y", "%b %d %Y", "%d.%m.%Y"),
    *("%B %d %Y", "%Y/%m/%d", "%d-%b-%Y", "%d-%b-%y", "%d %b %Y", "%d %B %Y"),
    *("%m-%d-%Y", "%d%b%Y", "%d%b%y"),
)
_CLOCK = re.compile(r"[ T]+\d\d?:\d\d.*")
_NOTHING = ("", "-", "--", "---", "\N{EM DASH}", "n/a", "na", "nan", "null", "none", "<na>", "#n/a")
_KINDS = {"c": "call", "call": "call", "calls": "call", "p": "put", "put": "put", "puts": "put"}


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
    underlying: vk.Price | None = None  # its price, where the file gives it

    @property
    def crossed(self) -> bool:
        return self.bid > self.offer > 0


@define
class RowReader:
    layout: Layout
    numbers: Numbers
    stock: str
    underlying: vk.Price | None
    group: datetime | None = None  # the expiry that heads these rows, as on Nasdaq's pages

    def listings(self, cells: list[str]) -> Iterator[Listing]:
        if any(cells[self.layout.width :]):
            raise vk.InputError("the row has more cells than the header; is a comma unquoted?")
        if self._starts_group(cells):
            return
        for kind, found in self.layout.contracts.items():
            if len(cells) <= max(found["bid"], found["offer"]):
                raise vk.InputError(f"the row ends before the {kind or 'option'}'s bid and ask")
            row = {field: cells[i] for field, i in found.items() if i < len(cells)}
            given = {field: cell for field, cell in row.items() if cell.lower() not in _NOTHING}
            yield self._listing(given, kind or _kind(given))

    def _starts_group(self, cells: list[str]) -> bool:
        """Is the row only a date in words, such as June 21, 2024?"""
        column = self.layout.expiry_group or 0
        if any(cell.lower() not in _NOTHING for cell in cells[column + 1 :]):
            return False
        cell = cells[column] if column < len(cells) else ""
        group = _date(cell) if re.match(r"[A-Za-z]+ \d", cell) else None
        self.group = group or self.group
        return group is not None

    def _listing(self, row: dict[str, str], kind: str) -> Listing:
        bid, offer, last = (self._price(row.get(field, "0")) for field in ("bid", "offer", "last"))
        if min(bid, offer, last) < 0:
            raise vk.InputError(f"the {kind} has a negative price")
        symbol = self._symbol(row, kind)
        occ = OCC.fullmatch(symbol)
        if occ and symbol[-9] != kind[0].upper():
            where = "is marked as a " + kind if "kind" in row else f"stands in the {kind}s' column"
            raise vk.InputError(f"{symbol} {where}")
        if (volume := whole(row.get("volume", "0"), "volume", self.numbers.mark)) < 0:
            raise vk.InputError(f"the {kind} has a negative volume")
        root, expiry = (
            (symbol[:-15], symbol[-15:-9]) if occ else (self.stock, row.get("symbol", "")[:6])
        )
        underlying = self.underlying
        if "underlying" in row:
            underlying = underlying_price(row["underlying"], self.numbers.mark)
        return Listing(symbol, root, kind, expiry, bid, offer, last, volume, underlying)

    def _price(self, cell: str) -> vk.Price:
        """Without the noise of a binary fraction, as in 2.3000000000000003 or 2.299999952."""
        if re.fullmatch(r"\d{1,7}\.\d{7,20}", cell, re.ASCII):
            exact = Decimal(cell)
            if abs(exact - round(exact, 4)) <= exact / 10_000_000:
                cell = str(round(exact, 4))
        return self.numbers.price(cell)

    def _symbol(self, row: dict[str, str], kind: str) -> str:
        """Its OCC symbol; or the older kind, in brackets; or one made from its date and strike."""
        cell = row.get("symbol", "").upper()
        if occ := OCC.search(cell):
            return occ[0].replace(" ", "")
        if older := re.search(r"\(([^()\s]{4,30})\)", cell):
            return older[0][1:-1]
        if "expiry" not in row or "strike" not in row:
            problem = f"the {kind} has no OCC symbol, nor a date and a strike to make one from"
            raise vk.InputError(problem)
        roots = (re.sub(r"[\^$_./-]", "", name) for name in (row.get("root", "").upper(), cell))
        root = next((r for r in roots if re.fullmatch(r"[A-Z][A-Z0-9]{0,5}", r)), self.stock)
        strike, rest = divmod(self._price(row["strike"]), 10)
        if rest or not 0 < strike < 10**8:
            raise vk.InputError(
                f"the strike {row['strike'][:40]!r} must be 0.001 to 99999.999, in thousandths"
            )
        return f"{root}{self._expiry(row['expiry']):%y%m%d}{kind[0].upper()}{strike:08}"

    def _expiry(self, cell: str) -> datetime:
        if day := _date(cell):
            return day
        if self.group and _date(f"{cell} {self.group.year}") == self.group:
            return self.group
        cause = "has no year" if _date(f"{cell} 2024") else "cannot be read"
        raise vk.InputError(f"the date {cell[:40]!r} {cause}; write it like 2022-06-10")


def underlying_price(cell: str, mark: str | None) -> vk.Price | None:
    """To four places. No series depends on it, so one that cannot be read is only unknown."""
    with suppress(vk.InputError):
        short = re.sub(r"(?<=[.,]\d{4})\d+$", "", cell)
        return max(Numbers([f"0{mark}5"] if mark else []).price(short), 0) or None
    return None


def without_clock(cell: str) -> str:
    return _CLOCK.sub("", cell[:60])


def _kind(row: dict[str, str]) -> str:
    """Call or put, for a row with one contract. A `type` column may tell of something else."""
    if kind := _KINDS.get(row.get("kind", "").lower()):
        return kind
    if occ := OCC.search(row.get("symbol", "").upper()):
        return _KINDS[occ[0][-9].lower()]
    raise vk.InputError("the row has no OCC symbol, and no type column that says call or put")


def _date(cell: str) -> datetime | None:
    if re.fullmatch("[12][0-9]{9}", cell):  # seconds since 1970, as Yahoo gives an expiry
        return datetime.fromtimestamp(int(cell), UTC)
    day = re.sub(r"^(20\d\d)(\d\d)(\d\d)$", r"\1-\2-\3", without_clock(cell).replace(",", ""))
    for form in _DATES:
        with suppress(ValueError):
            return datetime.strptime(day, form)
    return None
