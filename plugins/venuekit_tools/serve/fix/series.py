"""Which series, or which legs, a message names. Every field that describes one must agree."""

import re
from collections.abc import Callable
from hashlib import sha256
from typing import NamedTuple

import venuekit as vk
from venuekit_tools.serve.fix.fields import Body, Refused
from venuekit_tools.serve.fix.session.ports import Reject
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import PutOrCall, Reason, SecurityIDSource

NO_SYMBOL = "[N/A]"
Legs = list[tuple[int, str]]  # each a ratio, negative to sell, and a series

_OCC = re.compile(r"(.+?)(\d{6})([CP])(\d{8})", re.ASCII)
_KINDS = {PutOrCall.PUT: "P", PutOrCall.CALL: "C"}


class _Tags(NamedTuple):
    symbol: int
    id: int
    id_source: int
    type: int
    multiplier: int
    strike: int
    put_or_call: int
    cfi: int
    date: int
    month: int


_OWN = _Tags(
    *(Tag.SYMBOL, Tag.SECURITY_ID, Tag.SECURITY_ID_SOURCE, Tag.SECURITY_TYPE),
    *(Tag.CONTRACT_MULTIPLIER, Tag.STRIKE_PRICE, Tag.PUT_OR_CALL, Tag.CFI_CODE),
    *(Tag.MATURITY_DATE, Tag.MATURITY_MONTH_YEAR),
)
_LEG = _Tags(
    *(Tag.LEG_SYMBOL, Tag.LEG_SECURITY_ID, Tag.LEG_SECURITY_ID_SOURCE, Tag.LEG_SECURITY_TYPE),
    *(Tag.LEG_CONTRACT_MULTIPLIER, Tag.LEG_STRIKE_PRICE, Tag.LEG_PUT_OR_CALL, Tag.LEG_CFI_CODE),
    *(Tag.LEG_MATURITY_DATE, Tag.LEG_MATURITY_MONTH_YEAR),
)
_DETAILS = {
    tags: frozenset({*tags[1:], Tag.PUT_OR_CALL, Tag.MATURITY_DAY}) for tags in (_OWN, _LEG)
}


def named(body: Body, venue: vk.Venue, *, leg: bool = False) -> str:
    """The series, as the venue spells it: from Symbol, its option fields, or SecurityID."""
    tags = _LEG if leg else _OWN
    by_id = body.get(tags.id) is not None
    name = body.name(tags.id if by_id else tags.symbol)
    book = venue.exchange.find(name)
    if not body.has_any(_DETAILS[tags]):
        return book.symbol if book else name.upper()
    whole = by_id or _OCC.fullmatch(name) or (book and book.kind)
    if body.get(tags.strike) is not None and not whole:
        name += _occ_suffix(body, tags)
        book = venue.exchange.find(name)
    if book is None:
        return name.upper()
    tag = _contradiction(body, tags, book)
    if by_id and not _may_be_called(book, body.get(tags.symbol)):
        tag = tags.symbol
    if tag is None and body.get(tags.type) == "OPT" and _is_root(book, venue):
        tag = tags.type
    if tag is not None:
        raise Refused("unknown-series", f"{tag}={body.get(tag)} does not describe {book.symbol}")
    return book.symbol


def describes(body: Body, venue: vk.Venue, series: str, symbol: str) -> bool:
    """Is all that a message says true of this series? Its order was sent with this Symbol."""
    given, book = body.get(Tag.SYMBOL), venue.exchange.find(series)
    if book is None:  # its order is delayed, and is yet to be listed or rejected
        return given in (None, NO_SYMBOL, symbol)
    if given is not None and given.upper() != symbol.upper():
        other = venue.exchange.find(given)
        is_root = other is None or book.is_strategy or body.has_any(_DETAILS[_OWN])
        if other is not book and not (is_root and _may_be_called(book, given)):
            return False
    if (id := body.get(Tag.SECURITY_ID)) is not None and venue.exchange.find(id) is not book:
        return False
    return _contradiction(body, _OWN, book) is None


def leg_entries(body: Body) -> list[Body]:
    if body.get(Tag.NO_LEGS) is None:
        return []
    return body.group(Tag.NO_LEGS, Tag.LEG_SYMBOL, Tag.LEG_REF_ID, Tag.LEG_SECURITY_ID)


