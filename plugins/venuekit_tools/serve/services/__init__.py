"""What a client may ask for besides orders: market data, lists, and mass actions."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from venuekit_tools.serve.site import Site

OPTIONS: list[click.Option] = [
    click.Option(
        ["--drop-copy"],
        metavar="ID",
        multiple=True,
        help="A client that is sent a copy of the others' reports, and may not trade. Repeat it.",
    ),
    click.Option(
        ["--drop-copy-of"],
        metavar="ID=CLIENT",
        multiple=True,
        help="Limit a drop copy to this client's reports. Repeat it.",
    ),
    click.Option(
        ["--cancel-on-disconnect"],
        is_flag=True,
        help="Cancel a client's orders and quotes when its session ends.",
    ),
    click.Option(["--keep-gtc"], is_flag=True, help="A disconnect leaves GTC and GTD orders."),
]


def check(flags: dict[str, Any], clients: Sequence[str]) -> None:
    from venuekit_tools.serve.services.drop_copy import copied_clients

    copied_clients(clients, flags.get("drop_copy", ()), flags.get("drop_copy_of", ()))
    if flags.get("keep_gtc") and not flags.get("cancel_on_disconnect"):
        raise click.UsageError("--keep-gtc needs --cancel-on-disconnect")


def attach(site: "Site", flags: dict[str, Any]) -> None:
    """It imports what it needs here, so that `venuekit --help` stays quick."""
    from venuekit_tools.serve.services import drop_copy
    from venuekit_tools.serve.services.disconnects import CancelOnDisconnect
    from venuekit_tools.serve.services.market_data import MarketData
    from venuekit_tools.serve.services.mass_actions import MassActions
    from venuekit_tools.serve.services.resends import Resends
    from venuekit_tools.serve.services.securities import SecurityLists
    from venuekit_tools.serve.services.trading_status import TradingStatus

    site.acceptor.tell(MarketData(site))
    site.acceptor.tell(TradingStatus(site))
    SecurityLists(site)
    MassActions(site)
    Resends(site)
    drop_copy.attach(site, flags.get("drop_copy", ()), flags.get("drop_copy_of", ()))
    if flags.get("cancel_on_disconnect"):
        site.acceptor.tell(CancelOnDisconnect(site, keep_gtc=bool(flags.get("keep_gtc"))))
