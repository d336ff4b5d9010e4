"""One client, connected or not: its sequence numbers, and the messages that we owe it."""

from collections.abc import Callable, Iterator
from operator import itemgetter

from attrs import evolve

from . import timestamps, wire
from .dictionary import ADMINISTRATIVE, FIX44, HEADER, SESSION_OWNED
from .limits import RateLimit
from .outbox import Outbox
from .ports import Fields, Store
from .tags import Tag
from .values import MsgType
from .witnesses import Witnesses

PAGE_MESSAGES = 100
_TAG = itemgetter(0)
_NEVER_RESENT = ADMINISTRATIVE - {MsgType.REJECT}


class Counterparty:
    def __init__(
        self,
        comp_id: str,
        name: str,
        store: Store,
        rate_limit: RateLimit,
        changed: Callable[["Counterparty"], None],
        witnesses: Witnesses | None = None,
    ) -> None:
        self.comp_id = comp_id  # ours
        self.name = name
        self.rate_limit = rate_limit  # kept here so that reconnecting earns no more
        self.numbers = evolve(store.numbers(name))
        self.outbox: Outbox | None = None  # that of the connection it is logged on through
        self.witnesses = witnesses or Witnesses(lambda: None)
        self._store = store
        self._changed = changed
        self._resets = 0
        self._sender = wire.written([(Tag.SENDER_COMP_ID, comp_id)])
        self._target = wire.written([(Tag.TARGET_COMP_ID, name)])

    @property
    def version(self) -> str:
        return self.numbers.version or FIX44

    @property
    def mark(self) -> tuple[int, int]:
        """This changes with each reset, and with each message taken."""
        return self._resets, self.numbers.next_in

    def expect(self, number: int) -> None:
        self.numbers.next_in = number
        self._changed(self)

    def reset(self) -> None:
        self._store.forget_messages(self.name)
        self._resets += 1
        self.numbers.next_out = 1
        self.expect(1)

    def save(self) -> None:
        self._store.save_numbers(self.name, evolve(self.numbers))

    def send(
        self, msg_type: str, fields: Fields, version: str = "", *, durable: bool = True
    ) -> None:
        number = self.numbers.next_out
        header = self._header(number, timestamps.now())
        message = wire.encode(version or self.version, msg_type, _header_first(fields), header)
        if durable and msg_type not in _NEVER_RESENT:
            self._store.save_message(self.name, number, message)
        self.numbers.next_out += 1
        if self.outbox is not None:
            self.outbox.add(message)
        self._changed(self)
        self.witnesses.sent_first(self.name, msg_type, message)

    def resend(self, first: int, last: int) -> None:
        assert self.outbox is not None
        self.outbox.add_resend(self._pages(first, last, self._resets))

    def _pages(self, first: int, last: int, resets: int) -> Iterator[bytes]:
        owed = first  # the lowest number that is neither resent nor filled
        while first <= last and resets == self._resets:
            most = min(PAGE_MESSAGES, last - first + 1)
            saved = list(self._store.messages(self.name, first, most))
            first = saved[-1][0] + 1 if saved else last + 1
            page = []
            for number, message in saved:
                if number <= last and (duplicate := self._duplicate(number, message)):
                    if owed < number:
                        page.append(self._gap_fill(owed, number))
                    page.append(duplicate)
                    owed = number + 1
            if first > last and owed <= last:
                page.append(self._gap_fill(owed, last + 1))
            self.witnesses.resent(self.name, page)
            yield b"".join(page)

    def _duplicate(self, number: int, message: bytes) -> bytes | None:
        version, msg_type, fields = wire.unpack(message)
        if version != self.version:
            return None  # written before its first logon, in a version that it does not speak
        sent = next(value for tag, value in fields if tag == Tag.SENDING_TIME)
        rest = [field for field in fields if field[0] not in SESSION_OWNED]
        return self._encode_resent(number, msg_type, sent, rest)

    def _gap_fill(self, number: int, following: int) -> bytes:
        fields = [(Tag.GAP_FILL_FLAG, "Y"), (Tag.NEW_SEQ_NO, str(following))]
        return self._encode_resent(number, MsgType.SEQUENCE_RESET, timestamps.now(), fields)

    def _encode_resent(self, number: int, msg_type: str, sent: str, fields: Fields) -> bytes:
        # A client logs out if the original seems the later, as after our clock is set back.
        header = self._header(number, max(sent, timestamps.now()))
        marks = [(Tag.POSS_DUP_FLAG, "Y"), (Tag.ORIG_SENDING_TIME, sent)]
        return wire.encode(self.version, msg_type, [*marks, *fields], header)

    def _header(self, number: int, time: str) -> str:
        """MsgSeqNum, SenderCompID, SendingTime and TargetCompID."""
        return f"\x0134={number}{self._sender}\x0152={time}{self._target}"


def _header_first(fields: Fields) -> Fields:
    if HEADER.isdisjoint(map(_TAG, fields)):
        return fields
    header = [field for field in fields if field[0] in HEADER]
    if owned := SESSION_OWNED.intersection(tag for tag, _ in header):
        raise ValueError(f"tag {min(owned)} is for the session layer to write")
    return header + [field for field in fields if field[0] not in HEADER]
