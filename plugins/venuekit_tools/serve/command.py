"""`venuekit serve`."""

import os
from functools import partial
from tempfile import TemporaryDirectory
from typing import Any

import click

from venuekit_tools.serve import day, demo, liquidity, log, services, web
from venuekit_tools.serve.setup import read_setup

FEATURES = (log, services, day, liquidity, web)
CHECKS = (services.check, day.check, liquidity.check)  # of flags, before the journal is opened


@click.command(params=[option for feature in FEATURES for option in feature.OPTIONS])
@click.option(
    "--venue", "name", metavar="V", help="A name or file. By default, the set-up script's."
)
@click.option(
    "--setup", metavar="FILE", help="A script that lists the series, run once at the start."
)
@click.option("--port", type=click.IntRange(0, 65535), help="0 takes any free one.")
@click.option("--journal", "path", metavar="FILE", help="Made if it is not there.")
@click.option(
    "--comp-id", metavar="ID", default="VENUE", show_default=True, help="The venue's own."
)
@click.option("--client", "clients", metavar="ID", multiple=True, help="Repeat it.")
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
@click.option("--change-venue", is_flag=True, help="Carry the journal over to another venue.")
@click.option(
    "--demo", "is_demo", is_flag=True, help="Start a made-up market that needs no other flag."
)
def serve(
    name: str | None,
    setup: str | None,
    port: int | None,
    path: str | None,
    comp_id: str,
    clients: tuple[str, ...],
    host: str,
    passwords: str | None,
    tls_cert: str | None,
    tls_key: str | None,
    max_rate: int | None,
    max_connections: int | None,
    change_venue: bool,
    is_demo: bool,
    **flags: Any,
) -> None:
    """Serve a venue over FIX 4.4 and 4.2, with a journal that survives a crash.

    Script commands typed on standard input go to the venue too.
    """
    from venuekit_tools.serve import access
    from venuekit_tools.serve.fix.session import Limits, StoreError
    from venuekit_tools.serve.server import say
    from venuekit_tools.serve.site import open_site

    if is_demo:
        setup, clients = setup or demo.SETUP, clients or demo.CLIENTS
        port = demo.usual_port(demo.FIX_PORT) if port is None else port
        if path is None:
            scratch = click.get_current_context().with_resource(
                TemporaryDirectory(prefix="venuekit-")
            )
            path = os.path.join(scratch, "demo.db")
        flags["liquidity"] = True
        if flags.get("web") is None and demo.has_web():
            flags["web"] = demo.usual_port(demo.WEB_PORT)
        elif flags.get("web") is None:
            say(demo.NO_PAGE, error=True)
    if port is None or path is None or not clients:
        missing = "--port" if port is None else "--journal" if path is None else "--client"
        raise click.UsageError(f"Missing option '{missing}'. To try a made-up market, give --demo.")
    if not (traders := [name for name in dict.fromkeys(clients) if name not in flags["drop_copy"]]):
        raise click.UsageError("every --client is a --drop-copy, so nobody could trade")
    clients = tuple(dict.fromkeys([*clients, *flags["drop_copy"]]))
    access.check_comp_id(comp_id)
    for check in CHECKS:
        check(flags, clients)
    allowed, tls = access.passwords(clients, passwords, host), access.tls(tls_cert, tls_key)
    usual = Limits()
    limits = Limits(
        connections=max_connections or max(usual.connections, 2 * len(clients)),
        messages_per_second=max_rate or usual.messages_per_second,
    )
    make_venue, commands = read_setup(setup, name)
    try:
        terms = make_venue, commands, comp_id, allowed, limits
        with open_site(path, *terms, change_venue=change_venue) as site:
            for feature in FEATURES:
                feature.attach(site, flags)
            if is_demo:
                site.server.companions.append(partial(demo.welcome, site, host, traders))
            site.serve(host, port, tls)
    except StoreError as error:
        raise click.ClickException(
            f"{error} Nothing that was not stored has been acknowledged."
        ) from None
