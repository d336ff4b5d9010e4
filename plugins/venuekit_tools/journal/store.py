"""The journal: every command, its events, and the clients' sessions' state, in one SQLite file."""

import os
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import venuekit as vk
from venuekit_tools.journal.records import Entry, Numbers, StoreError

FORMAT = 1
APPLICATION_ID = int.from_bytes(b"VKJL")

_SCHEMA = (
    "CREATE TABLE facts (name TEXT PRIMARY KEY, value NOT NULL)",
    "CREATE TABLE entries (number INTEGER PRIMARY KEY, command TEXT NOT NULL,"
    " events TEXT NOT NULL, request TEXT)",
    "CREATE TABLE sessions (client TEXT PRIMARY KEY, version TEXT NOT NULL,"
    " next_in INTEGER NOT NULL, next_out INTEGER NOT NULL)",
    "CREATE TABLE messages (client TEXT, number INTEGER, message BLOB NOT NULL,"
    " PRIMARY KEY (client, number)) WITHOUT ROWID",
    f"PRAGMA application_id = {APPLICATION_ID}",
    f"PRAGMA user_version = {FORMAT}",
)


@contextmanager
def _opening(path: str) -> Iterator[None]:
    try:
        yield
    except sqlite3.Error as error:
        foreign = getattr(error, "sqlite_errorcode", 0) == sqlite3.SQLITE_NOTADB
        problem = (
            "this is not a venuekit journal" if foreign else f"the journal cannot be used: {error}"
        )
        raise vk.InputError(problem, path) from None


def _connect(path: str, mode: str) -> sqlite3.Connection:
    uri = f"{Path(os.path.realpath(path)).as_uri()}?mode={mode}"
    return sqlite3.connect(uri, uri=True, isolation_level=None)


def _is_new(db: sqlite3.Connection, path: str) -> bool:
    """Look, before anything is written, so that someone else's file is left as it was."""
    application, version = (
        db.execute(f"PRAGMA {p}").fetchone()[0] for p in ("application_id", "user_version")
    )
    if not application and not version and not db.execute("SELECT 1 FROM sqlite_master").fetchone():
        return True
    if application != APPLICATION_ID:
        raise vk.InputError("this is not a venuekit journal", path)
    if version != FORMAT:
        raise vk.InputError(
            f"the journal is in format {version}, and this venuekit reads {FORMAT}", path
        )
    return False


def _check_header(path: str) -> None:
    """SQLite would take a file of a byte or two for an empty database, and overwrite it."""
    if os.path.isfile(path):
        with open(path, "rb") as file:
            if file.read(16) not in (b"", b"SQLite format 3\0"):
                raise vk.InputError("this is not a venuekit journal", path)


def export(path: str) -> Iterator[str]:
    """A journal as a script. It needs none of the venue's plugins, and a server may be running."""
    _check_header(path)
    with _opening(path), closing(_connect(path, "ro")) as db:
        if _is_new(db, path):
            raise vk.InputError("the journal is empty", path)
        db.execute("BEGIN")
        for (header,) in db.execute("SELECT value FROM facts WHERE name = 'venue'"):
            yield header + "\n"
        for command, events in db.execute("SELECT command, events FROM entries ORDER BY number"):
            yield command
            yield from (f"  {event}" for event in events.split("\n") if event)


class Journal:
    """Everything written between two commits is stored together, durably, or not at all."""

    def __init__(self, path: str) -> None:
        self.path = path
        self._numbers: dict[str, Numbers] = {}  # changed since the last commit
        _check_header(path)
        with _opening(path):
            self._db = _connect(path, "rwc")
            try:
                _is_new(self._db, path)
                self._lock = self._locked()
            except BaseException:
                self._db.close()
                raise
            self._db.execute("PRAGMA journal_mode = WAL")
            self._db.execute("PRAGMA synchronous = FULL")
            if _is_new(self._db, path):
                for statement in _SCHEMA:
                    self._write(statement)

    def close(self) -> None:
        """Whatever has not been committed is dropped."""
        self._db.close()
        self._lock.close()

    def fact(self, name: str) -> Any:
        rows = self._read("SELECT value FROM facts WHERE name = ?", name)
        return rows[0][0] if rows else None

    def save_fact(self, name: str, value: str | int) -> None:
        self._write("INSERT OR REPLACE INTO facts VALUES (?, ?)", name, value)

    def append(self, command: str, events: str, request: str | None) -> None:
        self._write("INSERT INTO entries VALUES (NULL, ?, ?, ?)", command, events, request)

    def entries(self) -> Iterator[Entry]:
        page = "SELECT * FROM entries WHERE number > ? ORDER BY number LIMIT 1000"
        last = 0
        while rows := self._read(page, last):
            yield from (Entry(*row) for row in rows)
            last = rows[-1][0]

    def numbers(self, client: str) -> Numbers:
        if client in self._numbers:
            return self._numbers[client]
        rows = self._read(
            "SELECT version, next_in, next_out FROM sessions WHERE client = ?", client
        )
        return Numbers(*rows[0]) if rows else Numbers()

    def save_numbers(self, client: str, numbers: Numbers) -> None:
        self._numbers[client] = numbers

    def save_message(self, client: str, number: int, message: bytes) -> None:
        self._write("INSERT OR REPLACE INTO messages VALUES (?, ?, ?)", client, number, message)

    def messages(self, client: str, first: int, most: int) -> Iterator[tuple[int, bytes]]:
        query = "SELECT number, message FROM messages WHERE client = ? AND number >= ?"
        return iter(self._read(f"{query} ORDER BY number LIMIT ?", client, first, most))

    def forget_messages(self, client: str) -> None:
        self._write("DELETE FROM messages WHERE client = ?", client)

    def commit(self) -> None:
        for client, n in self._numbers.items():
            row = client, n.version, n.next_in, n.next_out
            self._write("INSERT OR REPLACE INTO sessions VALUES (?, ?, ?, ?)", *row)
        self._numbers.clear()
        if self._db.in_transaction:
            self._read("COMMIT")

    def _locked(self) -> sqlite3.Connection:
        """Hold a second, empty database beside it, so that the journal itself stays readable."""
        lock = sqlite3.connect(
            f"{os.path.realpath(self.path)}-lock", timeout=0, isolation_level=None
        )
        try:
            lock.execute("PRAGMA journal_mode = OFF")
            lock.execute("BEGIN EXCLUSIVE")
        except sqlite3.OperationalError as error:
            lock.close()
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise
            raise vk.InputError("the journal is in use by another server", self.path) from None
        return lock

    def _write(self, statement: str, *values: object) -> None:
        if not self._db.in_transaction:
            self._read("BEGIN IMMEDIATE")
        self._read(statement, *values)

    def _read(self, statement: str, *values: object) -> Sequence[Any]:
        try:
            return self._db.execute(statement, values).fetchall()
        except sqlite3.Error as error:
            code = getattr(error, "sqlite_errorcode", 0) & 0xFF
            full = code in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR)
            problem = f"{error}; is the disk full?" if full else f"{error}."
            raise StoreError(f"{self.path}: the journal failed: {problem}") from error