def legs(entries: list[Body], venue: vk.Venue) -> Legs:
    return [(_ratio(leg), named(leg, venue, leg=True)) for leg in entries]


def strategy_name(legs: Legs) -> str:
    return f"STRATEGY-{sha256(repr(sorted(legs)).encode()).hexdigest()[:16].upper()}"


def _ratio(leg: Body) -> int:
    if (ratio := leg.qty(Tag.LEG_RATIO_QTY) if leg.get(Tag.LEG_RATIO_QTY) else 1) < 1:
        raise Reject(Tag.LEG_RATIO_QTY, Reason.WRONG_VALUE, "A leg's ratio is at least 1")
    return leg.side(Tag.LEG_SIDE) * ratio


def _may_be_called(book: vk.Book, symbol: str | None) -> bool:
    if symbol is None:
        return True
    occ = _OCC.fullmatch(book.symbol)
    return symbol.upper() in (NO_SYMBOL, book.symbol, book.option_class, occ and occ[1])


def _is_root(book: vk.Book, venue: vk.Venue) -> bool:
    """A series may share its name with the root of others."""
    if book.kind or book.is_strategy:
        return False
    return any((occ := _OCC.fullmatch(s)) and occ[1] == book.symbol for s in venue.exchange.books)


def _contradiction(body: Body, tags: _Tags, book: vk.Book) -> int | None:
    """The first tag that says something untrue of the series."""
    if not body.has_any(_DETAILS[tags]):
        return None
    occ = _OCC.fullmatch(book.symbol)
    kind = str(book.kind or "")[:1].upper()
    expiry = f"20{occ[2]}" if occ else ""
    unstated = bool(kind) and not occ  # an option whose name gives no strike or expiry
    types = ("MLEG", "OPT") if book.is_strategy else ("OPT",) if kind else ("OPT", "CS")
    checks: dict[int, Callable[[str], bool]] = {
        tags.id_source: lambda text: text == SecurityIDSource.EXCHANGE_SYMBOL,
        tags.type: lambda text: text in types,
        tags.multiplier: lambda _: body.qty(tags.multiplier) == book.multiplier,
        tags.strike: lambda _: body.price(tags.strike) == int(occ[4]) * 10 if occ else unstated,
        tags.put_or_call: lambda text: _KINDS.get(text) == kind,
        Tag.PUT_OR_CALL: lambda text: _KINDS.get(text) == kind,
        tags.cfi: lambda text: (
            text[:2] in ("OX", f"O{kind or 'M'}") or (not kind and text[0] in "EM")
        ),
        tags.date: lambda text: unstated or text == expiry,
        tags.month: lambda text: unstated or text in (expiry, expiry[:6]),
        Tag.MATURITY_DAY: lambda text: unstated or text.zfill(2) == expiry[6:],
    }
    given = ((tag, body.get(tag)) for tag in checks)
    return next((tag for tag, text in given if text and not checks[tag](text)), None)


def _occ_suffix(body: Body, tags: _Tags) -> str:
    if not (day := body.get(tags.date)):
        day = body.text(tags.month)
        day += (body.get(Tag.MATURITY_DAY) or "").zfill(2)[: 8 - len(day)]
    if not re.fullmatch(r"\d{6}(?!00)\d\d", day, re.ASCII):
        tag = tags.date if body.get(tags.date) else tags.month
        raise Reject(tag, Reason.WRONG_VALUE, "The expiry needs its day")
    put_or_call = Tag.PUT_OR_CALL if body.get(Tag.PUT_OR_CALL) else tags.put_or_call
    if (cfi := body.get(tags.cfi)) is not None and body.get(put_or_call) is None:
        kind = body.choice(tags.cfi, {"OC": "C", "OP": "P"}, cfi[:2])
    else:
        kind = body.choice(put_or_call, _KINDS)
    thousandths, finer = divmod(body.price(tags.strike), 10)
    if finer or not 0 < thousandths < 10**8:
        raise Reject(tags.strike, Reason.WRONG_VALUE, "An OCC symbol cannot hold this strike")
    return f"{day[2:]}{kind}{thousandths:08}"
