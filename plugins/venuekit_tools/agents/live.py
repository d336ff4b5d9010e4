"""Agents in a venue that others drive too, as a server does."""

from collections.abc import Callable

import venuekit as vk
from venuekit_tools.agents.simulation import Simulation


class LiveSimulation(Simulation):
    """Tell it of every command that the venue has had, with `overhear`."""

    def __init__(
        self, venue: vk.Venue, seed: int, apply: Callable[[vk.Command], list[vk.Event]]
    ) -> None:
        def as_ours(command: vk.Command) -> list[vk.Event]:
            self._is_ours = True
            try:
                return apply(command)
            finally:
                self._is_ours = False

        super().__init__(venue, seed, apply=as_ours, record=False)
        self._is_ours = False

    def overhear(self, command: vk.Command, events: list[vk.Event]) -> None:
        if not self._is_ours:
            self._agenda.now = max(self.now, self._exchange.now)
            self._publish(events)

    def act_until(self, time: int) -> None:
        """Let the agents do what has fallen due. If that is nothing, the venue gets no command."""
        self._act_until(max(time, self.now))

    def move_to(self, venue: vk.Venue) -> None:
        """Carry on in a venue that has taken the place of the last."""
        if venue is not self._venue:
            self._venue, self._exchange = venue, venue.exchange
            self._clerk.follow(venue)
            self._tape.follow(venue)
            self._publish([])
