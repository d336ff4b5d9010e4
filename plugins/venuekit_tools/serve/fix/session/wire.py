"""Bytes to messages and back."""

import re
from enum import Enum, auto
from zlib import adler32

from .dictionary import DATA, DATA_LENGTHS
from .ports import Fields, Message
from .tags import Tag

_START = re.compile(rb"8=FIX[^\x01=]{0,8}\x019=([0-9]{1,18})\x01")
_LONGEST_START = 35
_TRAILER = re.compile(rb"\x0110=[^\x01]{0,3}\x01")
_TRAILER_BYTES = len(b"10=000\x01")
_SLICE_BYTES = 1024  # of a long message, for each read

# A message that has only these tags has no SOH within a value.
_PLAIN_TAGS = {str(tag): tag for tag in range(10_000) if tag not in DATA_LENGTHS}
_LABELS = {tag: f"\x01{tag}=" for tag in range(10_000)}  # quicker to look up than to write


class Outcome(Enum):
    """What a read gives when it gives no message."""

    STARVED = auto()  # it needs more bytes
    BUSY = auto()  # it is part way through a long message: read again
    GARBLED = auto()  # it has thrown some bytes away
    TOO_LONG = auto()  # it can go no further


class Reader:
    """Cuts a stream into messages. Each `read` does a bounded amount of work."""

    def __init__(self, most_bytes: int) -> None:
        self.most_bytes = most_bytes
        self.size = 0  # of the last message
        self._buffer = bytearray()
        self._unfinished: _Parser | None = None

    def feed(self, received: bytes) -> None:
        self._buffer += received

    def read(self) -> Message | Outcome:
        if self._unfinished is None:
            frame = self._cut()
            if not isinstance(frame, str):
                return frame
            self.size = len(frame)
            if self.size <= _SLICE_BYTES and (fields := _plain_fields(frame)):
                return self._message(fields)
            self._unfinished = _Parser(frame)
        parser = self._unfinished
        try:
            if not parser.advance(_SLICE_BYTES):
                return Outcome.BUSY
        except ValueError:
            parser.fields.clear()
        self._unfinished = None
        return self._message(parser.fields)

    def _message(self, fields: list[tuple[int, str]]) -> Message | Outcome:
        if len(fields) < 4 or fields[2][0] != Tag.MSG_TYPE or fields.pop()[0] != Tag.CHECK_SUM:
            return Outcome.GARBLED
        return Message(fields[2][1], fields, self.size)

    def _cut(self) -> str | Outcome:
        buffer = self._buffer
        start = _START.search(buffer)
        junk = start.start() if start else len(buffer) - _LONGEST_START
        if junk > 0:
            del buffer[:junk]
            return Outcome.GARBLED
        if not start:
            return Outcome.STARVED
        body_end = start.end() + int(start[1])
        if body_end + _TRAILER_BYTES > self.most_bytes:
            return Outcome.TOO_LONG
        # A wrong BodyLength costs everything up to the next CheckSum after where it points.
        trailer = _TRAILER.search(buffer, body_end - 1, self.most_bytes)
        if not trailer:
            return Outcome.TOO_LONG if len(buffer) >= self.most_bytes else Outcome.STARVED
        frame = buffer[: trailer.end()]
        del buffer[: len(frame)]
        intact = frame[body_end:] == _trailer(frame[:body_end])
        return frame.decode("latin-1") if intact else Outcome.GARBLED


class _Parser:
    """Reads any message, a field at a time. A data field is as long as the last length said."""

    def __init__(self, frame: str) -> None:
        self.fields: list[tuple[int, str]] = []
        self._frame = frame
        self._place = 0
        self._data_length = 0

    def advance(self, most_bytes: int) -> bool:
        """Whether that was the last of it. Raises `ValueError` if it is garbled."""
        stop = min(self._place + most_bytes, len(self._frame))
        while self._place < stop:
            self._read_field()
        return self._place >= len(self._frame)

    def _read_field(self) -> None:
        frame = self._frame
        start = frame.index("=", self._place) + 1
        tag = _number(frame[self._place : start - 1])
        if tag in DATA and self._data_length > 0:
            end, self._data_length = start + self._data_length, 0
        else:
            end = frame.index("\x01", start)
        if tag in DATA_LENGTHS:
            self._data_length = _number(frame[start:end])
        self.fields.append((tag, frame[start:end]))
        self._place = end + 1


def _number(text: str) -> int:
    return int(text.encode("latin-1"))  # as text, `int` would pass over more kinds of space


def _plain_fields(frame: str) -> list[tuple[int, str]] | None:
    """All at once, unless the message needs a `_Parser`."""
    fields = []
    for field in frame[:-1].split("\x01"):
        tag, equals, value = field.partition("=")
        if not equals or tag not in _PLAIN_TAGS:
            return None
        fields.append((_PLAIN_TAGS[tag], value))
    return fields


def _trailer(content: bytes | bytearray) -> bytes:
    # Adler-32's lower half is the sum of the bytes, for as long as that is under 65,521.
    total = adler32(content, 0) if len(content) <= 256 else sum(content)
    return b"10=%03d\x01" % (total % 256)


def written(fields: Fields) -> str:
    """Each field, after an SOH. An empty value is left out, and an SOH in a value becomes `?`."""
    parts = []
    for tag, value in fields:
        if value:
            parts.append(_LABELS.get(tag) or f"\x01{tag}=")
            parts.append(value)
    text = "".join(parts)
    if 2 * text.count("\x01") == len(parts):
        return text
    parts[1::2] = [value.replace("\x01", "?") for value in parts[1::2]]
    return "".join(parts)


def encode(version: str, msg_type: str, fields: Fields, header: str = "") -> bytes:
    """`header` goes first, and is `written` already. A character outside Latin-1 becomes `?`."""
    msg_type = msg_type.replace("\x01", "?")
    body = f"35={msg_type}{header}{written(fields)}\x01"
    content = f"8={version}\x019={len(body)}\x01{body}".encode("latin-1", "replace")
    return content + _trailer(content)


def type_of(encoded: bytes) -> str:
    return encoded.split(b"\x01", 3)[2].removeprefix(b"35=").decode("latin-1")


def unpack(encoded: bytes) -> tuple[str, str, Fields]:
    """Undo `encode`, in whose output every SOH ends a field."""
    pairs = (field.partition("=") for field in encoded.decode("latin-1").split("\x01")[:-2])
    (_, version), _, (_, msg_type), *fields = ((int(tag), value) for tag, _, value in pairs)
    return version, msg_type, fields
