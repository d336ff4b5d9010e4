"""A served venue with all its parts, which the optional features attach themselves to."""

import asyncio
import os
import signal
import ssl
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from functools import partial

import click
from attrs import frozen

import venuekit as vk
from venuekit_tools.journal.store import Journal
from venuekit_tools.journal.venue import JournalledVenue
from venuekit_tools.serve.fix.gateway import Gateway
from venuekit_tools.serve.fix.session import Acceptor, Limits
from venuekit_tools.serve.server import Server, say


@frozen
class Site:
    comp_id: str
    clients: Sequence[str]
    journalled: JournalledVenue
    gateway: Gateway
    acceptor: Acceptor
    server: Server

    def serve(self, host: str, port: int, tls: ssl.SSLContext | None = None) -> None:
        """Return once it has been stopped, and all is stored."""
        asyncio.run(self._serve(host, port, tls))
        self.journalled.checkpoint()
        self.journalled.journal.commit()

    async def _serve(self, host: str, port: int, tls: ssl.SSLContext | None) -> None:
        """A closed terminal stops it between two commands, as Ctrl-C does. Not so under `nohup`."""
        if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
            asyncio.get_running_loop().add_signal_handler(signal.SIGHUP, self.acceptor.stop)
        await self.server.serve(host, port, tls)


@contextmanager
def open_site(
    path: str,
    make_venue: Callable[[], vk.Venue],
    setup: Sequence[vk.Command],
    comp_id: str,
    passwords: Mapping[str, str | None],
    limits: Limits = Limits(),  # noqa: B008 (it is frozen)
    *,
    change_venue: bool = False,
) -> Iterator[Site]:
    """`passwords` has each client that may log on. A failed start leaves no new journal."""
    was_there, journal, server = os.path.lexists(path), Journal(path), None
    is_new = not (was_there or journal.length)
    try:
        with closing(journal):
            journalled, warn = JournalledVenue(make_venue, journal), partial(say, error=True)
            gateway = Gateway(journalled, setup, warn, change_venue=change_venue)
            if absent := gateway.clients() - passwords.keys():
                problem = f"{min(absent)} has live orders, so it must be a --client"
                raise vk.InputError(problem, path)
            acceptor = Acceptor(comp_id, passwords, journal, limits)
            server = Server(gateway, acceptor)
            yield Site(comp_id, list(passwords), journalled, gateway, acceptor, server)
    except (vk.InputError, vk.PluginError, click.ClickException):
        if is_new and not (
            server and server.port
        ):  # it never listened, so it holds only the set-up
            for suffix in "", "-wal", "-shm", "-lock":
                with suppress(OSError):
                    os.remove(path + suffix)
        raise
