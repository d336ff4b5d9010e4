"""What a column with an unfamiliar heading looks like, and so whether it is safe to ignore."""

import re
from collections.abc import Collection
from difflib import get_close_matches

from venuekit_tools.readers.orders import headings, spellings

OCC = re.compile(r"[.]?[A-Z][A-Z0-9]{0,5} *\d{6}[CP]\d{8}", re.IGNORECASE)
CLOCK = re.compile(r"(?:.{6,20}[ T-])?\d\d?:[0-5]\d(?::[0-5]\d(?:[.,:]\d+)?)?(?: ?[-+A-Z].{0,5})?")
DATE = re.compile(r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/. ]\w{1,3}[-/. ]\d{2,4}|20\d\d[01]\d[0-3]\d")
_EPOCH = re.compile(r"1\d{9}(?:\d{3}){0,3}(?:\.\d+)?")
_DECIMAL = re.compile(r"\$?(\d{1,9})[.,](\d{1,9})", re.ASCII)
_TICKER = re.compile(r"[A-Z]{2,5}(?:[./_-]?[A-Z]{3,4}|\.[A-Z])?|[A-Z]{1,6}[ _-].*\d.*")
_NAME = re.compile(r"[^\W\d_][\w&.'/:-]*(?: [\w&.'/-]+){0,3}")
_PUT = re.compile(r"(?<![a-z])(?:puts?|(?<=\d)[ _-]?pe?|p(?=[ _-]?\d))(?![a-z])", re.IGNORECASE)
_CALL = re.compile(r"(?<![a-z])(?:calls?|(?<=\d)[ _-]?ce?|c(?=[ _-]?\d))(?![a-z])", re.IGNORECASE)
_OPTION = re.compile(r"\d ?(?:put|call)\b|\b(?:put|call) ?\d|\w \$?[\d.]+ ?[pc]$", re.IGNORECASE)

_REMARK = re.compile(r"note|comment|remark|memo|reason|text|liquidity")
# Headings of who sent an order, and of what became of it.
_HARMLESS = re.compile(
    r"^tag|label|trader|user|account|acct|client|customer"
    r"|owner|desk|broker|member|participant|party|agent|strategy|mpid|sender|session|currency|ccy"
    r"|exchange$|venue|^fees?|commission|notional|total|pnl|^avg|average|fill(?!or|and)|^last|^cum"
    r"|executed|exec(?:ution)?(?:price|px|qty|quantity)|leaves|remaining|^unnamed\d+$|^index$"
    r"|^seq|^row|latency|source|origin$|region|country|team|person|buyer|seller|investor|portfolio"
    r"|^algo|gateway|channel|route|^dest|scenario|^test|expected|result|capacity|by$"
    r"|priority|openclose|effect$"
)
_HINTS = {
    "actions": r"(?<!trans)(?<!fr)action|event(?!id)|^msg(?!id|seq)|cancel|modif|amend|replace"
    r"|^op(?:eration)?(?:code|id)|^verb$|^command|^cmd",
    "order types": r"type|kind|^exec\w*inst|inforce|instruction|hidden|iceberg|display|peg|trail"
    r"|expir|goodtil|^valid|condition|reduceonly",
    "prices": r"price|px$|limit|strike|stop|trigger|takeprofit",
    "quantities": r"^(?:new|delta|change|reduce)\w*(?:qty|quantity|size|volume)",
    "ids of other orders": r"^(?:orig|old|prev|target|parent)\w*id$",
}
_INSTRUMENT = re.compile(
    r"symbol|ticker|instr(?!uc)|series|security|contract|product|market(?!mak)|book$|underl|stock"
    r"|asset|commodity|^item|^coin|^company|pair$|^token|tenor|month$|^code$|^k$|^(?:s|sec|con)id$"
    r"|^ric$|sedol|figi|^scrip|^(?:cp|pc)(?:ind|type|code)|putcall|callput"
)
_TELLING = {("action", "cancel"), ("action", "replace"), ("tif", "ioc"), ("tif", "fok")}
_ASSET_CLASSES = {"equity", "stock", "option", "future", "fx", "crypto", "spot", "cs", "opt", "stk"}
_TIME = re.compile(r"time|stamp|epoch|^ts|clock|date")


def is_harmless(heading: str) -> bool:
    key = headings.key(heading)
    return bool(_REMARK.search(key) or _HARMLESS.search(key))


def said_in(values: Collection[str]) -> set[spellings.Fact]:
    """What these values say of orders. BTC is a buy to close only among other sides."""
    return {fact for value in values if value.lower() != "btc" for fact in spellings.facts(value)}


