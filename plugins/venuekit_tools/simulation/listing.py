"""Listing a chain's series."""

from collections import defaultdict
from collections.abc import Sequence

import venuekit as vk
from venuekit_tools.readers.chain import Listing

_GRIDS = (vk.STANDARD_TICKS, vk.PENNY_TICKS, vk.CENT_TICKS, vk.Ticks(1, 1))


def list_commands(chain: Sequence[Listing]) -> list[vk.ListSeries]:
    """Each class gets the coarsest tick grid that all of its quotes are on."""
    prices = defaultdict[str, set[vk.Price]](set)
    for each in chain:
        prices[each.option_class] |= {each.bid, each.offer} - {0}
    grids = {
        name: next(grid for grid in _GRIDS if all(map(grid.allows, found)))
        for name, found in prices.items()
    }
    return [
        vk.ListSeries(
            each.symbol,
            grids[each.option_class],
            each.option_class,
            each.kind,
            close=each.last or None,
        )
        for each in chain
    ]
