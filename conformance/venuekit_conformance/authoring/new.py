"""`venuekit new`."""

import shlex
from pathlib import Path

import click

from venuekit_conformance.authoring.project import write_project


@click.command()
@click.argument("name")
def new(name: str) -> None:
    """Write a plugin project, with a small working rule and its suite, in the folder NAME."""
    folder = Path(name)
    name, paths = write_project(folder)
    for path in paths:  # only now, or a closed pipe would leave half a project
        click.echo(f"wrote {path}")
    steps = f"cd {shlex.quote(str(folder))}", "pip install -e '.[test]'", f"venuekit conform {name}"
    click.echo("\n  ".join(["\nNext:", *steps, "pytest"]))
