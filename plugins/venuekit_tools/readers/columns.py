"""What each column of an order file holds, going by its heading."""

import re
from collections.abc import Iterable
from difflib import get_close_matches

import venuekit as vk
from venuekit_tools.readers import table

_HEADINGS = {
    "time": ("time", "timestamp", "datetime", "transacttime"),
    "date": ("date",),
    "action": ("action", "command", "event", "type"),
    "id": ("id", "orderid", "clordid", "order"),
    "series": ("series", "symbol", "instrument", "ticker"),
    "side": ("side", "buysell", "bs"),
    "quantity": ("quantity", "qty", "size", "contracts", "orderqty"),
    "price": ("price", "limit", "limitprice"),
    "instructions": ("instructions", "instruction", "flags"),
}
_UNIT = re.compile(r"[(\[](?:s|secs?|seconds|et|utc|usd)[)\]]$", re.IGNORECASE)


def _key(heading: str) -> str:
    key = table.key(_UNIT.sub("", heading))
    return "tif" if key == "timeinforce" else key


def is_header(cells: list[str]) -> bool:
    keys = set(map(_key, cells))
    return sum(not keys.isdisjoint(names) for names in _HEADINGS.values()) >= 4


def columns(header: list[str], words: Iterable[str]) -> list[str]:
    """A field's name, one of the instruction `words`, or "" for a column that is ignored."""
    keys = list(map(_key, header))
    while keys and not header[len(keys) - 1]:
        keys.pop()
    meanings = {table.key(word): word for word in words}
    for column, names in _HEADINGS.items():
        meanings[next((name for name in names if name in keys), column)] = column
    found = [meanings.get(key, "") for key in keys]
    absent = [key for key, column in meanings.items() if column not in found]
    for heading, key, column in zip(header, keys, found, strict=False):
        if column and found.count(column) > 1:
            raise vk.InputError(f"two columns are both headed {key}")
        if not column and (meant := _resembles(key, absent)):
            raise vk.InputError(f"is the column {heading[:40]!r} the {meant}? Rename it either way")
    if missing := [name for name in ("id", "quantity", "price") if name not in found]:
        raise vk.InputError(f"no column is headed {missing[0]}")
    return found


def _resembles(key: str, absent: list[str]) -> str | None:
    """A column that the file lacks, and that this heading may be a slip or a phrase for."""
    within = [name for name in ("time", "action", "series", "instructions") if name in key]
    close = get_close_matches(key[:40], absent, cutoff=0.85)
    return next((name for name in (*within, *close) if name in absent), None)
