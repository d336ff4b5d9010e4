"""Agents that quote and trade in a served venue."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import click

import venuekit as vk

if TYPE_CHECKING:
    from venuekit_tools.serve.site import Site

PREFIX = "house."  # of each agent's firm and order ids

OPTIONS = [
    click.Option(
        ["--liquidity"], is_flag=True, help="Add agents who quote, trade and answer auctions."
    )
]


def check(flags: dict[str, Any], clients: Sequence[str]) -> None:
    if flags["liquidity"] and (clash := [name for name in clients if name.startswith(PREFIX)]):
        raise vk.InputError(f"with --liquidity, a name like {clash[0]} is kept for the agents")


def attach(site: "Site", flags: dict[str, Any]) -> None:
    if flags["liquidity"]:
        from venuekit_tools.serve.liquidity.house import House

        site.server.companions.append(House(site).trading)
