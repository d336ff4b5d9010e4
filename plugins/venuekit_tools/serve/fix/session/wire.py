"""Bytes to messages and back: our own framing and size limit, in front of simplefix."""

import re
from enum import Enum, auto

import simplefix

from .dictionary import LAST_STANDARD_TAG
from .ports import Fields, Message
from .tags import Tag

_START = re.compile(rb"8=FIX[^\x01=]{0,8}\x019=([0-9]{1,18})\x01")
_LONGEST_START = 35
_TRAILER = re.compile(rb"\x0110=[^\x01]{0,3}\x01")
_TRAILER_BYTES = len(b"10=000\x01")

# simplefix copies what is left of its buffer after each field, so it is fed a slice at a time.
# It would lose its place if a slice ended between an SOH in a data field and the SOH after it.
_SLICE_BYTES = 1024
_SLICE_END = re.compile(rb"\x01(?!\x01)")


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
        self._frame = b""
        self._parsed = 0
        # With no stop tag it leaves the fields in `pairs`, and builds no message for us to undo.
        self._parser = simplefix.FixParser(allow_empty_values=True, stop_tag=None)
        # It looks for every tag in these, which start as lists of all FIX 5.0's data fields.
        for name in ("raw_len_tags", "raw_data_tags"):
            tags = getattr(self._parser, name)
            setattr(self._parser, name, {tag for tag in tags if tag <= LAST_STANDARD_TAG})

    def feed(self, received: bytes) -> None:
        self._buffer += received

    def read(self) -> Message | Outcome:
        if not self._frame:
            frame = self._cut()
            if isinstance(frame, Outcome):
                return frame
            self._frame, self._parsed, self.size = frame, 0, len(frame)
            self._parser.reset()
        result = self._parse_slice()
        if result is not Outcome.BUSY:
            self._frame = b""
        return result

    def _cut(self) -> bytes | Outcome:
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
        frame = bytes(buffer[: trailer.end()])
        del buffer[: len(frame)]
        intact = frame[body_end:] == b"10=%03d\x01" % (sum(frame[:body_end]) % 256)
        return frame if intact else Outcome.GARBLED

    def _parse_slice(self) -> Message | Outcome:
        cut = _SLICE_END.search(self._frame, self._parsed + _SLICE_BYTES)
        end = cut.end() if cut else self.size
        self._parser.append_buffer(self._frame[self._parsed : end])
        self._parsed = end
        try:
            self._parser.get_message()
        except simplefix.errors.ParsingError:
            return Outcome.GARBLED
        if end < self.size:
            return Outcome.BUSY
        fields = [(tag, value.decode("latin-1")) for tag, value in self._parser.pairs]
        if len(fields) < 4 or fields[2][0] != Tag.MSG_TYPE:
            return Outcome.GARBLED
        if fields.pop()[0] != Tag.CHECK_SUM or self._parser.get_buffer():
            return Outcome.GARBLED  # a data field's length ran over the end
        return Message(fields[2][1], fields)


def encode(version: str, msg_type: str, fields: Fields) -> bytes:
    """An empty value is left out. An SOH, or a character outside Latin-1, becomes `?`."""
    message = simplefix.FixMessage()
    message.begin_string = version.encode()
    message.message_type = msg_type.replace("\x01", "?").encode("latin-1", "replace")
    message.pairs = [
        (b"%d" % tag, value.replace("\x01", "?").encode("latin-1", "replace"))
        for tag, value in fields
        if value
    ]
    encoded: bytes = message.encode()
    return encoded


def unpack(encoded: bytes) -> tuple[str, str, Fields]:
    """Undo `encode`, in whose output every SOH ends a field."""
    pairs = (field.partition("=") for field in encoded.decode("latin-1").split("\x01")[:-2])
    (_, version), _, (_, msg_type), *fields = ((int(tag), value) for tag, _, value in pairs)
    return version, msg_type, fields
