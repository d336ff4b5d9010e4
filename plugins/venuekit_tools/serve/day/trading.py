"""Opening and closing by the schedule. Between its changes the operator has the last word."""

import asyncio
import time
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager

from attrs import field, frozen

import venuekit as vk
from venuekit_tools.serve.day import facts
from venuekit_tools.serve.day.resets import Resets
from venuekit_tools.serve.day.schedule import DAY_SECONDS, Schedule
from venuekit_tools.serve.server import say
from venuekit_tools.serve.site import Site

LOOK_SECONDS = 1.0  # the event loop's clock does not follow the wall's through a sleep or a step
_FACT = "trading day"


@frozen
class Phase:
    is_open: bool
    since: float = field(converter=float)


class TradingDay:
    def __init__(
        self, site: Site, schedule: Schedule, clock: Callable[[], float] = time.time
    ) -> None:
        self._site = site
        self._schedule = schedule
        self._clock = clock
        self._journal = site.journalled.journal
        self._phase = facts.load(self._journal, _FACT, Phase)
        self._resets = Resets(site.acceptor, self._journal, site.clients, schedule, clock)
        self._due = 0.0
        self._alarm: asyncio.TimerHandle | None = None
        site.acceptor.calendar = self._resets
        site.acceptor.tell(self._resets)

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        self._look()
        try:
            yield
        finally:
            if self._alarm:
                self._alarm.cancel()

    def catch_up(self) -> None:
        """Do what has fallen due. However many days were missed, each thing is done once."""
        now, schedule, phase = self._clock(), self._schedule, self._phase
        if phase and now < phase.since < now + DAY_SECONDS:
            now = phase.since  # a clock that is set back does not bring a session back
        self._due = schedule.next_change(now)
        self._site.gateway.catch_up()
        in_hours, closed = schedule.is_open(now), schedule.last_close(now)
        if phase is None:
            closing = not in_hours
        else:
            closing = phase.since < closed or (phase.is_open and not in_hours)
        # The reports of a close belong to the sequence that was running at the time.
        reset_first = schedule.last_reset(now) < closed
        if reset_first:
            self._resets.catch_up(now)
        if closing:
            self._close()
            self._enter(Phase(False, now))
        if not reset_first:
            self._resets.catch_up(now)
        if in_hours and not (self._phase and self._phase.is_open):
            self._open()
            self._enter(Phase(True, now))

    def _look(self) -> None:
        if (now := self._clock()) >= self._due:
            self._site.server.do(self.catch_up)
            now = self._clock()
        left = self._due - now
        seconds = left if 0 < left < LOOK_SECONDS else LOOK_SECONDS
        self._alarm = asyncio.get_running_loop().call_later(seconds, self._look)

    def _enter(self, phase: Phase) -> None:
        self._phase = phase
        facts.save(self._journal, _FACT, phase)

    def _close(self) -> None:
        """A halted series closes too, for its day orders to expire, and is then halted again."""
        halted = self._series(vk.State.HALTED)
        self._set(vk.State.CLOSED, self._series(*vk.State))
        self._set(vk.State.HALTED, halted)

    def _open(self) -> None:
        self._set(vk.State.OPEN, self._series(vk.State.OPEN, vk.State.PREOPEN, vk.State.CLOSED))

    def _series(self, *states: vk.State) -> list[str]:
        books = self._site.journalled.venue.exchange.books
        return [symbol for symbol, book in books.items() if book.state in states]

    def _set(self, state: vk.State, chosen: list[str]) -> None:
        """With one command if it can. A plugin's fault in one series does not hold up the rest."""
        already = set(self._series(state))
        changing = [symbol for symbol in chosen if symbol not in already]
        if changing and not (chosen == self._series(*vk.State) and self._apply(state, None)):
            for symbol in changing:
                self._apply(state, symbol)

    def _apply(self, state: vk.State, series: str | None) -> bool:
        try:
            self._site.gateway.apply(vk.SetState(state, series))
        except vk.PluginError as error:
            say(f"{error}\nThe schedule could not make {series or 'all'} {state}.", error=True)
            return False
        return True
