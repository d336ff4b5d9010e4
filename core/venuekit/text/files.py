"""The one place that turns a user's file into lines of text, however it was saved."""

import codecs
import io
import os
import sys
import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from typing import IO, Any, cast

from venuekit.text.errors import InputError

MAX_LINE = 1_000_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    raw = error.object[error.start : error.end]
    return "".join(bytes([b]).decode("cp1252", "ignore") or chr(b) for b in raw), error.end


codecs.register_error("venuekit-1252", _as_windows_1252)


def encoding_of(head: bytes) -> str:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if len(head) > 1 and (head[0] == 0) != (head[1] == 0):
        return "utf-16-be" if head[0] == 0 else "utf-16-le"
    return "utf-8-sig"


class TextFile:
    """A file's lines, streamed. It may be gzipped, and in UTF-8, -16, -32 or Windows-1252.

    The path `-` is standard input. Each pass opens the file again.
    """

    def __init__(self, path: str | os.PathLike[str], name: str | None = None) -> None:
        self.path = os.fspath(path)
        self.name = name or ("<stdin>" if self.path == "-" else self.path)  # for errors
        self._raw: IO[bytes] | None = None

    @property
    def progress(self) -> float | None:
        """The share of the file that has been read, where its size is known."""
        raw = self._raw
        if raw is None or raw.closed or self.path == "-" or not raw.seekable():
            return None
        return raw.tell() / max(os.fstat(raw.fileno()).st_size, 1)

    def __iter__(self) -> Iterator[str]:
        number = 0
        try:
            with ExitStack() as stack:
                text = self._open(stack)
                while line := text.readline(MAX_LINE + 1):
                    number += 1
                    line = line.removesuffix("\n").removeprefix("\ufeff")  # where files were joined
                    if len(line) > MAX_LINE:
                        problem = f"the line is over the limit of {MAX_LINE:,} characters"
                        raise InputError(problem, self.name, number)
                    if "\0" in line:
                        raise InputError("this is not a text file", self.name, number)
                    yield line
        except (OSError, EOFError, zlib.error, UnicodeError) as error:
            cause = getattr(error, "strerror", None) or error
            raise InputError(f"cannot be read: {cause}", self.name, number or None) from None

    def _open(self, stack: ExitStack) -> IO[str]:
        raw: Any
        if self.path == "-":
            raw = sys.stdin.buffer
            raw = raw if hasattr(raw, "peek") else io.BufferedReader(raw)
        else:
            raw = stack.enter_context(open(self.path, "rb"))  # noqa: SIM115
        self._raw = raw
        if raw.peek(2)[:2] == b"\x1f\x8b":
            import gzip

            raw = stack.enter_context(gzip.GzipFile(fileobj=raw))
        encoding = encoding_of(raw.peek(4)[:4])
        errors = "venuekit-1252" if encoding == "utf-8-sig" else "strict"
        text = io.TextIOWrapper(cast("IO[bytes]", raw), encoding, errors)
        stack.callback(text.detach)
        return text
