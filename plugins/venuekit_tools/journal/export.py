"""A journal as a script. It needs none of the venue's plugins, and a server may be running."""

import os
import sqlite3
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing

import venuekit as vk
from venuekit_tools.journal import chain, layout
from venuekit_tools.journal.chain import Link
from venuekit_tools.journal.records import Entry


def export(path: str, moved: Sequence[str] = (), *, recent: bool = False) -> Iterator[str]:
    """Its archives come first, unless only `recent` entries are wanted. Some may have `moved`."""
    with layout.opening(path), closing(layout.connect(path, "ro")) as db:
        db.execute("BEGIN")
        if not (format := layout.format_of(db, path)):
            raise vk.InputError("the journal is empty", path)
        header = layout.fact(db, "first venue") or layout.fact(db, "venue")
        if format == 1:
            last = db.execute("SELECT coalesce(max(number), 0) FROM entries").fetchall()[0][0]
            parts = [(entry for entry, _ in chain.rows(db, 0, last, format=1))]
        else:
            archives = [] if recent else _archives(db, path, moved)
            parts = [*map(_archived, archives), _entries(db, path)]
        db.execute("COMMIT")  # a reader that paused in a transaction would make the log grow
        if header is not None:
            yield f"{header}\n"
        for entry in (entry for part in parts for entry in part):
            yield entry.command
            yield from (f"  {event}" for event in entry.events.split("\n") if event)


def _entries(db: sqlite3.Connection, path: str) -> Generator[Entry, None, None]:
    base, head = (chain.stored_link(db, path, name) for name in ("base", "head"))
    return (entry for entry, _ in chain.checked(db, path, base, head))


def _archived(path: str) -> Generator[Entry, None, None]:
    with layout.opening(path), closing(layout.connect(path, "ro")) as db:
        yield from _entries(db, path)


def _archives(db: sqlite3.Connection, path: str, moved: Sequence[str]) -> list[str]:
    """Each archive's file, oldest first. An archive is known by its last link, wherever it is."""
    given = {_last_link(file): file for file in moved}
    files = []
    for last, digest, name in db.execute("SELECT * FROM archives ORDER BY last").fetchall():
        file = given.get(Link(last, digest))
        if file is None:
            file = os.path.join(os.path.dirname(os.path.realpath(path)), name)
            if not os.path.isfile(file) or _last_link(file) != Link(last, digest):
                problem = f"its entries up to {last} were archived to {file}, and are not there"
                hint = "name the file with --archive, or leave them out with --recent"
                raise vk.InputError(f"{problem}; {hint}", path)
        files.append(file)
    return files


def _last_link(path: str) -> Link:
    with layout.opening(path), closing(layout.connect(path, "ro")) as db:
        if layout.format_of(db, path) < 2 or not layout.fact(db, "archive"):
            raise vk.InputError("this is not an archive of a journal", path)
        return chain.stored_link(db, path, "head")
