"""Running the classic traders, and saving any flow as a script."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import IO

import venuekit as vk
from venuekit_tools.agents import Simulation
from venuekit_tools.readers import Apply
from venuekit_tools.readers.chain import Listing
from venuekit_tools.simulation.traders import Traders

NOTICE = "The order flow is synthetic: only the series and the opening away quotes are the chain's."


@contextmanager
def saving(
    apply: Apply, venue: vk.Venue, name: str, out: IO[str], notice: str = NOTICE
) -> Iterator[Apply]:
    """An `apply` that also writes each command to `out`. Waits in a row are written as one."""
    where = os.path.abspath(name) if os.path.isfile(name) and name != venue.name else name
    out.write(f"# {notice}\nvenue {where}\n\n")
    waited: int | None = None

    def write_wait() -> None:
        nonlocal waited
        if waited is not None:
            out.write(venue.language.write(vk.Wait(waited)) + "\n")
            waited = None

    def save(command: vk.Command) -> list[vk.Event]:
        nonlocal waited
        if isinstance(command, vk.Wait):
            waited = (waited or 0) + command.duration
        else:
            write_wait()
            out.write(venue.language.write(command) + "\n")
        return apply(command)

    try:
        yield save
    finally:
        write_wait()


class Classic:
    """The population whose habits are fixed."""

    notice = NOTICE

    def __init__(
        self, simulation: Simulation, chain: Sequence[Listing], orders: int | None
    ) -> None:
        self.groups: dict[str, list[str]] = {}
        self.labels: dict[str, str] = {}
        self._simulation, self._orders = simulation, orders
        self._traders = simulation.add(Traders(chain, simulation.seed, orders), "Traders")
        for command in self._traders.opening():
            simulation.apply(command)

    def run(self, progress: Callable[[float], None]) -> None:
        simulation, traders = self._simulation, self._traders
        with simulation.watching():
            simulation.apply(vk.Wait(0))
            while traders.due is not None:
                simulation.apply(vk.Wait(traders.due - simulation.now))
                if self._orders and not traders.sent % 64:
                    progress(traders.sent / self._orders)
        progress(1.0)

    def marks(self) -> dict[str, vk.Price]:
        return self._traders.midpoints()

    def measures(self) -> dict[str, float | None]:
        return {}
