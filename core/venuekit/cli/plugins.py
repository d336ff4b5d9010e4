"""`venuekit plugins`."""

import inspect
from collections.abc import Iterator

import click

from venuekit.assembly import installed
from venuekit.text.errors import InputError


def _details(plugin: installed.PluginClass) -> Iterator[tuple[str, list[str]]]:
    yield "rules", [rule.id for rule in plugin.rules]
    yield "requires", list(plugin.requires)
    yield "instructions", [word.usage for word in plugin.instructions if not word.internal]
    yield "commands", [form.keyword for form, _ in plugin.commands()]


@click.command()
def plugins() -> None:
    """List the installed plugins and venues."""
    for name in installed.names(installed.PLUGINS):
        try:
            plugin = installed.plugin(name)
            source = installed.entry_point(installed.PLUGINS, name).dist
        except InputError as error:
            click.echo(
                f"{click.style(name, bold=True)}  {click.style(f'broken: {error}', fg='red')}"
            )
            continue
        summary = inspect.cleandoc(plugin.__doc__ or "").partition("\n")[0]
        origin = (
            f" [{source.name} {source.version}]" if source and source.name != "venuekit" else ""
        )
        click.echo(f"{click.style(name, bold=True)}{origin}  {summary}")
        for label, words in _details(plugin):
            if words:
                click.echo(f"    {click.style(f'{label}:', dim=True)} {' '.join(words)}")
    click.echo(f"\nvenues: {' '.join(installed.names(installed.VENUES))}")
