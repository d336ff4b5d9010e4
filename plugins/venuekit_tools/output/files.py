"""Writing a user's output files: whole, and never over an input."""

import os
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import venuekit as vk


def refuse_overwriting(inputs: Iterable[str | None], outputs: Iterable[str | None]) -> None:
    taken = {os.path.realpath(path) for path in inputs if path}
    for path in filter(None, outputs):
        if path == "-":
            raise vk.InputError("an output needs a file's name, not -")
        if os.path.realpath(path) in taken:
            raise vk.InputError("this file is already named as an input or an output", path)
        taken.add(os.path.realpath(path))


@contextmanager
def atomic_write(path: str) -> Iterator[Path]:
    """A draft beside `path`, which takes its place only if all goes well."""
    target = Path(os.path.realpath(path))
    if target.is_dir() or not target.parent.is_dir():
        raise vk.InputError("cannot be written: it is a folder, or its folder is missing", path)
    if os.path.exists(path) and not os.path.isfile(path):  # such as a pipe, which must stay one
        with tempfile.TemporaryDirectory() as folder, open(path, "wb") as out:
            yield Path(folder, "draft")
            out.write(Path(folder, "draft").read_bytes())
        return
    with tempfile.TemporaryDirectory(prefix=".venuekit-", dir=target.parent) as folder:
        yield Path(folder, "draft")
        os.replace(Path(folder, "draft"), target)
