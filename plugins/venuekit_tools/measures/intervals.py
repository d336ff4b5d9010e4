"""A mean with its 95% interval, by Student's t."""

from collections.abc import Sequence
from functools import cache
from math import cos, pi, sin, sqrt, tan
from statistics import mean, stdev

from attrs import frozen

CONFIDENCE = 0.95


@frozen
class Interval:
    mean: float
    margin: float | None  # each way; one value gives none
    count: int

    @classmethod
    def of(cls, values: Sequence[float]) -> "Interval":
        count = len(values)
        margin = t_quantile(count - 1) * stdev(values) / sqrt(count) if count > 1 else None
        return cls(float(mean(values)), margin, count)

    @property
    def low(self) -> float | None:
        return None if self.margin is None else self.mean - self.margin

    @property
    def high(self) -> float | None:
        return None if self.margin is None else self.mean + self.margin

    @property
    def excludes_zero(self) -> bool:
        return self.margin is not None and abs(self.mean) > self.margin

    def record(self) -> dict[str, float | None]:
        return {"mean": self.mean, "low": self.low, "high": self.high, "seeds": self.count}


@cache
def t_quantile(freedom: int) -> float:
    """The t for which 95% of Student's distribution lies between -t and t."""
    low, high = 0.0, pi / 2
    for _ in range(60):
        angle = (low + high) / 2
        if _share_within(angle, freedom) < CONFIDENCE:
            low = angle
        else:
            high = angle
    return sqrt(freedom) * tan(low)


def _share_within(angle: float, freedom: int) -> float:
    """Of t = sqrt(freedom) tan(angle): Abramowitz and Stegun's 26.7.3 and 26.7.4."""
    odd = freedom % 2
    total, term = 0.0, cos(angle) if odd else 1.0
    for power in range(odd, freedom - 1, 2):
        total += term
        term *= cos(angle) ** 2 * (power + 1) / (power + 2)
    return 2 / pi * (angle + sin(angle) * total) if odd else sin(angle) * total
