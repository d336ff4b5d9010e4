"""`venuekit export`."""

import sys

import click

from venuekit_tools.journal import store


@click.command()
@click.argument("journal")
def export(journal: str) -> None:
    """Print a journal as a script, with the events that it stored."""
    sys.stdout.writelines(f"{line}\n" for line in store.export(journal))
