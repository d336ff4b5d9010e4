"""The words and codes that order files use for actions, sides and order types."""

import re
from functools import lru_cache

from venuekit_tools.readers import table

Fact = tuple[str, str]  # such as ("side", "buy")

YES, NO = ("true", "yes", "y", "1", "x", "t", "1.0"), ("false", "no", "n", "0", "f", "0.0")
EMPTY = frozenset(("", "-", "--", "nan", "nat", "null", "none", "n/a", "na", "<na>", "\\n"))
PUT_CALL = {"c": "call", "p": "put", "ce": "call", "pe": "put"} | {
    word: word.rstrip("s") for word in ("call", "put", "calls", "puts")
}

_SPELLINGS = {
    ("action", "new"): "new add order submit insert create place enter newordersingle",
    ("action", "cancel"): "cancel delete cxl del remove canceled cancelled cancellation deleted "
    "reduce partialcancel partialcancellation",
    ("action", "replace"): "replace modify amend update change mod cancelreplace modified "
    "replaced amended modification amendment",
    ("side", "buy"): "buy bid bids bto btc buytoopen buytoclose buytocover",
    ("side", "sell"): "sell ask asks offer sto stc selltoopen selltoclose sellshort shortsell",
    ("type", "limit"): "limit lmt lim",
    ("type", "market"): "market mkt",
    ("needs", "stop"): "stop stp stoploss",
    ("needs", "show"): "iceberg reserve",
    ("tif", "day"): "day gfd goodforday",
    ("tif", "gtc"): "gtc goodtillcancel goodtilcancel goodtillcanceled goodtillcancelled "
    "goodtilcanceled goodtilcancelled",
    ("tif", "gtd"): "gtd goodtilldate goodtildate",
    ("tif", "ioc"): "ioc immediateorcancel fak fillandkill",
    ("tif", "fok"): "fok fillorkill",
    ("tif", "opg"): "opg attheopening",
    ("aon", "yes"): "aon allornone",
    ("post-only", "yes"): "postonly alo limitmaker makeronly",
    ("unsupported", "order type"): "peg pegged midpoint trailing trail hidden moc loc moo loo mit "
    "oco twap vwap markettolimit marketonclose limitonclose takeprofit",
    ("unsupported", "action"): "trade fill execute execution cancelall masscancel",
}
_FACTS = {word: fact for fact, words in _SPELLINGS.items() for word in words.split()}
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|[^\W_]+")
_EXTENTS = {"part": "reduce|partial", "whole": "del|remove|request"}  # of a cancel
_LONGEST = 4  # words in a spelling

# A letter or a digit means something only under a heading. The digits, D, F and G are FIX's.
CODES = {
    "action": {"n": "new", "a": "new", "c": "cancel", "x": "cancel", "r": "replace"}
    | {"m": "replace", "u": "replace", "b": "buy", "s": "sell"},
    "side": {"b": "buy", "s": "sell", "a": "sell", "1": "buy", "+1": "buy", "-1": "sell"}
    | {"2": "sell", "5": "sell", "ss": "sell", "long": "buy", "short": "sell"},
    "type": {"l": "limit", "m": "market", "1": "market", "2": "limit", "3": "stop"}
    | {"4": "stop limit"},
    "tif": {"0": "day", "1": "gtc", "2": "opg", "3": "ioc", "4": "fok", "6": "gtd"},
}
FIX_ACTIONS = {"d": "new", "f": "delete", "g": "replace"}


def code(cell: str) -> str:
    """A cell as a key of `CODES`. pandas writes 1 as 1.0 in a column that has gaps."""
    return cell.lower().removesuffix(".0").replace("\N{MINUS SIGN}", "-")


@lru_cache(maxsize=1024)
def facts(phrase: str) -> tuple[Fact, ...]:
    """What a phrase such as `BUY_LIMIT` or `OrderCancelRequest` says, if every word is known."""
    said = _said(phrase) if len(phrase) <= 60 else ()
    if ("action", "cancel") in said:
        for extent, pattern in _EXTENTS.items():
            if re.search(pattern, phrase.lower()):
                return (*said, ("extent", extent))
    return said


def _said(phrase: str) -> tuple[Fact, ...]:
    if fact := _FACTS.get(table.key(phrase)):
        return (fact,)
    words, found = [word.lower() for word in _WORD.findall(phrase)], []
    while words:
        size = next((n for n in range(_LONGEST, 0, -1) if "".join(words[:n]) in _FACTS), 1)
        word, words = "".join(words[:size]), words[size:]
        if word in ("order", "request", "type", "side", "action"):
            continue
        if word not in _FACTS:
            return _joined(table.key(phrase))
        found.append(_FACTS[word])
    return tuple(found)


def _joined(key: str) -> tuple[Fact, ...]:
    """Two words with nothing between them, as in STOPLIMIT or CANCELORDER."""
    if fact := _FACTS.get(key.removesuffix("request").removesuffix("order").removeprefix("order")):
        return (fact,)
    halves = ((key[:cut], key[cut:]) for cut in range(3, len(key) - 2))
    return next(((_FACTS[a], _FACTS[b]) for a, b in halves if a in _FACTS and b in _FACTS), ())
