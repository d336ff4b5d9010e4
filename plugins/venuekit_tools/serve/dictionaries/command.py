"""`venuekit dictionary`."""

import click

from venuekit_tools.serve.dictionaries import VERSIONS, dictionary_path


@click.command()
@click.argument("version", type=click.Choice(VERSIONS), default=VERSIONS[0])
@click.option("--path", is_flag=True, help="Print where the file is instead.")
def dictionary(version: str, path: bool) -> None:
    """Print the server's FIX data dictionary, for QuickFIX and engines like it."""
    file = dictionary_path(version)
    click.echo(file if path else file.read_text(encoding="utf-8").rstrip("\n"))
