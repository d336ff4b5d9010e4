"""The synthetic traders that can be put on a chain."""

from collections.abc import Callable, Sequence
from typing import Protocol

import venuekit as vk
from venuekit_tools.agents import Simulation
from venuekit_tools.readers.chain import Listing
from venuekit_tools.simulation.reacting import Reacting
from venuekit_tools.simulation.run import Classic


class Population(Protocol):
    """Traders that have been added to a simulation, in which their series are now listed."""

    notice: str  # says plainly what is synthetic
    groups: dict[str, list[str]]  # the agents' names, for each kind of trader
    labels: dict[str, str]  # plain words for the keys of `measures`

    def run(self, progress: Callable[[float], None]) -> None:
        """Let time pass until the orders are sent and the last auctions end."""

    def marks(self) -> dict[str, vk.Price]:
        """The fair values now, for `Simulation.results`."""

    def measures(self) -> dict[str, float | None]:
        """What only this population can know. A mean with nothing to average is None."""


# The last argument is how many orders to send; with None, there is no end.
Populate = Callable[[Simulation, Sequence[Listing], int | None], Population]

POPULATIONS: dict[str, Populate] = {"classic": Classic, "reacting": Reacting}
