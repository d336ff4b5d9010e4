"""Compressed files read as plain ones do, or are refused. They are never read short."""

import bz2
import gzip
import io
import lzma
import pickle
import random
import sqlite3
import sys
import tarfile
import zipfile

import pytest
import zstandard

import venuekit as vk
from venuekit.text import archives

LINES = [f"buy B{n} {n % 7 + 1} @1.{n % 90 + 10}" for n in range(300)]
TEXT = "".join(line + "\n" for line in LINES).encode()


def zipped(members):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return out.getvalue()


PACK = {
    "gzip": lambda content: gzip.compress(content, mtime=0),
    "xz": lzma.compress,
    "bzip2": bz2.compress,
    "zstd": zstandard.ZstdCompressor(write_checksum=True).compress,
    "zip": lambda content: zipped({"d/": "", "d/a.vk": content, "__MACOSX/d/._a.vk": "x"}),
}
STREAMS = [kind for kind in PACK if kind != "zip"]


class Trickle(io.RawIOBase):
    """A pipe that delivers a byte at a time."""

    def __init__(self, content):
        self.content = io.BytesIO(content)

    def readable(self):
        return True

    def readinto(self, buffer):
        return self.content.readinto(memoryview(buffer)[:1])


@pytest.fixture
def read(write):
    return lambda content: list(vk.TextFile(write("file", content)))


@pytest.mark.parametrize("kind", PACK)
def test_the_content_tells_the_compression(read, kind):
    assert read(PACK[kind](TEXT)) == LINES
    assert read(PACK[kind](TEXT.decode().encode("utf-16"))) == LINES
    assert read(PACK["zip"](PACK[kind](TEXT))) == LINES
    assert read(PACK[kind](b"")) == []


@pytest.mark.parametrize("kind", PACK)
def test_a_slow_pipe_is_unpacked_too(monkeypatch, kind):
    pipe = io.BufferedReader(Trickle(PACK[kind](TEXT)))
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(pipe))
    assert list(vk.TextFile("-")) == LINES
    assert not pipe.closed


@pytest.mark.parametrize("kind", STREAMS)
def test_joined_archives_are_read_whole_and_damage_in_the_second_is_refused(read, kind):
    packed = PACK[kind](TEXT)
    assert read(packed + packed + bytes(4)) == LINES * 2
    with pytest.raises(vk.InputError, match=f"the {kind} archive is damaged"):
        read(packed + b"?" + packed[1:])


@pytest.mark.parametrize("kind", PACK)
def test_a_mangled_archive_is_read_whole_or_refused(read, kind):
    packed, chance = PACK[kind](TEXT), random.Random(kind)
    for length in [len(packed) - 1, *chance.sample(range(10, len(packed)), 20)]:
        with pytest.raises(vk.InputError, match=r"^file.*cut short"):
            read(packed[:length])
    for _ in range(40):
        mangled = bytearray(packed)
        mangled[chance.randrange(10, len(packed))] ^= 1 << chance.randrange(8)
        try:
            assert read(bytes(mangled)) == LINES
        except vk.InputError as error:
            assert error.file == "file"


@pytest.mark.parametrize("kind", ["xz", "bzip2", "zstd"])
def test_growth_is_limited(read, monkeypatch, kind):
    monkeypatch.setattr(archives, "ANY_GROWTH", 1000)
    with pytest.raises(vk.InputError, match="limit of 2,000 times"):
        read(PACK[kind](b"x" * 900_000))


def tarred():
    out = io.BytesIO()
    with tarfile.open(fileobj=out, mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("a"))
    return out.getvalue()


def database():
    connection = sqlite3.connect(":memory:")
    connection.execute("create table orders (id)")
    content = connection.serialize()
    connection.close()
    return content


REFUSED = {
    "holds 2 files ('a.csv', 'b.csv')": zipped({"a.csv": "a", "b.csv": "b"}),
    "holds no file": zipped({"d/": ""}),
    "more than 3 times": gzip.compress(lzma.compress(gzip.compress(bz2.compress(TEXT)))),
    "an Excel workbook": zipped({"xl/workbook.xml": "", "b": ""}),
    "(.ods)": zipped({"mimetype": "", "META-INF/manifest.xml": ""}),
    "(.xls)": b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1",
    "a tar archive": tarred(),
    "an SQLite database": database(),
    "a Python pickle": pickle.dumps([1]),
    "a Parquet file": b"PAR1\x15\x04",
    "a PDF": b"%PDF-1.7\n",
    "ITCH": gzip.compress(b"\0\x0cS\0\0\0\0\x0a\x11"),
    "pcap": b"\xd4\xc3\xb2\xa1\x02\0",
}


@pytest.mark.parametrize("problem", REFUSED)
def test_what_is_not_read_is_named(read, problem):
    with pytest.raises(vk.InputError) as caught:
        read(REFUSED[problem])
    assert problem in caught.value.problem


@pytest.mark.parametrize("line", ["DBN,1", "BZh9", "PAR1,2", "PK", "a"])
def test_text_that_starts_like_a_mark_is_text(read, line):
    assert read(line.encode()) == [line]


@pytest.mark.parametrize("kind", PACK)
def test_update_leaves_a_compressed_file_alone(cli, write, tmp_path, kind):
    packed = PACK[kind](b"venue plain\nbuy A 1 @1.00\n  cancelled A 1\n")
    result = cli("conform", write("a.vk", packed), "--update", stdin="y\n", status=2)
    assert "cannot be updated; unpack it first" in result.output
    assert (tmp_path / "a.vk").read_bytes() == packed
