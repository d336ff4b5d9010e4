"""Shorthand that several test files share."""

import codecs
import gzip

import venuekit as vk

# Ways in which the same text reaches the disk.
SAVED_AS = {
    "utf-8": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "joined-boms": lambda text: b"".join(x.encode("utf-8-sig") for x in text.splitlines(True)),
    "utf-16-le": lambda text: codecs.BOM_UTF16_LE + text.encode("utf-16-le"),
    "utf-16-be": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "utf-16-unmarked": lambda text: text.encode("utf-16-le"),
    "windows-1252": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "no-last-newline": lambda text: text.rstrip().encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
}


def listed(*plugins):
    """The smallest venue with these plugins, with XYZ and then ABC listed."""
    venue = vk.Venue.of(*plugins)
    venue.run("series XYZ\nseries ABC")
    return venue


def play(venue, *lines):
    """The events that these script lines cause, as text."""
    return [vk.to_text(event) for event in venue.run("\n".join(lines))]


def trades(venue, *lines):
    return [line for line in play(venue, *lines) if line.startswith("traded")]


def flag(*names):
    return tuple(vk.Instruction(name, "For a test.") for name in names)
