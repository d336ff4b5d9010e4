"""Telling witnesses what the session layer does, and never a password."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any

from . import wire
from .ports import Fields, Message, Witness
from .tags import Tag
from .values import MsgType

HIDDEN = "***"
_SECRET = frozenset({91, 95, 96, 554, 925})  # SecureData, RawData and its length, the passwords
# With a delimiter wrong or missing, a password arrives inside the value of another field.
_RUN_ON = re.compile(r"(554|925|96)=.*", re.DOTALL)
_COMPLAINTS = MsgType.REJECT, MsgType.BUSINESS_MESSAGE_REJECT
# For each type of message that can refuse, the field that shows that it does.
_REFUSALS = {
    "3": b"",  # Reject
    "j": b"",  # BusinessMessageReject
    "9": b"",  # OrderCancelReject
    "Y": b"",  # MarketDataRequestReject
    "8": b"\x01150=8\x01",  # ExecutionReport: ExecType is Rejected
    "b": b"\x01297=5\x01",  # MassQuoteAcknowledgement: QuoteStatus is Rejected
    "r": b"\x01531=0\x01",  # OrderMassCancelReport: MassCancelResponse is Rejected
}


class Witnesses:
    """What happens between turns, or after a turn's commit, is told at the start of the next.

    So whatever a witness does or sends is committed before any of it is written.
    """

    def __init__(self, need_turn: Callable[[], None]) -> None:
        self._need_turn = need_turn
        self._all: list[Witness] = []
        self._of_received: list[Witness] = []
        self._of_sent: list[Witness] = []
        self._in_turn = False
        self._untold: list[Callable[[], None]] = []

    def add(self, witness: Witness) -> None:
        self._all.append(witness)
        if _overrides(witness.received, Witness.received):
            self._of_received.append(witness)
        if _overrides(witness.sent, Witness.sent):
            self._of_sent.append(witness)

    def begin_turn(self) -> None:
        self._in_turn = True
        untold, self._untold = self._untold, []
        for notice in untold:
            notice()

    def end_turn(self) -> None:
        self._in_turn = False

    def logged_on(self, client: str) -> None:
        for witness in self._all:
            self._tell(partial(witness.logged_on, client))

    def logged_off(self, client: str, why: str) -> None:
        for witness in self._all:
            self._tell(partial(witness.logged_off, client, why))

    def refused(self, comp_id: str, why: str) -> None:
        for witness in self._all:
            self._tell(partial(witness.refused, _cut(comp_id), why))

    def received(self, client: str, message: Message) -> None:
        if message.type in _COMPLAINTS and client:
            for witness in self._all:
                witness.complained(client, _of_client(message))
        if self._of_received:
            message = _of_client(message)
            for witness in self._of_received:
                witness.received(client, message)

    def sent(self, client: str, encoded: bytes) -> None:
        if self._of_sent:
            message = _of_ours(encoded)
            for witness in self._of_sent:
                witness.sent(client, message)

    def sent_first(self, client: str, msg_type: str, encoded: bytes) -> None:
        if self._of_sent:
            self.sent(client, encoded)
        if self._all and msg_type in _REFUSALS and _REFUSALS[msg_type] in encoded:
            message = _of_ours(encoded)
            for witness in self._all:
                witness.rejected(client, message)

    def resent(self, client: str, page: list[bytes]) -> None:
        if self._of_sent:
            for encoded in page:
                self._tell(partial(self.sent, client, encoded))

    def _tell(self, notice: Callable[[], None]) -> None:
        if self._in_turn:
            notice()
        else:
            self._untold.append(notice)
        self._need_turn()


def _overrides(method: object, original: object) -> bool:
    return getattr(method, "__func__", None) is not original


class _Censored(Message):
    """A message less its secrets. Most are never read, so its fields wait until they are."""

    def __init__(self, msg_type: str, size: int, read: Callable[[], Fields]) -> None:
        self.type, self.size, self._read = _cut(msg_type), size, read

    def __getattr__(self, name: str) -> Any:
        if name in ("fields", "values"):
            fields = [(tag, HIDDEN if tag in _SECRET else _cut(text)) for tag, text in self._read()]
            super().__init__(self.type, fields, self.size)
        return object.__getattribute__(self, name)


def _of_client(message: Message) -> Message:
    return _Censored(message.type, message.size, lambda: message.fields)


def _of_ours(encoded: bytes) -> Message:
    def read() -> Fields:
        version, msg_type, fields = wire.unpack(encoded)
        return [(Tag.BEGIN_STRING, version), (Tag.MSG_TYPE, msg_type), *fields]

    return _Censored(wire.type_of(encoded), len(encoded), read)


def _cut(value: str) -> str:
    return _RUN_ON.sub(rf"\1={HIDDEN}", value) if "=" in value else value
