"""A served venue with all its parts, which the optional features attach themselves to."""

import asyncio
import ssl
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from functools import partial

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
        asyncio.run(self.server.serve(host, port, tls))
        self.journalled.checkpoint()
        self.journalled.journal.commit()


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
    """`passwords` has each client that may log on."""
    with closing(Journal(path)) as journal:
        journalled, warn = JournalledVenue(make_venue, journal), partial(say, error=True)
        gateway = Gateway(journalled, setup, warn, change_venue=change_venue)
        if absent := gateway.clients() - passwords.keys():
            raise vk.InputError(f"{min(absent)} has live orders, so it must be a --client", path)
        acceptor = Acceptor(comp_id, passwords, journal, limits)
        yield Site(
            comp_id, list(passwords), journalled, gateway, acceptor, Server(gateway, acceptor)
        )
