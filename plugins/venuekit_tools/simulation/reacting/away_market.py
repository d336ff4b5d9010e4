"""Another exchange, whose quotes follow the fair value at once."""

from collections.abc import Mapping

import venuekit as vk
from venuekit_plugins.routing.linkage import Away
from venuekit_tools.simulation.reacting.fair_value import FairValue
from venuekit_tools.simulation.reacting.trader import Trader, on_grid

_HALF_WIDTH, _TOLERANCE = 1.5, 0.5  # units
_SIZE = 20
_REFRESH = vk.duration("3s")  # since routed orders use a quote up


class AwayMarket(Trader):
    def __init__(self, fair: FairValue, shut: set[str]) -> None:
        super().__init__(fair, shut)
        self.prices: dict[tuple[str, vk.Side], vk.Price | None] = {}  # public, as quotes are
        self._quoted: dict[str, tuple[int, float]] = {}  # when, and around what value

    def start(self) -> None:
        self.fair.follow(self, lambda: 0, self._quote)

    def _quote(self, values: Mapping[str, float]) -> None:
        for series, value in values.items():
            unit = self.unit(series)
            time, centre = self._quoted.get(series, (self.now - _REFRESH, value))
            if not self.is_open(series):
                continue
            if self.now - time < _REFRESH and abs(value - centre) < _TOLERANCE * unit:
                continue
            self._quoted[series] = self.now, value
            sides = []
            for side in vk.Side:
                price = on_grid(self.grids[series], side, value - side * _HALF_WIDTH * unit)
                self.prices[series, side] = price
                sides.append(None if price is None else vk.Interest(_SIZE, price))
            self.send(Away("AWAY", sides[0], sides[1], series))
