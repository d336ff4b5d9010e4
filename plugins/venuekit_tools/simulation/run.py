"""Running the synthetic traders, and saving their flow as a script."""

import os
from typing import IO

import venuekit as vk
from venuekit_tools.output.progress import progress_bar
from venuekit_tools.readers import Apply
from venuekit_tools.simulation.traders import Traders

NOTICE = "The order flow is synthetic: only the series and the opening away quotes are the chain's."


def saving(apply: Apply, venue: vk.Venue, name: str, out: IO[str]) -> Apply:
    """An `apply` that first writes each command to `out`."""
    where = os.path.abspath(name) if os.path.isfile(name) and name != venue.name else name
    out.write(f"# {NOTICE}\nvenue {where}\n\n")

    def save(command: vk.Command) -> list[vk.Event]:
        out.write(venue.language.write(command) + "\n")
        return apply(command)

    return save


def run_traders(traders: Traders, label: str, series: int, orders: int) -> None:
    total = series + 4 * orders  # an order is about four times the work of a listing
    with progress_bar(label) as progress:
        for done, _ in enumerate(traders.open_market()):
            if not done % 256:
                progress(0, done / total)
        for done in range(orders):
            traders.trade()
            if not done % 64:
                progress(0, (series + 4 * done) / total)
        traders.finish()
