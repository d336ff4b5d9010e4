"""Databento's binary encoding, DBN, as the lines of its CSV."""

import io
from collections.abc import Iterator
from typing import IO, Any

import venuekit as vk

_CHUNK = 1 << 16
_PRELUDE = 8  # "DBN", the version, and the length of the metadata
_MAX_METADATA = 1 << 28


def csv_lines(stream: IO[bytes]) -> Iterator[str]:
    """The heading, then each record. `stream` is already decompressed."""
    try:
        import databento_dbn as dbn
    except ImportError:
        problem = "a DBN file needs the databento extra: pip install 'venuekit[databento]'"
        raise vk.InputError(problem) from None
    try:
        yield from _transcode(dbn, stream)
    except vk.InputError:
        raise
    except (dbn.DBNError, ValueError, OverflowError) as error:
        raise vk.InputError(f"this DBN file is damaged: {error}") from None


def _transcode(dbn: Any, stream: IO[bytes]) -> Iterator[str]:
    chunk = _read(stream, _PRELUDE)
    length = int.from_bytes(chunk[4:], "little")
    if length > _MAX_METADATA:
        raise ValueError(f"its metadata is over the limit of {_MAX_METADATA:,} bytes")
    chunk += _read(stream, length)
    if len(chunk) < _PRELUDE + length:
        raise ValueError("it ends within its metadata")
    metadata = dbn.Metadata.decode(chunk)
    if metadata.schema != dbn.Schema.MBO:
        schema = metadata.schema or "mixed"
        raise vk.InputError(f"this DBN file's schema is {schema}; only mbo has each order")
    size = dbn.MBOMsg.size_hint + (8 if metadata.ts_out else 0)
    out = io.BytesIO()
    transcoder = dbn.Transcoder(
        out, dbn.Encoding.CSV, dbn.Compression.NONE, map_symbols=bool(metadata.mappings)
    )
    while chunk:
        transcoder.write(chunk)
        transcoder.flush()
        yield from out.getvalue().decode(errors="replace").splitlines()
        out.seek(0)
        out.truncate()
        chunk = _read(stream, _CHUNK // size * size)
        # The library passes over a last, partial record in silence.
        if len(chunk) % size:
            raise ValueError("it ends within a record")
        if set(chunk[::size]) - {size // 4} or set(chunk[1::size]) - {dbn.RType.MBO.value}:
            raise ValueError("one of its records is not an mbo record")


def _read(stream: IO[bytes], size: int) -> bytes:
    """A pipe or a decompressor may give less than it is asked for."""
    parts = []
    while size and (part := stream.read(min(size, _CHUNK))):
        parts.append(part)
        size -= len(part)
    return b"".join(parts)
