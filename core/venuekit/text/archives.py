"""Unpacking a compressed file as it is read. Its first bytes tell its kind, never its name.

Each library is imported only when a file needs it, to keep start-up quick.
"""

import io
import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import IO, Any

from venuekit.text.errors import InputError, quoted
from venuekit.text.formats import WORKBOOK, document_problem

MAX_LAYERS = 3
MAX_PIPED_ZIP = 1_000_000_000  # bytes. A zip's index is at its end, so a piped one goes to disk
MAX_GROWTH = 2_000  # times the packed size, once past ANY_GROWTH bytes. No gzip reaches it
ANY_GROWTH = 100_000_000

_CHUNK = 1 << 16
_LONGEST_MARK = 10
_MARKS = {
    "gzip": rb"\x1f\x8b",
    "zstd": rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18",
    "xz": rb"\xfd7zXZ\0",
    "bzip2": rb"BZh[1-9](?:1AY&SY|\x17rE8P\x90)",
    "zip": rb"PK\x03\x04|PK\x05\x06",
}


def compression_of(head: bytes) -> str | None:
    return next((kind for kind, mark in _MARKS.items() if re.match(mark, head)), None)


def unpacked(stream: io.BufferedReader, stack: ExitStack) -> io.BufferedReader:
    """What is inside any compression, with its first bytes ready to `peek`.

    A workbook is a zip too, but is left whole.
    """
    for _ in range(MAX_LAYERS + 1):
        stream = _with_head(stream)
        kind = compression_of(stream.peek(_LONGEST_MARK))
        if kind is None:
            return stream
        if kind == "zip":
            stream = stream if stream.seekable() else _on_disk(stream, stack)
            chunks = _only_member(stream, stack)
            if chunks is None:
                stream.seek(0)
                return stream
        else:
            chunks = _gunzip(stream) if kind == "gzip" else _frames(stream, kind)
        stream = io.BufferedReader(_Chunks(_checked(chunks, kind)), _CHUNK)
    raise InputError(f"this is compressed more than {MAX_LAYERS} times over; unpack it first")


class _Chunks(io.RawIOBase):
    """Pieces of bytes as a stream."""

    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks = filter(None, chunks)
        self._left = memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        self._left = self._left or memoryview(next(self._chunks, b""))
        size = min(len(buffer), len(self._left))
        buffer[:size], self._left = self._left[:size], self._left[size:]
        return size


def _with_head(stream: io.BufferedReader) -> io.BufferedReader:
    """A pipe may deliver a mark in pieces. A short typed line must not wait for more, though."""
    head = stream.peek(_LONGEST_MARK)
    if not head or len(head) >= _LONGEST_MARK or b"\n" in head:
        return stream

    def chunks() -> Iterator[bytes]:
        yield stream.readline(_LONGEST_MARK)
        yield from iter(lambda: stream.read1(_CHUNK), b"")

    return io.BufferedReader(_Chunks(chunks()), _CHUNK)


@contextmanager
def _naming_damage(kind: str) -> Iterator[None]:
    """The libraries raise errors of many types for damage, and promise no list of them."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        problem = f"cannot be read: the {kind} archive is damaged or cut short ({error})"
        raise InputError(problem) from None


def _checked(chunks: Iterator[bytes], kind: str) -> Iterator[bytes]:
    with _naming_damage(kind):
        yield from chunks


def _limit_growth(packed: int, size: int) -> None:
    if size > max(ANY_GROWTH, packed * MAX_GROWTH):
        raise InputError(f"this unpacks to over the limit of {MAX_GROWTH:,} times its size")


def _gunzip(stream: IO[bytes]) -> Iterator[bytes]:
    import gzip

    with gzip.GzipFile(fileobj=stream, mode="rb") as inside:
        yield from iter(lambda: inside.read(_CHUNK), b"")


def _decompressor(kind: str) -> Callable[[], Any]:
    if kind == "xz":
        import lzma

        return lzma.LZMADecompressor
    if kind == "bzip2":
        import bz2

        return bz2.BZ2Decompressor
    import zstandard

    return zstandard.ZstdDecompressor().decompressobj


def _frames(stream: IO[bytes], kind: str) -> Iterator[bytes]:
    """Every frame, to its end.

    The libraries' own files stop in silence: zstd's where a file is cut short, and the others' at
    damage in a later frame.
    """
    start, frame, packed, size = _decompressor(kind), None, 0, 0
    # zstd cannot be told to pause, so only small pieces keep its output small.
    while piece := stream.read(1024 if kind == "zstd" else _CHUNK):
        packed += len(piece)
        while piece := piece if frame else piece.lstrip(b"\0"):  # zeros may pad between frames
            frame = frame or start()
            for chunk in (frame.decompress(piece),) if kind == "zstd" else _drain(frame, piece):
                size += len(chunk)
                _limit_growth(packed, size)
                yield chunk
            if not frame.eof:
                break
            piece, frame = frame.unused_data, None
    if frame:
        raise EOFError("its end is missing")


def _drain(frame: Any, piece: bytes) -> Iterator[bytes]:
    yield frame.decompress(piece, _CHUNK)
    while not (frame.eof or frame.needs_input):
        yield frame.decompress(b"", _CHUNK)


def _on_disk(stream: IO[bytes], stack: ExitStack) -> Any:
    import tempfile

    copy = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
    while chunk := stream.read(_CHUNK):
        copy.write(chunk)
        if copy.tell() > MAX_PIPED_ZIP:
            raise InputError(f"a zip in a pipe or an archive is limited to {MAX_PIPED_ZIP:,} bytes")
    return copy


def _only_member(stream: IO[bytes], stack: ExitStack) -> Iterator[bytes] | None:
    """The content of a zip's one file, or None for a workbook."""
    import zipfile

    with _naming_damage("zip"):
        archive = stack.enter_context(zipfile.ZipFile(stream))
        names = archive.namelist()
        if WORKBOOK in names:
            return None
        if problem := document_problem(names):
            raise InputError(problem)
        files = [each for each in archive.infolist() if not _is_clutter(each.filename)]
        if not files:
            raise InputError("the zip holds no file")
        if len(files) > 1:
            shown = ", ".join(repr(each.filename[-80:]) for each in files[:10])
            more = " and more" if len(files) > 10 else ""
            raise InputError(
                f"the zip holds {len(files):,} files ({shown}{more}); unpack it, and give one"
            )
        if files[0].flag_bits & 1:
            raise InputError(f"{quoted(files[0].filename)} has a password; unpack the zip first")
        _limit_growth(files[0].compress_size, files[0].file_size)
        try:
            inside = stack.enter_context(archive.open(files[0]))
        except NotImplementedError:
            raise InputError("the zip's kind of compression is not read; unpack it first") from None
    return iter(lambda: inside.read(_CHUNK), b"")


def _is_clutter(name: str) -> bool:
    """A folder, or a file that macOS or Windows adds by itself."""
    *folders, last = name.replace("\\", "/").split("/")
    return "__MACOSX" in folders or last in ("", ".DS_Store", "Thumbs.db") or last.startswith("._")
