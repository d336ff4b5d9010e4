"""What a column of an order file holds, going by its heading alone."""

import re
from collections.abc import Iterable, Mapping
from functools import lru_cache

import venuekit as vk
from venuekit_tools.readers import table

# Where several columns claim one meaning, the earlier spelling wins.
_SPELLINGS = {
    "time": "time timestamp datetime transacttime ts t tstamp epoch epochtime unixtime "
    "unixtimestamp eventtime tsevent ordertime entrytime arrivaltime arrival sendingtime "
    "submittime submittedat createdat created createtime createdtime timeofday seconds",
    "date": "date tradedate orderdate tradingday",
    "action": "action command event type eventtype msgtype messagetype op operation cmd msg "
    "actiontype orderaction requesttype request optype updatetype transactiontype",
    "type": "ordertype ordtype pricetype orderkind kind",
    "id": "id orderid clordid order clientorderid clientordid clorderid oid ordid orderno "
    "ordernumber ordernum orderref orderreference ref reference",
    "original-id": "origclordid origid origorderid originalid originalorderid origclientorderid "
    "originalclientorderid oldid oldorderid targetid targetorderid cancelid cancelorderid "
    "refid reforderid previd prevorderid replaces",
    "new-id": "newid neworderid newclordid newclientorderid",
    "series": "series symbol instrument ticker stock sym security contract product asset pair "
    "optionsymbol contractsymbol occsymbol osisymbol occ option instrumentid instrumentname "
    "securityid symbolid productid stockid stocksymbol stockname stockcode tickersymbol "
    "tradingsymbol isin cusip underlying underlyingsymbol underlier root currencypair "
    "ccypair tradingpair",
    "side": "side buysell bs direction dir orderside buyorsell bidask",
    "quantity": "quantity qty size contracts orderqty orderquantity ordersize shares volume vol "
    "lots units origqty signedqty signedquantity sz numshares numcontracts amount",
    "cancel-quantity": "cancelquantity cancelqty cancelsize cancelshares cxlqty reduceby reduceqty",
    "price": "price limit limitprice px orderprice limitpx lmtprice prc pricecents "
    "priceincents limitpricecents priceticks priceinticks limitpriceticks pricetick pxticks",
    "new-quantity": "newquantity newqty newsize newvolume newamount newshares neworderqty",
    "new-price": "newprice newpx newlimit newlimitprice",
    "expiry": "expiry expiration expirydate expirationdate expdate exp maturity maturitydate "
    "maturitymonthyear expiredate contractmonth",
    "strike": "strike strikeprice strikepx exerciseprice",
    "put-call": "putcall callput putorcall callorput pc cp cpflag right optiontype opttype "
    "optionright contracttype",
    "instructions": "instructions instruction flags",
    "tif": "tif timeinforce validity",
    "stop": "stop stopprice stoppx triggerprice trigger",
    "show": "show displayqty displayquantity displaysize maxfloor peak peaksize visibleqty "
    "visiblequantity visiblesize icebergqty",
    "min-qty": "minqty minquantity minimumquantity minimumqty minsize",
}
_MEANINGS = {
    key: (meaning, rank)
    for meaning, keys in _SPELLINGS.items()
    for rank, key in enumerate(keys.split())
}
_CORE = ("time", "date", "action", "id", "series", "side", "quantity", "price", "instructions")
_BRACKETS = re.compile(r"[(\[](?:s|secs?|seconds|et|utc|usd)[)\]]$", re.IGNORECASE)
_UNITS = {
    "ns": "ns|nanos?|nanoseconds?|nsec",
    "us": "us|[\N{MICRO SIGN}\N{GREEK SMALL LETTER MU}]s|micros?|microseconds?|usec",
    "ms": "ms|millis?|milliseconds?|msec",
    "s": "s|secs?|seconds",
    "days": "days",
    "": "utc|et",
}
_TIME_IN = {unit: re.compile(f"(.*?)(?:in)?(?:{words})") for unit, words in _UNITS.items()}
IGNORE = "ignore"


def key(heading: str) -> str:
    return table.key(_BRACKETS.sub("", heading[:200]))


@lru_cache(maxsize=1024)
def meaning(heading: str) -> str:
    """The heading's usual meaning, or "" if it has none."""
    if key(heading) in _MEANINGS:
        return _MEANINGS[key(heading)][0]
    return "" if _unit(heading) is None else "time"


def rank(heading: str) -> int:
    return _MEANINGS.get(key(heading), ("", len(_MEANINGS)))[1]


def time_unit(heading: str) -> str:
    """The unit that a heading such as `timestamp_ns` or `Time (ms)` names, or ""."""
    return _unit(heading) or ""


def _unit(heading: str) -> str | None:
    if key(heading) in _MEANINGS:
        return None
    for unit, pattern in _TIME_IN.items():
        match = pattern.fullmatch(key(heading))
        if match and (_MEANINGS.get(match[1], ("",))[0] == "time" or (unit and not match[1])):
            return unit if match[1] or (len(match[0]) > 1 and unit != "days") else None
    return None


def is_header(cells: list[str], given: Mapping[str, str] | None = None) -> bool:
    """`given` holds the meanings from --column, by key."""
    given = given or {}
    found = {given.get(key(cell)) or meaning(cell[:200]) for cell in cells}
    core = len(found.intersection(_CORE))
    return core >= 4 or (core == 3 and {"quantity", "price"} <= found)


def lacking(cells: list[str]) -> str:
    """What a row that is nearly a header has no heading for, or ""."""
    found = {meaning(cell[:200]) for cell in cells}
    if len(found.intersection(_CORE)) < 2 or any(cell[:1].isdigit() for cell in cells):
        return ""
    return next((name for name in ("price", "quantity", "side") if name not in found), "")


def places(heading: str, header: list[str]) -> list[int]:
    """The columns with this heading, or else the one with this number, counting from 1."""
    found = [place for place, cell in enumerate(header) if key(cell) == key(heading)]
    return found or [place for place in range(len(header)) if str(place + 1) == heading]


def by_hand(pairs: Mapping[str, str], header: list[str], words: Iterable[str]) -> dict[int, str]:
    """Each place in the header that --column names, with its meaning as the user typed it."""
    words = list(words)
    found: dict[int, str] = {}
    for heading, meant in pairs.items():
        ways = [way for way in ((heading, meant), (meant, heading)) if places(way[0], header)]
        if not places(heading, header) and not (ways and resolve(heading, words)):
            have = ", ".join(cell[:40] for cell in header[:30])
            raise vk.InputError(f"--column: no column is headed {heading!r}; there are {have}")
        if (way := next((way for way in ways if resolve(way[1], words)), None)) is None:
            known = ", ".join((*_SPELLINGS, IGNORE))
            problem = f"unknown meaning {ways[0][1]!r}; choose from {known}, or an instruction"
            raise vk.InputError(f"--column: {problem}")
        found |= dict.fromkeys(places(way[0], header), way[1])
    return found


def resolve(meant: str, words: Iterable[str]) -> str:
    """A meaning, from its own name, any usual heading for it, or an instruction's word."""
    names = {table.key(name): name for name in (*words, *_SPELLINGS, IGNORE)}
    return names.get(key(meant)) or meaning(meant)
