"""A fault that a search found, written as a case and saved."""

import os
import re
from collections.abc import Iterator
from itertools import chain, count
from pathlib import Path

import venuekit as vk
from venuekit.assembly.spec import VenueSpec
from venuekit_conformance.exploring.explorer import Fault
from venuekit_conformance.laws.statutes import LAWS

BEGINS = r"title Found (with seed|by an exhaustive search)"


def _directives(spec: VenueSpec, name: str | None) -> Iterator[str]:
    """The header that asks for a venue: by its name or file, or else part by part."""
    if name is not None:
        yield f"venue {os.path.abspath(name) if os.path.isfile(name) else name}"
    else:
        yield from spec.directives()


def as_case(fault: Fault, spec: VenueSpec, venue: str | None, title: str) -> Iterator[str]:
    """The fault as a script. Its events are the venue's, so they may show the fault themselves."""
    language = vk.Venue(spec).language
    yield f"title {title}"
    yield from _directives(spec, venue)
    if laws := [law for law in LAWS if f"({law})" in fault.kind]:
        yield f"rules {laws[0]}"
    yield ""
    for command, events in fault.steps:
        yield language.write(command)
        yield from (f"  {vk.to_text(event)}" for event in events)
    yield from (f"# {line}" for problem in fault.problems for line in problem.splitlines())


def save(script: str, path: str, force: bool) -> None:
    with vk.Outputs(force=force) as outputs:
        if (draft := outputs.draft(path, BEGINS, "--out")) is not None:
            draft.write_text(script, "utf-8", "backslashreplace")


def unused_name(stem: str) -> str:
    folder, name = os.path.split(stem)
    stem = os.path.join(folder, re.sub(r"[^\w.-]", "_", name))
    names = chain([f"{stem}.vk"], (f"{stem}-{number}.vk" for number in count(2)))
    return next(name for name in names if not Path(name).exists())
