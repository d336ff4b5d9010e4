"""The journal's file: its tables, its format number, and moving to it from format 1."""

import os
import re
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import metadata
from pathlib import Path
from typing import Any

import venuekit as vk

FORMAT = 2
APPLICATION_ID = int.from_bytes(b"VKJL")

FORMAT_1 = (
    "CREATE TABLE facts (name TEXT PRIMARY KEY, value NOT NULL)",
    "CREATE TABLE entries (number INTEGER PRIMARY KEY, command TEXT NOT NULL,"
    " events TEXT NOT NULL, request TEXT)",
    "CREATE TABLE sessions (client TEXT PRIMARY KEY, version TEXT NOT NULL,"
    " next_in INTEGER NOT NULL, next_out INTEGER NOT NULL)",
    "CREATE TABLE messages (client TEXT, number INTEGER, message BLOB NOT NULL,"
    " PRIMARY KEY (client, number)) WITHOUT ROWID",
    f"PRAGMA application_id = {APPLICATION_ID}",
)
TO_FORMAT_2 = (
    "ALTER TABLE entries ADD COLUMN terms TEXT",
    "ALTER TABLE entries ADD COLUMN digest BLOB",
    "CREATE TABLE checkpoint (number INTEGER NOT NULL, state BLOB NOT NULL, digest BLOB NOT NULL)",
    "CREATE TABLE finished (id TEXT NOT NULL UNIQUE, client TEXT NOT NULL, name TEXT,"
    " state TEXT NOT NULL)",
    "CREATE INDEX finished_by_name ON finished (client, name)",
    "CREATE TABLE archives (last INTEGER PRIMARY KEY, digest BLOB NOT NULL, path TEXT NOT NULL)",
    f"PRAGMA user_version = {FORMAT}",
)
# Every name that a client has given an order, and whether an id was made from that name. A journal
# that lacks this table gains it, from the orders that it still knows.
NAMES = (
    "CREATE TABLE names (client TEXT, name TEXT, id TEXT NOT NULL, made_id INTEGER NOT NULL,"
    " PRIMARY KEY (client, name)) WITHOUT ROWID",
    "INSERT OR REPLACE INTO names SELECT client, substr(id, length(client) + 2), id, 1"
    " FROM finished WHERE name NOT NULL",
    "INSERT INTO names SELECT client, name, id, 0 FROM finished WHERE name NOT NULL ORDER BY rowid"
    " ON CONFLICT (client, name) DO UPDATE SET id = excluded.id",
)
# A restart reads only recent entries, so these leave word of a change to any of the others.
_MARK = "BEGIN INSERT OR REPLACE INTO facts VALUES ('edited', '{}'); END"
TRIGGERS = (
    f"CREATE TRIGGER entry_changed AFTER UPDATE ON entries {_MARK.format('entries')}",
    f"CREATE TRIGGER entry_removed AFTER DELETE ON entries {_MARK.format('entries')}",
    "CREATE TRIGGER entry_replaced AFTER INSERT ON entries"
    f" WHEN NEW.number < (SELECT max(number) FROM entries) {_MARK.format('entries')}",
    f"CREATE TRIGGER message_changed AFTER UPDATE ON messages {_MARK.format('messages')}",
)


def release() -> str:
    return metadata.version("venuekit")


@contextmanager
def opening(path: str) -> Iterator[None]:
    try:
        yield
    except sqlite3.Error as error:
        foreign = getattr(error, "sqlite_errorcode", 0) == sqlite3.SQLITE_NOTADB
        problem = (
            "this is not a venuekit journal" if foreign else f"the journal cannot be used: {error}"
        )
        raise vk.InputError(problem, path) from None


def connect(path: str, mode: str) -> sqlite3.Connection:
    # SQLite would take a file of a byte or two for an empty database, and overwrite it.
    if os.path.isfile(path):
        with open(path, "rb") as file:
            if file.read(16) not in (b"", b"SQLite format 3\0"):
                raise vk.InputError("this is not a venuekit journal", path)
    uri = f"{Path(os.path.realpath(path)).as_uri()}?mode={mode}"
    return sqlite3.connect(uri, uri=True, isolation_level=None)


def make_durable(db: sqlite3.Connection) -> None:
    """On macOS a plain fsync stops at the drive's cache. Elsewhere the last two do nothing."""
    for pragma in "synchronous = FULL", "fullfsync = ON", "checkpoint_fullfsync = ON":
        db.execute(f"PRAGMA {pragma}")


def format_of(db: sqlite3.Connection, path: str) -> int:
    """0 for an empty file. It only looks, so that someone else's file is left as it was."""
    application, version = (
        db.execute(f"PRAGMA {p}").fetchone()[0] for p in ("application_id", "user_version")
    )
    if not application and not version and not db.execute("SELECT 1 FROM sqlite_master").fetchall():
        return 0
    if application != APPLICATION_ID:
        raise vk.InputError("this is not a venuekit journal", path)
    if not 1 <= version <= FORMAT:
        raise vk.InputError(
            f"the journal is in format {version}, and this venuekit reads up to {FORMAT}", path
        )
    if version == 1 and fact(db, "head") is not None:
        raise vk.InputError("the journal's format number has been changed", path)
    if _numbers(writer := str(fact(db, "release") or "")) > _numbers(release()):
        raise vk.InputError(
            f"the journal was written by venuekit {writer}, which is newer than this {release()}",
            path,
        )
    return int(version)


def fact(db: sqlite3.Connection, name: str) -> Any:
    rows = db.execute("SELECT value FROM facts WHERE name = ?", (name,)).fetchall()
    return rows[0][0] if rows else None


def _numbers(version: str) -> tuple[int, ...]:
    return tuple(map(int, re.findall(r"\d+", version)[:3]))
