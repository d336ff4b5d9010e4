"""One-letter actions, which mean different things in different files."""

import shlex

import venuekit as vk
from venuekit_tools.readers.orders import spellings
from venuekit_tools.readers.orders.column import Column, Rows, cell_of


def check(action: Column, found: dict[str, Column], rows: Rows) -> None:
    """Refuse a letter whose usual meaning does not fit the way that these rows use it."""
    used = set(map(spellings.code, action.values))
    if "c" in used and "x" in used:
        raise _unclear(action, "X", "replace", "cancel")
    if "c" in used and "d" in used and action.codes.get("d") == "delete":
        raise _unclear(action, "C", "replace", "cancel")
    if "id" not in found or "original-id" in found or used.isdisjoint("mr"):
        return
    prices: dict[str, str] = {}  # by id
    repeats: dict[str, list[bool]] = {"m": [], "r": []}  # does each such row name an earlier id?
    repriced = False
    for row in rows:
        letter, id = spellings.code(cell_of(row, action)), cell_of(row, found["id"])
        price = cell_of(row, found.get("new-price", found["price"]))
        if letter in repeats:
            repeats[letter].append(id in prices)
        repriced |= letter == "r" and bool(price.strip("$0.,")) and price != prices.get(id)
        prices[id] = cell_of(row, found["price"])
    if action.codes.get("m") == "market":
        if any(repeats["m"]):
            raise _unclear(action, "M", "replace", "market")
    elif repeats["m"] and not any(repeats["m"]):
        raise _unclear(action, "M", "market", "replace")
    is_only_change = used.isdisjoint("mu") and not used.isdisjoint("cxd")
    if "r" in used and not repriced and not is_only_change:
        raise _unclear(action, "R", "delete", "reduce", "replace")


def _unclear(action: Column, letter: str, *meanings: str) -> vk.InputError:
    flag = shlex.quote(f"{action.name}:{letter}={meanings[0]}")
    return vk.InputError(
        f"{letter} in the column {action.label} may mean {' or '.join(meanings)}; "
        f"say which, as in --column {flag}"
    )
