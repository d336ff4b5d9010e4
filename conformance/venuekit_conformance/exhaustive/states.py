"""Telling when two scripts have brought venues to the same state."""

import hashlib
import json
import re
from collections.abc import Sequence
from typing import Any

import venuekit as vk

_ID = re.compile(r"\bO\d+\b")


def fingerprint(venues: Sequence[vk.Venue]) -> bytes | None:
    """The same for states that differ only in their orders' names and serial numbers.

    It is None where a plugin keeps something that it gives no way to save.
    """
    states = [venue.save() for venue in venues]
    if any(state["unsaved"] for state in states):
        return None
    names: dict[str, str] = {}
    text = json.dumps([_renumbered(state) for state in states])
    text = _ID.sub(lambda id: names.setdefault(id[0], f"#{len(names)}"), text)
    return hashlib.blake2b(text.encode(), digest_size=16).digest()


def _renumbered(state: dict[str, Any]) -> dict[str, Any]:
    """Only the order of the serial numbers counts."""
    orders = state["orders"]
    for key in "arrival", "stamp":
        for rank, order in enumerate(sorted(orders, key=lambda order: order[key])):
            order[key] = rank
    return {**state, "serial": None, "trades": None}
