"""Laying out one series' quotes and trades for an SVG chart."""

from collections.abc import Iterator, Sequence
from math import floor, log10, sqrt

import venuekit as vk
from venuekit_tools.measures.timeline import Point

WIDTH, HEIGHT = 560, 230
LEFT, RIGHT, TOP, BOTTOM = 58, 550, 10, 204

_SECOND = vk.duration("1s")


def _marks(low: int, high: int, steps: Sequence[int] = ()) -> range:
    """About five round numbers between two values."""
    rough = max(1, (high - low) // 5)
    unit = 10 ** floor(log10(rough))
    step = next(s for s in (*steps, unit, 2 * unit, 5 * unit, 10 * unit) if s >= rough)
    return range(low + -low % step, high + 1, step)


def clock(time: int) -> str:
    """Seconds in the first hour, and a time of day after it, with every digit that it has."""
    seconds, nanoseconds = divmod(time, _SECOND)
    fraction = f".{nanoseconds:09}".rstrip("0").rstrip(".")
    if seconds < 3600:
        return f"{seconds}{fraction}s"
    return f"{seconds // 3600 % 24}:{seconds // 60 % 60:02}:{seconds % 60:02}{fraction}"


class Axes:
    """The scales that one series' charts share, so that venues can be compared by eye."""

    def __init__(self, everything: Sequence[Point]) -> None:
        self.timed = len({point.time for point in everything}) > 1
        moments = [self._moment(point) for point in everything]
        prices = [
            p for point in everything for p in (point.bid, point.offer, _mean(point)) if p
        ] or [0]
        margin = max(vk.CENT, (max(prices) - min(prices)) // 20)
        self._start, self._end = min(moments), max(max(moments), min(moments) + 1)
        self._low, self._high = max(0, min(prices) - margin), max(prices) + margin
        self._largest = max(point.volume for point in everything) or 1

    def line(self, points: Sequence[Point], side: str) -> str:
        """A stepped path, broken where that side was empty."""
        path, drawing = [], False
        for point in points:
            x, price = self._x(self._moment(point)), getattr(point, side)
            if drawing:
                path.append(f"H{x}")
            if price is not None:
                path.append(f"V{self._y(price)}" if drawing else f"M{x} {self._y(price)}")
            drawing = price is not None
        return "".join(path) + (f"H{RIGHT}" if drawing else "")

    def trades(self, points: Sequence[Point]) -> Iterator[tuple[float, float, float]]:
        """Each point's trades: where, and a radius whose area follows their volume."""
        for point in points:
            if (price := _mean(point)) is not None:
                radius = round(1 + 4 * sqrt(point.volume / self._largest), 1)
                yield self._x(self._moment(point)), self._y(price), radius

    def price_marks(self) -> list[tuple[float, str]]:
        marks = _marks(self._low, self._high, (vk.CENT,))
        return [(self._y(price), vk.format_price(price)) for price in marks]

    def time_marks(self) -> list[tuple[float, str]]:
        span = self._end - self._start
        if not self.timed:
            return [(self._x(step), f"#{step}") for step in _marks(self._start, self._end)]
        steps = [_SECOND * s for s in (5, 15, 30, 60, 120, 300, 900, 1800, 3600, 7200)]
        marks = _marks(self._start, self._end, steps if span > 10 * _SECOND else ())
        return [(self._x(time), clock(time)) for time in marks]

    def _moment(self, point: Point) -> int:
        return point.time if self.timed else point.step

    def _x(self, moment: int) -> float:
        return round(LEFT + (RIGHT - LEFT) * (moment - self._start) / (self._end - self._start), 1)

    def _y(self, price: int) -> float:
        return round(BOTTOM - (BOTTOM - TOP) * (price - self._low) / (self._high - self._low), 1)


def _mean(point: Point) -> int | None:
    return point.value // point.volume if point.volume else None
