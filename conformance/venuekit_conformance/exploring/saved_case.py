"""A fault that the explorer found, written as a case."""

import os
from collections.abc import Iterator

import venuekit as vk
from venuekit.assembly.spec import VenueSpec
from venuekit_conformance.exploring.explorer import Fault
from venuekit_conformance.laws.statutes import LAWS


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
