"""Writing a command's output files: whole or not at all, and over nothing that the user made."""

import os
import re
import shutil
import sys
import tempfile
from collections.abc import Iterable
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from types import TracebackType

from venuekit.text.errors import InputError

_HEAD = 65_536  # bytes of a file that tell what kind it is


class Outputs:
    """Use it in a `with`. Drafts take their places at its end, unless it ends in an exception.

    None of the `inputs` is ever replaced, even with `force`. Among them, `-` is standard input.
    """

    PAGE = r"(?s)<!doctype html>.*? · venuekit</title>"  # how each of venuekit's pages begins

    def __init__(self, inputs: Iterable[str | None] = (), *, force: bool = False) -> None:
        self._force = force
        self._taken = {_identity(path) for path in inputs if path}
        self._folders = ExitStack()
        self._finishing = ExitStack()

    def __enter__(self) -> "Outputs":
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: object, trace: TracebackType | None
    ) -> None:
        with self._folders:
            if kind is None:
                self._finishing.close()

    def draft(self, path: str | None, begins: str, flag: str) -> Path | None:
        """Where to write what is meant for `path`, which `flag` gave. None if it gave none.

        A file that is there is replaced only if it is empty, or if it is an earlier output of
        this kind: one whose start matches the regular expression `begins`.
        """
        if path is None:
            return None
        target = Path(os.path.realpath(path))
        if path in ("", "-"):
            raise InputError(f"{flag} needs a file's name, not {path!r}")
        if target.is_dir() or not target.parent.is_dir():
            problem = "it is a folder" if target.is_dir() else "there is no folder for it"
            raise InputError(f"{flag} cannot be written: {problem}", path)
        is_stream = os.path.exists(path) and not os.path.isfile(path)  # a pipe must stay one
        if not is_stream:
            self._check_replaceable(path, begins, flag)
        beside = None if is_stream else target.parent
        folder = tempfile.TemporaryDirectory(prefix=".venuekit-", dir=beside)
        draft = Path(self._folders.enter_context(folder), "draft")
        finish = partial(_pour, draft, path) if is_stream else partial(_move, draft, target)
        self._finishing.callback(finish)
        return draft

    def _check_replaceable(self, path: str, begins: str, flag: str) -> None:
        if _identity(path) in self._taken:
            problem = (
                f"{flag} would overwrite a file that is already named as an input or an output"
            )
            raise InputError(problem, path)
        self._taken.add(_identity(path))
        if self._force or not os.path.exists(path):
            return
        with open(path, "rb") as existing:
            head = existing.read(_HEAD).decode("utf-8-sig", "replace")
        if head and not re.match(begins, head):
            problem = (
                f"{flag} would overwrite this file, which is not an earlier output of its kind"
            )
            raise InputError(f"{problem}; choose another name, or add --force", path)


def _identity(path: str) -> object:
    """The same for each of a file's names and links, whether or not it exists yet."""
    with suppress(OSError, ValueError):
        status = os.fstat(sys.stdin.fileno()) if path == "-" else os.stat(path)
        return status.st_dev, status.st_ino
    return os.path.realpath(path)


def _move(draft: Path, target: Path) -> None:
    if not draft.exists():
        return
    if target.exists():
        shutil.copymode(target, draft)
        with suppress(OSError, AttributeError):  # only some users and systems can keep the owner
            os.chown(draft, target.stat().st_uid, target.stat().st_gid)
    os.replace(draft, target)


def _pour(draft: Path, stream: str) -> None:
    if draft.exists():
        with draft.open("rb") as written, open(stream, "wb") as out:
            shutil.copyfileobj(written, out)
