"""Which of a chain's columns holds what. A row has a call and a put, or else one contract."""

import re
from collections.abc import Iterable, Sequence

from attrs import frozen

import venuekit as vk
from venuekit_tools.readers import table

_QUOTE = {
    "bid": ("bid", "bidprice"),
    "offer": ("ask", "askprice", "offer"),
    "last": ("lastsale", "last", "lastprice"),
    "volume": ("vol", "volume"),
}
# In each of these, the earlier heading is preferred.
_CONTRACT = (
    "contractsymbol|optionsymbol|occsymbol|osisymbol|contractname|contractid|optionroot|contract"
    "|option|symbol|ticker"
)
_KIND = "optiontype|putcall|callput|contracttype|cpflag|cp|pc|right|type|kind"
_EXPIRY = (
    "expirationdate|expirydate|expiredate|expdate|expiration|expiry|expires|exp|maturity"
    "|maturitydate"
    "|expir(?!.*(?:unix|group)).*"
)
_STRIKE = "strike|strikeprice|strike(?!dist).*"
_ROOT = "root|rootsymbol|underlyingsymbol|actsymbol|ticker|symbol|underlying"
_UNDERLYING = (
    "underlyinglast|underlyingprice|underlyinglastprice|priceofunderlying|stockprice|spotprice|spot"
)
_QUOTE_TIME = "quotereadtime|quoteunixtime|quotedatetime"
_QUOTE_DAY = "quotedate|datadate|asofdate|snapshotdate|effectivedate"


@frozen
class Layout:
    width: int
    contracts: dict[str, dict[str, int]]  # by "call" and "put", or "" where each row says which
    quote_time: int | None
    quote_day: int | None
    expiry_group: int | None


def is_header(cells: list[str]) -> bool:
    keys = _keys(cells)
    bids, offers = (sum("bid" in k for k in keys), sum("ask" in k or "offer" in k for k in keys))
    return min(bids, offers) >= 2 or _heads_one_contract(keys)


def may_head_a_stock(cells: list[str]) -> bool:
    """A symbol, a bid and an ask with no strike may be the stock's own quote, in a title."""
    keys = _keys(cells)
    return _heads_one_contract(keys) and not _find(keys, strike=_STRIKE)


def layout_of(header: list[str], above: Sequence[str] = ()) -> Layout:
    """`above` is the row over the header, which may say which side has the calls."""
    keys = _keys(header)
    common = _find(keys, expiry=_EXPIRY, strike=_STRIKE, root=_ROOT, underlying=_UNDERLYING)
    if keys.count("symbol") == 2:  # those are the call's and the put's
        common = {field: i for field, i in common.items() if keys[i] != "symbol"}
    days = _QUOTE_DAY
    if _heads_one_contract(keys):
        quote = {field: "|".join(spellings) for field, spellings in _QUOTE.items()}
        quote["volume"] = "volume|vol"  # beside a volume, `vol` is volatility
        contracts = {"": common | _find(keys, symbol=_CONTRACT, kind=_KIND, **quote)}
        if "expiry" in common:
            days += "|date"
    else:
        puts_first = _puts_first(keys) or _puts_first(_keys(above))
        contracts = {kind: common | _side(keys, kind, puts_first) for kind in ("call", "put")}
        for field, first in common.items():  # two tables side by side have a strike each
            if keys.count(keys[first]) == 2:
                second = keys.index(keys[first], first + 1)
                contracts["call" if puts_first else "put"][field] = second
    found = _find(keys, time=_QUOTE_TIME, day=days, group="expirygroup")
    return Layout(len(header), contracts, found.get("time"), found.get("day"), found.get("group"))


def _keys(cells: Iterable[str]) -> list[str]:
    return [table.key(cell.removesuffix(".1")) for cell in cells]  # pandas marks a repeat so


def _heads_one_contract(keys: list[str]) -> bool:
    bids, offers = (sum(key in _QUOTE[field] for key in keys) for field in ("bid", "offer"))
    return bids == offers == 1 and bool(_find(keys, symbol=_CONTRACT, strike=_STRIKE))


def _find(keys: list[str], **fields: str) -> dict[str, int]:
    """Where each field is, given its headings with a | between them."""
    found: dict[str, int] = {}
    for field, headings in fields.items():
        for heading in re.split(r"\|(?![^(]*\))", headings):
            for index, key in enumerate(keys):
                if re.fullmatch(heading, key):
                    found.setdefault(field, index)
    return found


def _puts_first(keys: list[str]) -> bool:
    sides = [key[0] for key in keys if re.fullmatch("(call|put)s?", key)]
    return sides[:1] == ["p"] and "c" in sides


def _side(keys: list[str], kind: str, puts_first: bool) -> dict[str, int]:
    """The calls' or the puts' own columns. Unless headed otherwise, calls come first."""
    found = {}
    for field, spellings in {"symbol": ("symbol", "contractsymbol"), **_QUOTE}.items():
        name = f"(?:{'|'.join(spellings)})"
        pattern = f"(?:{kind}s?|{kind[0]}){name}|{name}{kind}s?"
        if field == "symbol":
            pattern += f"|{kind}s?"
        own = [i for i, key in enumerate(keys) if re.fullmatch(pattern, key)]
        shared = [i for i, key in enumerate(keys) if key in spellings]
        if own or len(shared) == 2:
            found[field] = own[0] if own else shared[(kind == "put") != puts_first]
    if missing := {"bid", "offer"} - found.keys():
        raise vk.InputError(f"no column holds the {kind}s' {min(missing)}")
    return found
