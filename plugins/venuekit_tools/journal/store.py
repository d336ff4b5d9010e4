"""The journal: every command, its events, and the clients' sessions' state, in one SQLite file."""

import itertools
import json
import os
import sqlite3
import zlib
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing
from typing import Any

from attrs import asdict

import venuekit as vk
from venuekit_tools.journal import chain, layout
from venuekit_tools.journal.chain import Link
from venuekit_tools.journal.records import Checkpoint, Entry, Numbers, StoreError

MOST_FINISHED = 100_000  # orders that can still be asked about
_CHECKED_BEHIND = 10_000  # entries before the checkpoint that each start checks for damage
_DIGEST_EVERY = 1000  # of format 1's entries; to write one into each would rewrite the file
_MOST_QUEUED = 1000  # rows of one table that wait to be inserted together
_ROWS_AT_ONCE = 16  # in one statement, which costs little more than a statement with one
_MOST_LOG = 8 << 20  # bytes that the write-ahead log is cut back to
_ADD_ENTRY = "INSERT INTO entries VALUES {}"
_ADD_MESSAGE = "INSERT OR REPLACE INTO messages VALUES {}"

Row = tuple[object, ...]


def _rank(name: str) -> tuple[int, bytes]:
    """9 comes before 10."""
    encoded = name.encode()
    return len(encoded), encoded


