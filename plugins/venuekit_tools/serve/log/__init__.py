"""The log of a served venue, on standard error."""

import sys
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, closing, redirect_stderr
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from venuekit_tools.serve.site import Site

OPTIONS: list[click.Option] = [
    click.Option(["--log-messages"], is_flag=True, help="Log every FIX message, less passwords.")
]


def attach(site: "Site", flags: dict[str, Any]) -> None:
    from venuekit_tools.serve.log.lines import MessageLog, SessionLog
    from venuekit_tools.serve.log.spool import Spool

    if sys.stderr is None:  # it was closed before we started
        return
    spool = Spool(sys.stderr)
    site.acceptor.tell((MessageLog if flags.get("log_messages") else SessionLog)(spool.write))

    @asynccontextmanager
    async def spooling() -> AsyncIterator[None]:
        # Warnings go the same way, or one would stall on a pipe that the log has filled.
        spool.start()
        with closing(spool), redirect_stderr(spool):
            yield

    site.server.companions.append(spooling)
