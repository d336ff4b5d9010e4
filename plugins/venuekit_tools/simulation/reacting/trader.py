"""What every reacting trader knows of its series."""

from functools import cached_property
from math import floor

import venuekit as vk
from venuekit_tools.agents import Agent
from venuekit_tools.simulation.reacting.fair_value import FairValue

MILLISECOND = vk.duration("1ms")


class Trader(Agent):
    def __init__(self, fair: FairValue, shut: set[str]) -> None:
        self.fair = fair
        self.shut = shut  # the series that are not open, which is public and so is shared

    @cached_property
    def grids(self) -> dict[str, vk.Ticks]:
        listings = self.listings
        return {series: listings[series].ticks for series in self.fair.options}

    def unit(self, series: str) -> float:
        return self.fair.options[series].unit

    def is_open(self, series: str) -> bool:
        return series not in self.shut

    def facing(self, series: str, side: vk.Side) -> vk.Interest | None:
        """The best that is displayed here against an order on this side."""
        bid, offer = self.best(series)
        return offer if side is vk.Side.BUY else bid

    def submit(self, series: str, side: vk.Side, qty: int, price: vk.Price, **words: object) -> str:
        """An order, with those of these instructions that the venue has."""
        known = {w: value for w, value in words.items() if self.supports(w.replace("_", "-"))}
        return (self.buy if side is vk.Side.BUY else self.sell)(series, qty, price, **known)


def on_grid(grid: vk.Ticks, side: vk.Side, price: float) -> vk.Price | None:
    """The nearest valid price that is no more aggressive, if there is one."""
    return grid.round(side, side * floor(side * price))
