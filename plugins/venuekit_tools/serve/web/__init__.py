"""A live page of a served venue."""

from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from venuekit_tools.serve.site import Site

OPTIONS: list[click.Option] = [
    click.Option(
        ["--web"],
        type=click.IntRange(0, 65535),
        metavar="PORT",
        help="Serve a live page on loopback. 0 takes any free port.",
    )
]


def attach(site: "Site", flags: dict[str, Any]) -> None:
    """Import what it needs here, so that `venuekit --help` stays quick."""
    if (port := flags.get("web")) is None:
        return
    if find_spec("aiohttp") is None:
        raise click.ClickException("the live page needs aiohttp: pip install 'venuekit[web]'")
    from venuekit_tools.serve.web.activity import Activity
    from venuekit_tools.serve.web.listener import bind, listening
    from venuekit_tools.serve.web.routes import Routes

    sock = bind(port)  # now, so that a port in use stops the server before any client is let in
    activity = Activity(site.journalled, site.gateway.orders, agents=bool(flags.get("liquidity")))
    site.gateway.watchers.append(activity.applied)
    site.acceptor.tell(activity)
    routes = Routes(site, activity, sock.getsockname()[1])
    site.server.companions.append(lambda: listening(sock, routes))