class Journal:
    """Everything written between two commits is stored together, durably, or not at all.

    That goes for a change of format too: until the first commit, the file is as it was.
    """

    def __init__(self, path: str) -> None:
        self.path = path
        self._numbers: dict[str, Numbers] = {}  # changed since the last commit
        self._head = self._stored_head = Link()
        self._has_committed = False
        self._highest_names: dict[str, tuple[int, bytes]] = {}  # by client, as `_rank` gives them
        self._queued: dict[str, list[Row]] = {_ADD_ENTRY: [], _ADD_MESSAGE: []}
        with layout.opening(path), ExitStack() as undo:
            self._db = undo.enter_context(closing(layout.connect(path, "rwc")))
            if layout.format_of(self._db, path) and layout.fact(self._db, "archive"):
                raise vk.InputError(
                    "this is an archive of a journal, which can only be exported", path
                )
            self._lock = undo.enter_context(closing(self._locked()))
            self._db.execute("PRAGMA journal_mode = WAL")
            self._db.execute(f"PRAGMA journal_size_limit = {_MOST_LOG}")
            layout.make_durable(self._db)
            found = layout.format_of(self._db, path)
            self.from_format_1 = found == 1  # whose entries no digest vouches for
            if found == layout.FORMAT:
                self._check()
            else:
                self._migrate(found)
            if not self._read("SELECT 1 FROM sqlite_master WHERE name = 'names'"):
                for statement in layout.NAMES:
                    self._write(statement)
            undo.pop_all()

    def close(self) -> None:
        """Whatever has not been committed is dropped."""
        self._db.close()
        self._lock.close()

    @property
    def length(self) -> int:
        """The number of the last entry."""
        return self._head.number

    def fact(self, name: str) -> Any:
        rows = self._read("SELECT value FROM facts WHERE name = ?", name)
        return rows[0][0] if rows else None

    def save_fact(self, name: str, value: str | int) -> None:
        self._write("INSERT OR REPLACE INTO facts VALUES (?, ?)", name, value)

    def append(self, command: str, events: str, request: str | None, terms: str | None) -> None:
        number = self._head.number + 1
        self._head = self._head.after(Entry(number, command, events, request, terms))
        self._queue(_ADD_ENTRY, (number, command, events, request, terms, self._head.digest))

    def entries(self, after: int = 0, last: int | None = None) -> Iterator[Entry]:
        self._write_queued()
        with layout.opening(self.path):
            for entry, _ in chain.rows(self._db, after, self.length if last is None else last):
                yield entry

    def checkpoint(self) -> Checkpoint | None:
        if not (rows := self._read("SELECT number, state, digest FROM checkpoint")):
            return None
        number, state, digest = rows[0]
        if not isinstance(state, bytes) or chain.digest_of(state) != digest:
            raise chain.damaged(self.path, "its checkpoint does not match its digest")
        checkpoint = Checkpoint(**json.loads(zlib.decompress(state)))
        if checkpoint.number != number or number > self.length:
            raise chain.damaged(self.path, "its checkpoint is out of place")
        return checkpoint

    def save_checkpoint(self, checkpoint: Checkpoint) -> None:
        text = json.dumps(asdict(checkpoint, recurse=False), separators=(",", ":"))
        state = zlib.compress(text.encode(), 1)
        self._write("DELETE FROM checkpoint")
        row = checkpoint.number, state, chain.digest_of(state)
        self._write("INSERT INTO checkpoint VALUES (?, ?, ?)", *row)

    def finished(self, client: str, id: str) -> str | None:
        """A client's order that finished before the checkpoint."""
        rows = self._read("SELECT state FROM finished WHERE id = ? AND client = ?", id, client)
        return str(rows[0][0]) if rows else None

    def name(self, client: str, name: str) -> tuple[str, bool] | None:
        """The id of the latest order to have this name, and whether any id was made from it."""
        if _rank(name) > self._highest_name(client):
            return None
        query = "SELECT id, made_id FROM names WHERE client = ? AND name = ?"
        rows = self._read(query, client, name)
        return (rows[0][0], bool(rows[0][1])) if rows else None

    def save_names(self, names: Sequence[tuple[str, str, str, bool]]) -> None:
        statement = (
            "INSERT INTO names VALUES {} ON CONFLICT (client, name)"
            " DO UPDATE SET id = excluded.id, made_id = max(made_id, excluded.made_id)"
        )
        self._insert(statement, names)
        for client, name, _, _ in names:
            if (rank := _rank(name)) > self._highest_name(client):
                self._highest_names[client] = rank

    def forget_old_names(self) -> None:
        """At the end of a day. The checkpoint has the names of the live orders."""
        self._write("DELETE FROM names WHERE id NOT IN (SELECT id FROM finished)")
        self._highest_names.clear()

    def save_finished(self, orders: Sequence[tuple[str, str, str | None, str]]) -> None:
        """Each is an order's id, its client, the client's name for it, and its state."""
        self._insert("INSERT OR REPLACE INTO finished VALUES {}", orders)
        oldest = f"(SELECT max(rowid) FROM finished) - {MOST_FINISHED}"
        self._write(f"DELETE FROM finished WHERE rowid <= {oldest}")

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
        self._queue(_ADD_MESSAGE, (client, number, bytearray(message)))  # quicker to bind

    def messages(self, client: str, first: int, most: int) -> Iterator[tuple[int, bytes]]:
        self._write_queued()
        query = "SELECT number, message FROM messages WHERE client = ? AND number >= ?"
        return iter(self._read(f"{query} ORDER BY number LIMIT ?", client, first, most))

    def forget_messages(self, client: str) -> None:
        self._write_queued()
        self._write("DELETE FROM messages WHERE client = ?", client)

    def every_message(self) -> Iterator[bytes]:
        """What is kept for resending, each client's in order."""
        self._write_queued()
        with layout.opening(self.path):
            for (message,) in self._db.execute(
                "SELECT message FROM messages ORDER BY client, number"
            ):
                yield message

    def commit(self) -> None:
        self._write_queued()
        for client, n in self._numbers.items():
            row = client, n.version, n.next_in, n.next_out
            self._write("INSERT OR REPLACE INTO sessions VALUES (?, ?, ?, ?)", *row)
        self._numbers.clear()
        if self._head != self._stored_head:
            self.save_fact("head", self._head.write())
            self._stored_head = self._head
        if self._db.in_transaction:
            self._read("COMMIT")
        self._has_committed = True

    def _highest_name(self, client: str) -> tuple[int, bytes]:
        """Most clients count upwards, and a name above all their others needs no look-up."""
        if client not in self._highest_names:
            size = "length(CAST(name AS BLOB))"
            longest = f"SELECT max({size}) FROM names WHERE client = ?1"
            query = f"SELECT max(name) FROM names WHERE client = ?1 AND {size} = ({longest})"
            self._highest_names[client] = _rank(self._read(query, client)[0][0] or "")
        return self._highest_names[client]

    def _migrate(self, found: int) -> None:
        """A new journal starts as an empty one of format 1."""
        for statement in layout.TO_FORMAT_2 if found else (*layout.FORMAT_1, *layout.TO_FORMAT_2):
            self._write(statement)
        last = self._read("SELECT coalesce(max(number), 0) FROM entries")[0][0]
        for entry in self.entries(0, last):
            if entry.number != self.length + 1:
                raise chain.damaged(self.path, f"entry {self.length + 1} is missing")
            if not (isinstance(entry.command, str) and isinstance(entry.events, str)):
                raise chain.damaged(self.path, f"entry {entry.number} is not text")
            self._head = self._head.after(entry)
            if not entry.number % _DIGEST_EVERY:
                self._write("UPDATE entries SET digest = ? WHERE number = ?", *self._head[::-1])
        for statement in layout.TRIGGERS:
            self._write(statement)
        self.save_fact("base", Link().write())
        self.save_fact("head", self._head.write())

    def _check(self) -> None:
        """Check the recent entries, or all of them if there is word of a change."""
        db, path = self._db, self.path
        start = chain.stored_link(db, path, "base")
        self._head = self._stored_head = chain.stored_link(db, path, "head")
        if self.fact("edited") == "messages":
            raise chain.damaged(path, "a message that was sent has been changed")
        if self._read("SELECT 1 FROM entries WHERE number > ? LIMIT 1", self.length):
            raise chain.damaged(path, f"there are entries after its last, {self.length}")
        triggers = self._read("SELECT count(*) FROM sqlite_master WHERE type = 'trigger'")[0][0]
        checkpoint = self._read("SELECT coalesce(max(number), 0) FROM checkpoint")[0][0]
        if not isinstance(checkpoint, int) or checkpoint < start.number:
            raise chain.damaged(path, "its checkpoint is missing")
        if triggers == len(layout.TRIGGERS) and not self.fact("edited"):
            query = "SELECT number, digest FROM entries WHERE number <= ? AND digest NOT NULL"
            found = self._read(
                f"{query} ORDER BY number DESC LIMIT 1", checkpoint - _CHECKED_BEHIND
            )
            start = Link(*found[0]) if found else start
        for _ in chain.checked(db, path, start, self._head):
            pass
        if self.fact("edited"):  # whatever was changed has been put back
            self._write("DELETE FROM facts WHERE name = 'edited'")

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

    def _queue(self, statement: str, row: Row) -> None:
        """Whatever reads or changes entries or messages must call `_write_queued` first."""
        rows = self._queued[statement]
        rows.append(row)
        if len(rows) >= _MOST_QUEUED:
            self._write_queued()

    def _write_queued(self) -> None:
        for statement, rows in self._queued.items():
            if rows:
                self._insert(statement, rows)
                rows.clear()

    def _write(self, statement: str, *values: object) -> None:
        if not self._db.in_transaction:
            self._read("BEGIN IMMEDIATE")
        self._read(statement, *values)

    def _insert(self, statement: str, rows: Sequence[Row]) -> None:
        """The statement has `{}` where its values go."""
        for start in range(0, len(rows), _ROWS_AT_ONCE):
            some = rows[start : start + _ROWS_AT_ONCE]
            places = ",".join([f"({','.join('?' * len(some[0]))})"] * len(some))
            self._write(statement.format(places), *itertools.chain.from_iterable(some))

    def _read(self, statement: str, *values: object) -> Sequence[Any]:
        try:
            return self._db.execute(statement, values).fetchall()
        except sqlite3.Error as error:
            code = getattr(error, "sqlite_errorcode", 0) & 0xFF
            if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_ERROR) and not self._has_committed:
                raise vk.InputError(f"the journal cannot be used: {error}", self.path) from None
            full = code in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR)
            problem = f"{error}; is the disk full?" if full else f"{error}."
            raise StoreError(f"{self.path}: the journal failed: {problem}") from error
