"""Agents that quote and trade in a served venue."""

from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from venuekit_tools.serve.site import Site

OPTIONS = [
    click.Option(
        ["--liquidity"], is_flag=True, help="Add agents who quote, trade and answer auctions."
    )
]


def attach(site: "Site", flags: dict[str, Any]) -> None:
    if flags["liquidity"]:
        from venuekit_tools.serve.liquidity.house import House

        site.server.companions.append(House(site).trading)
