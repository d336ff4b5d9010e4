"""The series that an order file's rows name, by a symbol or by an option's fields."""

import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache

import venuekit as vk
from venuekit_tools.readers import times
from venuekit_tools.readers.numbers import Numbers
from venuekit_tools.readers.orders import looks, spellings

MAX_SERIES = 50_000
OPTION_FIELDS = ("expiry", "strike", "put-call")
_ROOT = re.compile(r"[A-Z][A-Z0-9]{0,5}")
_MIDNIGHT = re.compile(r"[ T]00:00(?::00(?:\.0+)?)?Z?$")
_STRIKE_UNIT = vk.price("0.001")  # of an OCC symbol


def name(kind: vk.kinds.Kind, cell: str) -> str:
    """A name within the limits of a script's, with its accents stored one way."""
    return str(kind.parse(kind.write(unicodedata.normalize("NFC", cell))))


class Series:
    """`fields` are the option's fields that the file has; `fix` says that put/call is 0 or 1."""

    def __init__(
        self, venue: vk.Venue, ticks: vk.Ticks, numbers: Numbers, fields: list[str], fix: bool
    ) -> None:
        self._exchange, self._ticks, self._numbers = venue.exchange, ticks, numbers
        self._fields = fields
        self._kinds = spellings.PUT_CALL | ({"0": "put", "1": "call"} if fix else {})
        self._spellings: dict[str, str] = {}
        self._classes: dict[str, str] = {}

    def is_named(self, row: Mapping[str, str]) -> bool:
        """Does a cancel or a replace say enough to tell its series?"""
        if self._fields:
            return all(field in row for field in self._fields) and "series" in row
        return "series" in row

    def listing(self, row: Mapping[str, str]) -> vk.ListSeries:
        symbol = self._symbol(row["series"]) if "series" in row else None
        if any(field in row for field in self._fields) and not looks.OCC.fullmatch(symbol or ""):
            listing = self._option(symbol or self._only_root(), row)
        elif symbol is None and len(self._exchange.books) > 1:
            raise vk.InputError("the series is empty, and the file has more than one")
        else:
            listing = vk.ListSeries(symbol or next(iter(self._exchange.books), "XYZ"), self._ticks)
        if "class" in row:
            this = row["class"].upper()
            if (first := self._classes.setdefault(listing.symbol, this)) != this:
                raise vk.InputError(
                    f"{listing.symbol} is both {first[:40]!r} and {this[:40]!r}; "
                    "say which column is the series with --column HEADING=series"
                )
        return listing

    def is_new(self, listing: vk.ListSeries) -> bool:
        if self._exchange.find(listing.symbol):
            return False
        if len(self._exchange.books) >= MAX_SERIES:
            raise vk.InputError(
                f"an order file is limited to {MAX_SERIES:,} series; split it by series"
            )
        return True

    def _symbol(self, cell: str) -> str:
        symbol = name(vk.kinds.SERIES, " ".join(unicodedata.normalize("NFKC", cell).split()))
        if (twin := self._spellings.setdefault(symbol.rstrip(".,;:"), symbol)) != symbol:
            raise vk.InputError(f"are {symbol!r} and {twin!r} one series? Spell it one way")
        return symbol

    def _only_root(self) -> str:
        if len(self._spellings) > 1:
            raise vk.InputError("the symbol is empty, and the file has more than one")
        return next(iter(self._spellings.values()), "XYZ")

    def _option(self, root: str, row: Mapping[str, str]) -> vk.ListSeries:
        """Named by its OCC symbol if the fields make one, and else by the fields in a row."""
        if empty := [field for field in self._fields if field not in row]:
            raise vk.InputError(f"the {empty[0]} is empty")
        kind = self._kinds.get(spellings.code(row.get("put-call", "")))
        if "put-call" in row and kind is None:
            raise vk.InputError(f"is {row['put-call'][:40]!r} a put or a call? Write P or C")
        letter = (kind or "")[:1].upper()
        strike = self._numbers.price(row["strike"]) if "strike" in row else 0
        expiry, is_date = _expiry(row.get("expiry", ""))
        units, finer = divmod(strike, _STRIKE_UNIT)
        if is_date and letter and 0 < units < 10**8 and not finer and _ROOT.fullmatch(root):
            return vk.ListSeries(f"{root}{expiry}{letter}{units:08}", self._ticks)
        parts = (root, expiry, letter, vk.format_price(strike) if strike else "")
        symbol = name(vk.kinds.SERIES, "-".join(filter(None, parts)))
        return vk.ListSeries(symbol, self._ticks, root, kind)


@lru_cache(maxsize=1024)
def _expiry(cell: str) -> tuple[str, bool]:
    """YYMMDD and True, or else the cell one way spelt: 6/7/2024 may be in June or in July."""
    day = _MIDNIGHT.sub("", cell[:60])
    dates = {date for date in times.readings(day) if date}
    if len(dates) == 1 and not (day.isdigit() and len(day) != 8):
        return f"{dates.pop():%y%m%d}", True
    return re.sub(r"\b0(?=\d\b)", "", day), False
