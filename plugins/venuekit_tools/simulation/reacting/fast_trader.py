"""A trader who hears of a move early, and takes the quotes that it has left stale."""

from collections.abc import Mapping

import venuekit as vk
from venuekit_tools.simulation.reacting.fair_value import FairValue
from venuekit_tools.simulation.reacting.trader import Trader, on_grid

_LEAST_GAIN = 0.25  # units


class FastTrader(Trader):
    def __init__(self, fair: FairValue, shut: set[str], slowest: int) -> None:
        super().__init__(fair, shut)
        self.picked_off = self.contracts = 0
        self.gain = 0.0  # against the fair value, as a price times contracts
        self._slowest = slowest

    def start(self) -> None:
        self.fair.follow(self, lambda: round(self.random.random() * self._slowest), self._snipe)

    def on_report(self, event: vk.Event) -> None:
        if isinstance(event, vk.Traded):
            bought = (event.buy is not None) - (event.sell is not None)
            self.gain += event.qty * bought * (self.fair.at(event.time)[event.series] - event.price)
            self.contracts += event.qty
            self.picked_off += 1

    def _snipe(self, values: Mapping[str, float]) -> None:
        for series, value in values.items():
            for side in vk.Side:
                worth = value - side * _LEAST_GAIN * self.unit(series)
                limit, stale = on_grid(self.grids[series], side, worth), self.facing(series, side)
                if limit and stale and side.reaches(limit, stale.price) and self.is_open(series):
                    self.submit(series, side, stale.qty, stale.price, tif="ioc", book_only=True)
