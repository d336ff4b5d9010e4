"""What the session layer needs from around it: a durable store, and an application."""

from collections.abc import Iterator, Sequence
from typing import Protocol, TypeAlias

from attrs import define, field

from venuekit_tools.journal.records import Numbers as Numbers
from venuekit_tools.journal.records import StoreError as StoreError

Fields: TypeAlias = Sequence[tuple[int, str]]


@define
class Message:
    """An incoming message: its type, and its header and body fields in the order they came."""

    type: str
    fields: Fields
    size: int = field(default=0, eq=False, repr=False)  # in bytes, if it came from the wire
    values: dict[int, str] = field(init=False, eq=False, repr=False)  # each tag's first

    def __attrs_post_init__(self) -> None:
        self.values = dict(reversed(self.fields))

    def get(self, tag: int) -> str | None:
        """The first value of this tag."""
        return self.values.get(tag)


class Store(Protocol):
    """Nothing given to it counts until `commit` returns. Any method may raise `StoreError`."""

    def numbers(self, client: str) -> Numbers: ...
    def save_numbers(self, client: str, numbers: Numbers) -> None: ...
    def save_message(self, client: str, number: int, message: bytes) -> None: ...
    def messages(self, client: str, first: int, most: int) -> Iterator[tuple[int, bytes]]:
        """Up to `most` saved messages from number `first` on, in order."""

    def forget_messages(self, client: str) -> None: ...
    def commit(self) -> None: ...


class Reject(Exception):
    """The application cannot read a message: answer with a session-level Reject."""

    def __init__(self, tag: int, reason: int, text: str) -> None:
        super().__init__(text)
        self.tag = tag
        self.reason = reason  # a `Reason`


class Unsupported(Exception):
    """The application does not handle this type of message: answer with a business reject."""


class Application(Protocol):
    def receive(self, client: str, message: Message) -> None:
        """Take one application message, in sequence. May raise `Reject` or `Unsupported`."""


class Calendar:
    """When sequence numbers start afresh. This one stands for a session that never ends."""

    def may_restart(self, client: str) -> bool:
        """Whether a Logon numbered 1, with no ResetSeqNumFlag, resets numbers that are in use."""
        return False

    def started(self, client: str, *, restarted: bool) -> None:
        """It has logged on with number 1; `restarted`, if by leave of `may_restart`."""

    def began(self, client: str) -> float:
        """Seconds since the epoch. What it first sent before then is an earlier session's."""
        return 0.0


class Witness:
    """Is told what the session layer does. Subclass it, and give it to `Acceptor.tell`.

    It is called within a turn, so it may send, and must be quick. A message has no password in it.
    """

    def logged_on(self, client: str) -> None: ...

    def logged_off(self, client: str, why: str) -> None:
        """By a Logout, or because its line is gone."""

    def refused(self, comp_id: str, why: str) -> None:
        """A logon failed. `comp_id` is whatever the stranger sent, or empty."""

    def rejected(self, client: str, message: Message) -> None:
        """This message of ours refuses one of the client's: at session level, or as business."""

    def complained(self, client: str, message: Message) -> None:
        """This message from the client rejects one of ours."""

    def received(self, client: str, message: Message) -> None:
        """Before it is acted on. `client` is empty for a stranger's logon."""

    def sent(self, client: str, message: Message) -> None:
        """It has been numbered, and leaves once it is stored. The client may be away.

        A resent message comes here again, with PossDupFlag.
        """
