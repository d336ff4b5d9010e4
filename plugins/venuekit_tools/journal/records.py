"""What the journal gives to those who use it, whatever protocol they speak."""

from attrs import define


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
    """A command and its events as script lines, and as JSON the client's request behind it."""

    number: int
    command: str
    events: str
    request: str | None
