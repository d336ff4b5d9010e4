"""`--cancel-on-disconnect`: a client that is not logged on has no orders."""

from collections.abc import AsyncIterator, Iterable
from contextlib import asynccontextmanager
from functools import partial

import venuekit as vk
from venuekit_tools.serve.fix.client_orders import ClientOrder
from venuekit_tools.serve.fix.session.ports import Witness
from venuekit_tools.serve.services.mass_actions import cancel_each
from venuekit_tools.serve.site import Site


class CancelOnDisconnect(Witness):
    def __init__(self, site: Site, *, keep_gtc: bool) -> None:
        self._site = site
        self._keep_gtc = keep_gtc
        site.server.companions.insert(0, self._at_start)  # before any that lets a client in
        site.gateway.watchers.append(self._after_command)

    def logged_off(self, client: str, why: str) -> None:
        self._cancel_now(self._site.gateway.orders.live(client))

    @asynccontextmanager
    async def _at_start(self) -> AsyncIterator[None]:
        """A crash ended every session, with no chance to cancel."""
        for client in sorted(self._site.gateway.clients()):
            self._cancel_now(self._site.gateway.orders.live(client))
        yield

    def _after_command(self, command: vk.Command, events: list[vk.Event]) -> None:
        """An order that a gate delayed may arrive after its client has gone."""
        if any(isinstance(event, vk.CommandResumed) for event in events):
            present = self._site.acceptor.logged_on()
            ids = (event.id for event in events if isinstance(event, vk.Accepted))
            arrived = map(self._site.gateway.orders.get, ids)
            if left := [order for order in arrived if order and order.client not in present]:
                self._site.acceptor.after_commit(partial(self._cancel_now, left))

    def _cancel_now(self, orders: Iterable[ClientOrder]) -> None:
        def cancel() -> None:
            self._site.gateway.catch_up()
            cancel_each(self._site, (order for order in orders if self._goes(order)))

        self._site.server.do(cancel)

    def _goes(self, order: ClientOrder) -> bool:
        if (in_venue := self._site.journalled.venue.exchange.orders.get(order.id)) is None:
            return not self._keep_gtc  # if it is on its way, it is judged again when it arrives
        lasting = in_venue.instructions.get("tif") == "gtc" or "until" in in_venue.instructions
        return not (self._keep_gtc and lasting)
