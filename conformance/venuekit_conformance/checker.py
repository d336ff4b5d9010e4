"""Running a venue with every invariant checked after every command."""

from typing import Any

import venuekit as vk
from venuekit_conformance.invariants import KERNEL_INVARIANTS
from venuekit_conformance.laws.shadow import Shadow
from venuekit_conformance.laws.trades import FairTrades


class InvariantError(AssertionError):
    """A command broke invariants. `events` is what it caused."""

    def __init__(self, broken: list[str], events: list[vk.Event]) -> None:
        super().__init__(broken, events)
        self.broken = broken
        self.events = events

    def __str__(self) -> str:
        return "\n".join(f"invariant broken: {claim}" for claim in self.broken)


class Checker:
    """Give it a venue, and apply commands through it. For the `laws` too, it must be new."""

    def __init__(self, venue: vk.Venue, *, laws: bool = False) -> None:
        self.venue = venue
        self._broken: list[str] = []
        self._books: dict[vk.Book, None] = {}
        checks: list[vk.Invariant[Any]] = [c(venue, None, self._broken) for c in KERNEL_INVARIANTS]
        for plugin in venue.plugins.values():
            checks += [check(venue, plugin, self._broken) for check in plugin.invariants]
        self._on_event = [
            c.on_event for c in checks if type(c).on_event is not vk.Invariant.on_event
        ]
        self._after = [c for c in checks if type(c).after is not vk.Invariant.after]
        self._shadow = Shadow(venue, self._broken) if laws else None
        if laws:
            self._check_trades()
        venue.observe(self._observe)

    def _check_trades(self) -> None:
        """Check the two laws that need no second venue."""
        self._on_event.append(FairTrades(self.venue, self._broken).on_event)

    def apply(self, command: vk.Command) -> list[vk.Event]:
        """As `Venue.apply`, but raise `InvariantError` if the command breaks one."""
        self._note(command)
        if self._shadow is None:
            events = self.venue.apply(command)
        else:
            step = self._shadow.before(command)
            self._shadow.after(step, events := self.venue.apply(command))
        books = list(self._books)
        for check in self._after:
            try:
                check.after(books)
            except Exception as error:
                check.require(False, f"the check itself failed with {error!r}")
        self._books.clear()
        if self._broken:
            broken = list(dict.fromkeys(self._broken))
            self._broken.clear()
            raise InvariantError(broken, events)
        return events

    def _observe(self, event: vk.Event) -> None:
        self._note(event)
        for check in self._on_event:
            try:
                check(event)
            except Exception as error:
                self._broken.append(f"{check.__qualname__} failed on {event} with {error!r}")

    def _note(self, message: vk.Command | vk.Event) -> None:
        exchange = self.venue.exchange
        if (order := exchange.orders.get(getattr(message, "id", ""))) is not None:
            self._books[order.book] = None
        if hasattr(message, "series") and (book := exchange.find(message.series)) is not None:
            self._books[book] = None