def is_asset_class(values: Collection[str]) -> bool:
    return len(values) == 1 and {value.lower() for value in values} <= _ASSET_CLASSES


def is_status(heading: str) -> bool:
    return headings.key(heading).endswith(("status", "state"))


def is_deadline(heading: str) -> bool:
    return bool(re.search("exp|til|valid|matur|cancel|end", headings.key(heading)))


def all_match(pattern: re.Pattern[str], values: Collection[str]) -> bool:
    return bool(values) and all(pattern.fullmatch(value[:80]) for value in values)


def resembles(heading: str, absent: Collection[str]) -> str | None:
    """A column that the file lacks, and that this heading may be a slip for."""
    return next(iter(get_close_matches(headings.key(heading)[:40], absent, cutoff=0.85)), None)


def like(
    heading: str,
    values: Collection[str],
    found: Collection[str],
    prices: Collection[str],
    repeats: bool,
) -> str | None:
    """What the column seems to hold, if that could change a row's meaning.

    `found` has the meanings of the columns that are read, and `prices` the price column's values.
    `repeats` says that the values come round again, as names do and ids do not.
    """
    key = headings.key(heading)
    said = said_in(values)
    if is_status(heading):
        changes = said & {("action", "cancel"), ("action", "replace")}
        return "actions" if changes and "action" not in found else None
    if _names_options(heading, values):
        return "instruments"
    if _REMARK.search(key) or is_asset_class(values):
        return None
    if all(value.lower() in spellings.NO for value in values):
        return None
    if _HARMLESS.search(key):
        telling = said & _TELLING or {("type", "limit"), ("type", "market")} <= said
        if not (telling and all(map(spellings.facts, values))):
            return None
    if topics := {topic for topic, _ in said}:
        return "actions" if "action" in topics else "sides" if "side" in topics else "order types"
    several = len(values) > 1
    letters = {value.lower() for value in values}
    if several and "action" not in found and (letters <= set("nacxrmud") or letters <= set("dfg")):
        return "actions"
    if letters == {"l", "m"}:
        return "order types"
    if "time" not in found and several:
        stamps = any(all_match(pattern, values) for pattern in (CLOCK, DATE, _EPOCH))
        if _TIME.search(key) or (stamps and not key.endswith("id") and not is_deadline(heading)):
            return "times"
    if several and _names_instruments(key, values, found):
        return "instruments"
    if headings.meaning(heading) == "time" or (_TIME.search(key) and not is_deadline(heading)):
        return None
    if not several and (headings.meaning(heading) == "expiry" or _INSTRUMENT.search(key)):
        return None
    if hint := next((what for what, words in _HINTS.items() if re.search(words, key)), None):
        return hint
    if several and "series" not in found and _are_names(key, values, repeats):
        return "instruments"
    return "prices" if _near(values, prices) else None


def _names_options(heading: str, values: Collection[str]) -> bool:
    """Puts and calls matter under any heading, even that of a note."""
    if len(values) < 2:
        return False
    short = [value[:80] for value in values]
    if all_match(OCC, short) or all(map(_OPTION.search, short)):
        return True
    if is_harmless(heading) or headings.key(heading).endswith("id"):  # P1 and C1 may be accounts
        short = [value for value in short if re.search("put|call", value.lower())]
    elif not all(_PUT.search(value) or _CALL.search(value) for value in short):
        return False
    return any(map(_PUT.search, short)) and any(map(_CALL.search, short))


def _are_names(key: str, values: Collection[str], repeats: bool) -> bool:
    """Are they like Rose and Lotus, which nothing tells from the names of instruments?"""
    if not all_match(_NAME, values) or all(
        v.lower() in spellings.YES + spellings.NO for v in values
    ):
        return False
    if repeats:
        return True
    return not key.endswith("id") and not any(value.islower() for value in values)


def _names_instruments(key: str, values: Collection[str], found: Collection[str]) -> bool:
    if _INSTRUMENT.search(key) or all_match(OCC, values):
        return True
    if all(value.lower() in spellings.PUT_CALL for value in values):
        return True
    if headings.meaning(key) == "expiry":
        return True
    return "series" not in found and all_match(_TICKER, values)


def _near(values: Collection[str], prices: Collection[str]) -> bool:
    """Are these decimals, all within a factor of two of the file's prices?"""
    ours, theirs = _decimals(values), _decimals(prices)
    if not theirs or len(ours) < len(set(values) - {"0"}) or not any(ours):
        return False
    return all(min(theirs) / 2 <= number <= max(theirs) * 2 for number in ours if number)


def _decimals(values: Collection[str]) -> list[float]:
    return [float(f"{m[1]}.{m[2]}") for m in map(_DECIMAL.fullmatch, values) if m]
