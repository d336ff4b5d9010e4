"""Each entry's digest covers it and all before it, so that damage or an edit is seen."""

import sqlite3
from collections.abc import Iterator
from hashlib import blake2b
from typing import NamedTuple

import venuekit as vk
from venuekit_tools.journal import layout
from venuekit_tools.journal.records import Entry

_PAGE = 1000


class Link(NamedTuple):
    """The chain as it stands after one entry."""

    number: int = 0
    digest: bytes = b""

    def after(self, entry: Entry) -> "Link":
        text = f"{entry.number}\0{entry.command}\0{entry.events}\0{entry.request}\0{entry.terms}"
        return Link(entry.number, digest_of(self.digest + text.encode("utf-8", "surrogatepass")))

    def write(self) -> str:
        return f"{self.number} {self.digest.hex()}"


def digest_of(content: bytes) -> bytes:
    return blake2b(content, digest_size=16).digest()


def damaged(path: str, how: str) -> vk.InputError:
    return vk.InputError(f"the journal is damaged, or has been edited: {how}", path)


def stored_link(db: sqlite3.Connection, path: str, name: str) -> Link:
    """`head` is the file's last entry, and `base` the one before its first."""
    try:
        number, _, digest = layout.fact(db, name).partition(" ")
        return Link(int(number), bytes.fromhex(digest))
    except (AttributeError, ValueError, TypeError):
        raise damaged(path, f"the fact {name} cannot be read") from None


def rows(
    db: sqlite3.Connection, after: int, last: int, *, format: int = layout.FORMAT
) -> Iterator[tuple[Entry, bytes | None]]:
    """Entries with their digests. No read stays open between pages, to hold up the server's log."""
    columns = "NULL, NULL" if format == 1 else "terms, digest"
    query = (
        f"SELECT number, command, events, request, {columns} FROM entries"
        f" WHERE number > ? AND number <= ? ORDER BY number LIMIT {_PAGE}"
    )
    while page := db.execute(query, (after, last)).fetchall():
        yield from ((Entry(*row[:-1]), row[-1]) for row in page)
        after = page[-1][0]


def checked(
    db: sqlite3.Connection, path: str, start: Link, end: Link
) -> Iterator[tuple[Entry, Link]]:
    """The entries from one link to another. Of those from format 1, only some have a digest."""
    link = start
    for entry, digest in rows(db, start.number, end.number):
        if entry.number != link.number + 1:
            break
        link = link.after(entry)
        if digest not in (None, link.digest):
            raise damaged(path, f"{entry.place} does not match its digest")
        yield entry, link
    if link.number != end.number:
        raise damaged(path, f"entry {link.number + 1} is missing")
    if link != end:
        raise damaged(path, "its last entries do not match their digest")
