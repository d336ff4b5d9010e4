"""Data dictionaries of all that the server sends and takes, in the XML that QuickFIX reads."""

from pathlib import Path

VERSIONS = "4.4", "4.2"


def dictionary_path(version: str = "4.4") -> Path:
    """The shipped file for `4.4` or `4.2`, which may also be written as a BeginString."""
    if (number := version.removeprefix("FIX.")) not in VERSIONS:
        raise ValueError(f"there is no dictionary for FIX {number}, only for 4.4 and 4.2")
    return Path(__file__).with_name(f"venuekit-FIX{number.replace('.', '')}.xml")
