"""Moving a journal's old days into a file of their own."""

import os
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

import venuekit as vk
from venuekit_tools.journal import chain, layout
from venuekit_tools.journal.chain import Link
from venuekit_tools.journal.store import Journal


def archive(path: str, out: str, keep_days: int | None) -> tuple[int, int]:
    """Move all but so many finished days or, for None, all that a restart does not need.

    Return the first and last entries that moved. The archive is whole and synced before any entry
    leaves the journal, so a crash loses nothing.
    """
    if not os.path.isfile(path):
        raise vk.InputError("there is no such journal", path)
    if os.path.lexists(out) or not Path(out).absolute().parent.is_dir():
        raise vk.InputError("an archive needs a new file, in a folder that is there", out)
    with closing(Journal(path)) as journal, layout.opening(path):
        if (checkpoint := journal.checkpoint()) is None:
            problem = (
                "it has no checkpoint, so a restart needs every entry. Serve it and stop the "
                "server cleanly: that writes one, or names the plugin that cannot save its state"
            )
            raise vk.InputError(problem, path)
        journal.commit()
        with closing(layout.connect(path, "rw")) as db:
            layout.make_durable(db)
            base = chain.stored_link(db, path, "base")
            end = _last_to_move(db, path, checkpoint.number, keep_days)
            _write(db, out, base, end)
            _remove(db, path, out, end)
    return base.number + 1, end.number


def _last_to_move(db: sqlite3.Connection, path: str, most: int, keep_days: int | None) -> Link:
    """A day ends with a `close` of every series. All entries are checked on the way."""
    base, head = (chain.stored_link(db, path, name) for name in ("base", "head"))
    ends = [
        link
        for entry, link in chain.checked(db, path, base, head)
        if (link.number == most if keep_days is None else entry.command == "close" and entry.events)
    ]
    ends = [link for link in ends[: max(0, len(ends) - (keep_days or 0))] if link.number <= most]
    if not ends:
        raise vk.InputError("no day is old enough to archive; a day ends with `close`", path)
    return ends[-1]


def _write(db: sqlite3.Connection, out: str, base: Link, end: Link) -> None:
    folder = Path(out).absolute().parent
    facts = {
        "archive": 1,
        "venue": layout.fact(db, "first venue") or layout.fact(db, "venue"),
        "release": layout.release(),
        "base": base.write(),
        "head": end.write(),
    }
    with tempfile.TemporaryDirectory(prefix=".venuekit-", dir=folder) as drafts:
        draft = os.path.join(drafts, "archive")
        with layout.opening(out), closing(layout.connect(draft, "rwc")) as copy:
            layout.make_durable(copy)
            for statement in "BEGIN", *layout.FORMAT_1, *layout.TO_FORMAT_2:
                copy.execute(statement)
            copy.executemany("INSERT INTO facts VALUES (?, ?)", facts.items())
            rows = db.execute("SELECT * FROM entries WHERE number <= ?", (end.number,))
            copy.executemany("INSERT INTO entries VALUES (?, ?, ?, ?, ?, ?)", rows)
            copy.execute("COMMIT")
            for _ in chain.checked(copy, out, base, end):
                pass
        os.replace(draft, out)
    if os.name == "posix":  # the new name must reach the disk too
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _remove(db: sqlite3.Connection, path: str, out: str, end: Link) -> None:
    try:
        name = os.path.relpath(os.path.realpath(out), os.path.dirname(os.path.realpath(path)))
    except ValueError:  # on another drive
        name = os.path.realpath(out)
    db.execute("BEGIN IMMEDIATE")
    db.execute("DELETE FROM entries WHERE number <= ?", (end.number,))
    db.execute("DELETE FROM facts WHERE name = 'edited'")
    db.execute("UPDATE facts SET value = ? WHERE name = 'base'", (end.write(),))
    db.execute("INSERT INTO archives VALUES (?, ?, ?)", (*end, name))
    db.execute("COMMIT")
    db.execute("VACUUM")
