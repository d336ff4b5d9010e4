"""The reacting traders, run by the wall clock. Their commands are journalled like anyone's."""

import asyncio
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager

import venuekit as vk
from venuekit_tools.agents import AgentError
from venuekit_tools.agents.live import LiveSimulation
from venuekit_tools.readers.chain import Listing
from venuekit_tools.serve.liquidity import PREFIX
from venuekit_tools.serve.server import say
from venuekit_tools.serve.site import Site
from venuekit_tools.simulation.reacting import Reacting
from venuekit_tools.simulation.reacting.pricing import busiest

MOST_SERIES = 20

_BETWEEN_CUSTOMERS = "250ms"
_SECOND = vk.duration("1s")
_LONGEST_ABSENCE = vk.duration("60s")  # after which they begin again
_SOONEST, _LATEST = 0.005, 0.02  # seconds from one turn of the agents to the next
_UNPRICED = vk.price("1.00"), vk.price("1.10")


class House:
    def __init__(self, site: Site) -> None:
        self._site = site
        self._simulation: LiveSimulation | None = None
        self._series = 0  # how many were listed when they began
        self._alarm: asyncio.TimerHandle | None = None
        site.gateway.watchers.append(self._overhear)
        site.journalled.attach(self._move_to)

    @asynccontextmanager
    async def trading(self) -> AsyncIterator[None]:
        self._site.server.do(self._turn)
        try:
            yield
        finally:
            if self._alarm is not None:
                self._alarm.cancel()

    def _turn(self) -> None:
        journalled = self._site.journalled
        journalled.checkpoint_if_due()
        try:
            if self._simulation and journalled.wall_clock() - self._simulation.now > _SECOND:
                self._site.gateway.catch_up()  # the machine slept, and they must not relive it
            simulation = self._simulation or self._start()
            if simulation is not None:
                simulation.act_until(journalled.wall_clock())
        except (AgentError, vk.PluginError) as error:
            say(f"{error}\nThe agents of --liquidity have stopped; their orders stay.", error=True)
            self._simulation = None
            return
        due = None if simulation is None else simulation.next_due
        wait = _LATEST if due is None else (due - journalled.wall_clock()) / _SECOND
        loop, soon = asyncio.get_running_loop(), min(max(wait, _SOONEST), _LATEST)
        self._alarm = loop.call_later(soon, self._site.server.do, self._turn)

    def _start(self) -> LiveSimulation | None:
        """They begin once there is a series, and afresh: whatever they had left goes."""
        gateway, journalled = self._site.gateway, self._site.journalled
        if not journalled.venue.exchange.books:
            return None
        gateway.catch_up()
        for order in list(journalled.venue.exchange.orders.values()):
            if order.id.startswith(PREFIX) and order.open:
                gateway.apply(vk.Cancel(order.id))
        venue = journalled.venue
        self._simulation = simulation = LiveSimulation(
            venue, journalled.journal.length, gateway.apply
        )
        chain = list(_listings(venue))
        self._series = len(chain)
        Reacting(simulation, chain, None, series=MOST_SERIES, gap=_BETWEEN_CUSTOMERS, prefix=PREFIX)
        if len(chain) > MOST_SERIES:
            names = ", ".join(each.symbol for each in busiest(chain, MOST_SERIES))
            say(f"the agents trade {MOST_SERIES} of the {len(chain):,} series: {names}", error=True)
        return simulation

    def _move_to(self, venue: vk.Venue) -> None:
        if self._simulation is not None:
            self._simulation.move_to(venue)

    def _overhear(self, command: vk.Command, events: list[vk.Event]) -> None:
        if self._simulation is None:
            return
        absence = self._site.journalled.venue.exchange.now - self._simulation.now
        has_more = isinstance(command, vk.ListSeries) and self._series < MOST_SERIES
        if has_more or absence > _LONGEST_ABSENCE:
            self._simulation = None  # their next turn starts them again
        else:
            self._simulation.overhear(command, events)


def _listings(venue: vk.Venue) -> Iterator[Listing]:
    """Each series starts at its national quote; or else at its last or closing price."""
    national = getattr(venue.plugins.get("linkage"), "national", lambda b, side: b.sides[side].top)
    for book in venue.exchange.books.values():
        if book.is_strategy:
            continue
        bid, offer = (national(book, side) for side in vk.Side)
        if not (bid and offer):
            price = book.last or book.close or bid or offer
            bid, offer = _UNPRICED if price is None else (price, price)
        expiry = book.symbol[-15:-9]  # if it is an OCC symbol
        yield Listing(book.symbol, book.option_class, book.kind or "call", expiry, bid, offer, 0, 0)
