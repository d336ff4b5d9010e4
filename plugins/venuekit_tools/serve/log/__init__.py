"""The log of a served venue, on standard error."""

from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from venuekit_tools.serve.site import Site

OPTIONS: list[click.Option] = []


def attach(site: "Site", flags: dict[str, Any]) -> None:
    """Import what it needs here, so that `venuekit --help` stays quick."""
