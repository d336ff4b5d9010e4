"""The venue that a script asks for, by its `venue`, `plugins` and `set` lines."""

import re
from collections.abc import Iterable
from pathlib import Path

from venuekit.assembly import installed
from venuekit.assembly.loading import DEFAULT_VENUE, load_spec
from venuekit.assembly.spec import VenueSpec
from venuekit.assembly.venuefile import Place, Setting, parse_toml
from venuekit.script.cases import Header
from venuekit.text.errors import InputError


def spec_for_case(header: Header, venue: VenueSpec | None = None) -> VenueSpec:
    """The venue that a case asks for, or else `venue`; either way with the case's settings."""
    if venue is None:
        venue = requested_spec(header)
    return venue.setting(_set_lines(header))


def requested_spec(header: Header) -> VenueSpec:
    named, listed = header.given("venue"), header.given("plugins")
    number = header.number
    try:
        if named:
            number = named[-1].number
            name = named[-1].text.partition("#")[0].strip()[5:].strip().strip('"')
            spec = load_spec(name, Path(header.file).parent)
        else:
            spec = VenueSpec("custom") if listed else load_spec(DEFAULT_VENUE)
        for line in listed:
            number = line.number
            spec = spec.adding(map(str.lower, line.names), ours=installed.is_shipped(header.file))
        for line in header.given("without"):
            number = line.number
            for name in line.names:
                installed.entry_point(installed.PLUGINS, name.lower())
    except InputError as error:
        raise error.at(header.file, number) from None
    return spec


def _set_lines(header: Header) -> Iterable[Setting]:
    for line in header.given("set"):
        place = Place(header.file, line.number)
        text = " ".join(line.words[1:])
        for pair in re.split(r"\s+(?=[\w-]+\.[\w.-]+\s*=)", text):
            match = re.fullmatch(r"(?i:classes\.(\S+)\.)?([\w-]+)\.([\w-]+)\s*=\s*(\S.*)", pair)
            if match is None:
                raise place.error(
                    "write set PLUGIN.KEY=VALUE, or set classes.CLASS.PLUGIN.KEY=VALUE"
                )
            word = match[4].lower() if match[4].lower() in ("true", "false") else match[4]
            try:
                value = parse_toml(f"value = {word}")["value"]
            except InputError:
                value = word
            option_class = match[1] and match[1].upper()
            yield Setting(option_class, match[2].lower(), match[3].lower(), value, place)
