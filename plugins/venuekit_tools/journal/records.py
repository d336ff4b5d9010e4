"""What the journal gives to those who use it, whatever protocol they speak."""

import json
from typing import Any

from attrs import define

as_json = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode


@define
class Numbers:
    """What a client's session keeps between connections."""

    version: str = ""  # the BeginString of its last logon; empty if it has had none
    next_in: int = 1
    next_out: int = 1


class StoreError(Exception):
    """The store cannot keep its promise. Nothing more may be sent, and the server must stop."""


@define
class Entry:
    """A command and its events, as script lines."""

    number: int
    command: str
    events: str
    request: str | None  # the client's request behind it, as JSON
    terms: str | None = (
        None  # as JSON, those of accepted orders that the command does not spell out
    )

    @property
    def place(self) -> str:
        return f"entry {self.number} ({self.command[:80]})"


@define
class Checkpoint:
    """The state after one entry, from which a restart goes on."""

    number: int
    venue: dict[str, Any]
    clients: Any
    rebuilt: bool = False  # under new rules; the next entry has the events of restoring it
