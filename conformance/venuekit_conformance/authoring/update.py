"""Rewriting a file's expected events from what the venue really does."""

import difflib
import os
import re
import shutil
from contextlib import suppress
from pathlib import Path

import click

import venuekit as vk
from venuekit.assembly.spec import VenueSpec
from venuekit.script.cases import read_cases
from venuekit.text.archives import compression_of
from venuekit.text.files import encoding_of
from venuekit_conformance.authoring.expected_events import corrections

_COLOURS = {"-": "red", "+": "green", "@": "cyan"}
_UNICODE = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be", "utf-8")  # longer marks first


def offer_update(path: Path, venue: VenueSpec | None) -> None:
    """Show what would change, and write it only if the user agrees."""
    if str(path) == "-" or (path.exists() and not path.is_file()):
        raise vk.InputError("--update needs a file to rewrite, not a stream")
    old = list(vk.TextFile(path))
    new = list(old)
    changes = [change for case in read_cases(old, str(path)) for change in corrections(case, venue)]
    for step, lines in reversed(changes):
        for line in reversed(step.expected):
            del new[line.number - 1]
        start = step.expected[0].number - 1 if step.expected else step.line.number
        new[start:start] = lines
    if new == old:
        return
    if kind := compression_of(path.read_bytes()):
        packed = "gzipped" if kind == "gzip" else f"compressed ({kind})"
        raise vk.InputError(f"a {packed} file cannot be updated; unpack it first", str(path))
    for text in difflib.unified_diff(old, new, str(path), str(path), lineterm=""):
        click.secho(text, fg=_COLOURS.get(text[:1]))
    try:
        agreed = click.confirm(f"Are these events right by the rule? Write them to {path}?")
    except click.Abort:
        agreed = False
        click.echo()
    if agreed:
        _rewrite(path, new)


def _rewrite(path: Path, lines: list[str]) -> None:
    """Keep the file's encoding, byte-order mark and line ending."""
    raw = path.read_bytes()
    mark, encoding = next(
        ((mark, name) for name in _UNICODE if raw.startswith(mark := "\ufeff".encode(name))),
        (b"", encoding_of(raw[:4]).removesuffix("-sig")),
    )
    ending = re.search(r"\r\n?|\n", raw.decode(encoding, "replace"))
    text = "".join(line + (ending[0] if ending else "\n") for line in lines)
    content = mark + text.encode(encoding)
    if encoding == "utf-8" and not mark and raw.decode(encoding, "ignore").encode() != raw:
        with suppress(UnicodeEncodeError):  # it mixed two encodings, and UTF-8 can hold both
            content = text.encode("cp1252")
    target = path.resolve()
    draft = target.with_name(f".{target.name}.new")
    try:
        draft.write_bytes(content)
        shutil.copymode(target, draft)
        os.replace(draft, target)
    except OSError as error:
        draft.unlink(missing_ok=True)
        raise vk.InputError(f"cannot be written: {error.strerror}", str(path)) from None
