"""A series' quotes and trades over time, in bounded space."""

from attrs import define

import venuekit as vk

MOST_POINTS = 400


@define
class Point:
    """The quote at the end of a run of commands, and what traded during it."""

    time: int
    step: int
    bid: vk.Price | None = None
    offer: vk.Price | None = None
    volume: int = 0
    value: int = 0


class Timeline:
    """When it is full, neighbouring points are merged, so each stands for twice as much."""

    def __init__(self) -> None:
        self.points: list[Point] = []
        self.volume = 0
        self._width = 1
        self._room = 0  # updates that the last point can still take

    def trade(self, qty: int, price: vk.Price) -> None:
        point = self._current()
        point.volume += qty
        point.value += qty * price
        self.volume += qty

    def quote(self, time: int, step: int, bid: vk.Price | None, offer: vk.Price | None) -> None:
        point = self._current()
        point.time, point.step, point.bid, point.offer = time, step, bid, offer
        self._room -= 1

    def _current(self) -> Point:
        if not self._room:
            if len(self.points) == MOST_POINTS:
                for earlier, later in zip(self.points[::2], self.points[1::2], strict=True):
                    later.volume += earlier.volume
                    later.value += earlier.value
                self.points, self._width = self.points[1::2], self._width * 2
            self.points.append(Point(0, 0))
            self._room = self._width
        return self.points[-1]
