"""The one place that turns a user's file into lines of text, however it was saved."""

import codecs
import io
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack
from typing import IO, Any, cast

from venuekit.text.archives import unpacked
from venuekit.text.errors import InputError
from venuekit.text.formats import binary_problem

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
    """A file's lines, streamed. It may be compressed, and in UTF-8, -16, -32 or Windows-1252.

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
                for line in self.decode(unpacked(self._open(stack), stack)):
                    number += 1
                    if len(line) > MAX_LINE:
                        problem = f"the line is over the limit of {MAX_LINE:,} characters"
                        raise InputError(problem, self.name, number)
                    if "\0" in line:
                        raise InputError("this is not a text file", self.name, number)
                    yield line
        except InputError as error:
            raise error.at(self.name, error.line or number or None) from None
        except (OSError, UnicodeError) as error:
            cause = getattr(error, "strerror", None) or error
            raise InputError(f"cannot be read: {cause}", self.name, number or None) from None

    def decode(self, stream: io.BufferedReader) -> Iterator[str]:
        """The lines, without their endings, in the file's unpacked bytes.

        A subclass may `peek` at the stream, and turn a format of its own into lines.
        """
        head = stream.peek(512)[:512]
        if problem := binary_problem(head):
            raise InputError(problem)
        encoding = encoding_of(head)
        errors = "venuekit-1252" if encoding == "utf-8-sig" else "strict"
        text = io.TextIOWrapper(stream, encoding, errors)
        try:
            while line := text.readline(MAX_LINE + 1):
                yield line.removesuffix("\n").removeprefix("\ufeff")  # where files were joined
        finally:
            if not stream.closed:
                text.detach()  # or it would close standard input

    def _open(self, stack: ExitStack) -> io.BufferedReader:
        raw: Any
        if self.path == "-":
            raw = sys.stdin.buffer
            raw = raw if hasattr(raw, "peek") else io.BufferedReader(raw)
        else:
            raw = stack.enter_context(open(self.path, "rb"))  # noqa: SIM115
        self._raw = raw
        return cast("io.BufferedReader", raw)
