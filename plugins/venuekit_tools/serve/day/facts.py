"""What the trading day has done, kept in the journal and committed with its effects."""

import json
from typing import TypeVar

from attrs import AttrsInstance, asdict

import venuekit as vk
from venuekit_tools.journal.store import Journal

Record = TypeVar("Record", bound=AttrsInstance)


def load(journal: Journal, name: str, kind: type[Record]) -> Record | None:
    if (stored := journal.fact(name)) is None:
        return None
    try:
        return kind(**json.loads(stored))
    except (TypeError, ValueError):
        raise vk.InputError(f"the fact {name!r} cannot be read", journal.path) from None


def save(journal: Journal, name: str, record: AttrsInstance) -> None:
    journal.save_fact(name, json.dumps(asdict(record)))
