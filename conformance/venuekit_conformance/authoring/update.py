"""Rewriting a file's expected events from what the venue really does."""

import difflib
import os
import re
import shutil
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

import click

import venuekit as vk
from venuekit.assembly import recipe
from venuekit.assembly.recipe import Recipe
from venuekit.files import encoding_of
from venuekit.script.cases import Case, Line, Step, read_cases
from venuekit.script.events import name_of
from venuekit_conformance import expectation
from venuekit_conformance.checker import Checker, InvariantError
from venuekit_conformance.runner import why_not

_COLOURS = {"-": "red", "+": "green", "@": "cyan"}
_COMMENT = re.compile(r'(?:"(?:[^"\\]|\\.)*"|[^"#])*?(\s*#.*)')
_UNICODE = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be", "utf-8")  # longer marks first


def offer_update(path: Path, venue: Recipe | None) -> None:
    """Show what would change, and write it only if the user agrees."""
    if str(path) == "-" or (path.exists() and not path.is_file()):
        raise vk.InputError("--update needs a file to rewrite, not a stream")
    old = list(vk.TextFile(path))
    new = list(old)
    changes = [change for case in read_cases(old, str(path)) for change in _changes(case, venue)]
    for step, lines in reversed(changes):
        for line in reversed(step.expected):
            del new[line.number - 1]
        start = step.expected[0].number - 1 if step.expected else step.line.number
        new[start:start] = lines
    if new == old:
        return
    if path.read_bytes().startswith(b"\x1f\x8b"):
        raise vk.InputError("a gzipped file cannot be updated; unpack it first", str(path))
    for text in difflib.unified_diff(old, new, str(path), str(path), lineterm=""):
        click.secho(text, fg=_COLOURS.get(text[:1]))
    try:
        agreed = click.confirm(f"Are these events right by the rule? Write them to {path}?")
    except click.Abort:
        agreed = False
        click.echo()
    if agreed:
        _rewrite(path, new)


def _changes(case: Case, venue: Recipe | None) -> Iterator[tuple[Step, list[str]]]:
    """A case that breaks an invariant is left as it is: no expectation would make it right."""
    if venue is not None and why_not(case.header, venue):
        return
    checker = Checker(vk.Venue(recipe.for_case(case.header, venue)))
    try:
        results = [(step, checker.apply(step.read(checker.venue.language))) for step in case.steps]
    except (InvariantError, vk.PluginError):
        return
    for step, events in results:
        if (step.expected or not step.given) and not expectation.all_agree(step.expected, events):
            yield step, list(_lines(step, events))


def _lines(step: Step, events: list[vk.Event]) -> Iterator[str]:
    """A line that was right stays as written. One that is corrected keeps its comment."""
    spare = list(step.expected)
    kept = [_take(spare, partial(expectation.agrees, event=event)) for event in events]
    for event, line in zip(events, kept, strict=True):
        if line is not None:
            yield line.text
        else:
            yield _corrected(_take(spare, partial(_same_kind, event=event)), event)


def _take(lines: list[Line], wanted: Callable[[Line], bool]) -> Line | None:
    index = next((index for index, line in enumerate(lines) if wanted(line)), None)
    return None if index is None else lines.pop(index)


def _same_kind(line: Line, event: vk.Event) -> bool:
    return line.words[0].lower() == name_of(type(event))


def _corrected(old: Line | None, event: vk.Event) -> str:
    """A line that checked rules still does: those that hold, or else the event's own."""
    text = f"  {vk.to_text(event)}"
    if old is None:
        return text
    checked = expectation.parts(old)[1]
    cited = list(dict.fromkeys(event.rules)) if checked else []
    if rules := [rule for rule in cited if rule.upper() in checked] or cited:
        text += f" [{' '.join(rules)}]"
    comment = _COMMENT.fullmatch(old.text)
    return text + (comment[1] if comment else "")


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
