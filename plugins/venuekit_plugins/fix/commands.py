"""`venuekit serve` and `venuekit export`."""

import sys
from collections.abc import Callable
from contextlib import closing
from functools import partial

import click

import venuekit as vk
from venuekit_plugins.fix import journal as journals


def _setup(path: str | None, name: str | None) -> tuple[Callable[[], vk.Venue], list[vk.Command]]:
    """How to make the venue, and the commands that start it off."""
    if path is not None:
        source = vk.TextFile(path)
        scripts = vk.read_scripts(source, source.name)
        if (script := next(scripts, None)) is not None:
            commands = list(script.commands(script.venue(name)))
            if (second := next(scripts, None)) is not None:
                raise vk.InputError(
                    "a set-up script is one case, and here is another", path, second.line
                )
            return script.venue(name).fresh, commands
    return vk.Venue.load(name or "edgx").fresh, []


@click.command()
@click.option(
    "--venue", "name", metavar="V", help="A name or file. By default, the set-up script's."
)
@click.option(
    "--setup", metavar="FILE", help="A script that lists the series, run once at the start."
)
@click.option("--port", type=click.IntRange(0, 65535), required=True, help="0 takes any free one.")
@click.option("--journal", "path", metavar="FILE", required=True, help="Made if it is not there.")
@click.option(
    "--comp-id", metavar="ID", default="VENUE", show_default=True, help="The venue's own."
)
@click.option("--client", "clients", metavar="ID", multiple=True, required=True, help="Repeat it.")
@click.option(
    "--host", default="127.0.0.1", show_default=True, help="Beyond loopback needs passwords."
)
@click.option("--passwords", metavar="FILE", help="Lines of CLIENT=PASSWORD.")
@click.option("--tls-cert", metavar="FILE", help="Accept only TLS, with this PEM certificate.")
@click.option("--tls-key", metavar="FILE", help="Its key, if that is in another file.")
@click.option(
    "--max-rate", type=click.IntRange(1), metavar="N", help="Messages a second, each client."
)
@click.option("--max-connections", type=click.IntRange(1), metavar="N")
def serve(
    name: str | None,
    setup: str | None,
    port: int,
    path: str,
    comp_id: str,
    clients: tuple[str, ...],
    host: str,
    passwords: str | None,
    tls_cert: str | None,
    tls_key: str | None,
    max_rate: int | None,
    max_connections: int | None,
) -> None:
    """Serve a venue over FIX 4.4 and 4.2, with a journal that survives a crash.

    Script commands typed on standard input go to the venue too.
    """
    import asyncio

    from venuekit_plugins.fix import access
    from venuekit_plugins.fix.gateway import Gateway
    from venuekit_plugins.fix.keeper import Keeper
    from venuekit_plugins.fix.server import Server, say
    from venuekit_plugins.fix.session import Acceptor, Limits, StoreError

    access.check_comp_id(comp_id)
    allowed, tls = access.passwords(clients, passwords, host), access.tls(tls_cert, tls_key)
    usual = Limits()
    limits = Limits(
        connections=max_connections or max(usual.connections, 2 * len(clients)),
        messages_per_second=max_rate or usual.messages_per_second,
    )
    make_venue, commands = _setup(setup, name)
    try:
        with closing(journals.Journal(path)) as journal:
            gateway = Gateway(Keeper(make_venue, journal), commands, partial(say, error=True))
            if absent := gateway.clients() - allowed.keys():
                raise vk.InputError(
                    f"{min(absent)} has live orders, so it must be a --client", path
                )
            server = Server(gateway, Acceptor(comp_id, allowed, journal, limits))
            asyncio.run(server.serve(host, port, tls))
    except StoreError as error:
        raise click.ClickException(
            f"{error} Nothing that was not stored has been acknowledged."
        ) from None


@click.command()
@click.argument("journal")
def export(journal: str) -> None:
    """Print a journal as a script, with the events that it stored."""
    sys.stdout.writelines(f"{line}\n" for line in journals.export(journal))
