"""`venuekit export` and `venuekit archive`."""

import sys

import click

from venuekit_tools.journal.archive import archive as move_old_days
from venuekit_tools.journal.export import export as script_of
from venuekit_tools.journal.records import StoreError


@click.command()
@click.argument("journal")
@click.option(
    "--archive", "moved", metavar="FILE", multiple=True, help="An archive that has moved."
)
@click.option("--recent", is_flag=True, help="Leave out what has been archived.")
def export(journal: str, moved: tuple[str, ...], recent: bool) -> None:
    """Print a journal, or an archive, as a script with the events that it stored."""
    sys.stdout.writelines(f"{line}\n" for line in script_of(journal, moved, recent=recent))


@click.command()
@click.argument("journal")
@click.argument("out")
@click.option("--keep-days", type=click.IntRange(0), metavar="N", help="Leave the last N days.")
@click.option("--all", "everything", is_flag=True, help="Move all that a restart does not need.")
def archive(journal: str, out: str, keep_days: int | None, everything: bool) -> None:
    """Move the finished days of a stopped server's JOURNAL into the new file OUT."""
    if everything and keep_days is not None:
        raise click.UsageError("give --all or --keep-days, not both")
    try:
        first, last = move_old_days(journal, out, None if everything else keep_days or 0)
    except StoreError as error:
        raise click.ClickException(str(error)) from None
    click.echo(f"moved entries {first:,} to {last:,} into {out}")
