"""Rewriting a file's expected events from what the venue really does."""

import codecs
import difflib
import os
import shutil
from collections.abc import Iterator
from pathlib import Path

import click

import venuekit as vk
from venuekit.assembly import recipe
from venuekit.assembly.recipe import Recipe
from venuekit.files import encoding_of
from venuekit.script.cases import Case, Step, read_cases
from venuekit_conformance import expectation
from venuekit_conformance.checker import Checker, InvariantError
from venuekit_conformance.runner import why_not

_COLOURS = {"-": "red", "+": "green", "@": "cyan"}


def offer_update(path: Path, venue: Recipe | None) -> None:
    """Show what would change, and write it only if the user agrees."""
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
            yield step, [_line(step, event) for event in events]


def _line(step: Step, event: vk.Event) -> str:
    """A line that was already right keeps its spelling, rules and comment."""
    kept = (line.text for line in step.expected if expectation.agrees(line, event))
    return next(kept, f"  {vk.to_text(event)}")


def _rewrite(path: Path, lines: list[str]) -> None:
    """Keep the file's line endings, and its encoding if that is UTF-16 or has a mark."""
    raw = path.read_bytes()
    if raw.startswith(b"\x1f\x8b"):
        raise vk.InputError("a gzipped file cannot be updated; unpack it first", str(path))
    encoding = encoding_of(raw[:4])
    if encoding == "utf-8-sig" and not raw.startswith(codecs.BOM_UTF8):
        encoding = "utf-8"
    ending = "\r\n" if "\r\n" in raw.decode(encoding, "replace") else "\n"
    target = path.resolve()
    draft = target.with_name(f".{target.name}.new")
    draft.write_bytes("".join(line + ending for line in lines).encode(encoding))
    shutil.copymode(target, draft)
    os.replace(draft, target)
