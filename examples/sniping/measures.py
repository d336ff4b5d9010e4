"""Estimates with 95% intervals, from a run's trades and quotes alone."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from math import sqrt
from statistics import NormalDist, fmean, variance

from attrs import frozen
from traders import HOUR

from venuekit_tools.agents import Results

Z = NormalDist().inv_cdf(0.975)


@frozen
class Estimate:
    mean: float
    low: float
    high: float

    def covers(self, value: float) -> bool:
        return self.low - 1e-9 <= value <= self.high + 1e-9


def picked_off(results: Results) -> Estimate:
    """The percentage of jumps on which a sniper traded, with Wilson's interval."""
    jumps = len(_news(results)) - 1  # the first is the opening value
    share = len(sniper_gains(results)) / jumps
    centre = (share + Z**2 / (2 * jumps)) / (1 + Z**2 / jumps)
    reach = Z * sqrt(share * (1 - share) / jumps + (Z / (2 * jumps)) ** 2) / (1 + Z**2 / jumps)
    return Estimate(100 * share, 100 * max(0, centre - reach), 100 * min(1, centre + reach))


def gains(results: Results) -> Iterator[tuple[int, str, int]]:
    """The time, the agent and the cents gained, for each side of each trade.

    A trade is valued at that moment's value, as if hedged at once. Holding the position instead
    would add noise with a mean of zero.
    """
    times, values = zip(*_news(results), strict=True)
    for trade in results.trades:
        value = values[bisect_right(times, trade["time"]) - 1]
        cents = round(100 * (value - trade["price"])) * trade["qty"]
        yield trade["time"], trade["buyer"], cents
        yield trade["time"], trade["seller"], -cents


def sniper_gains(results: Results) -> list[int]:
    return [cents for _, agent, cents in gains(results) if agent.startswith("sniper")]


def hourly_profit(results: Results, role: str, firms: int, hours: int) -> list[float]:
    """Each hour's profit, in cents, for the average of the `firms` that have this role."""
    profits = [0.0] * hours
    for time, agent, cents in gains(results):
        if agent.startswith(role):
            profits[min(time // HOUR, hours - 1)] += cents / firms
    return profits


def average(sample: Sequence[float]) -> Estimate:
    mean, reach = fmean(sample), Z * sqrt(variance(sample) / len(sample))
    return Estimate(mean, mean - reach, mean + reach)


def zero_crossing(samples: Mapping[int, Sequence[float]]) -> Estimate:
    """Where the least-squares line through independent samples' means crosses zero.

    The interval is by the delta method: the line's error there, divided by its slope.
    """
    centre = fmean(samples)
    squares = sum((x - centre) ** 2 for x in samples)
    slope = sum((x - centre) * fmean(sample) for x, sample in samples.items()) / squares
    root = centre - fmean(map(fmean, samples.values())) / slope
    error = 0.0
    for x, sample in samples.items():
        weight = 1 / len(samples) + (root - centre) * (x - centre) / squares
        error += weight**2 * variance(sample) / len(sample)
    reach = Z * sqrt(error) / abs(slope)
    return Estimate(root, root - reach, root + reach)


def _news(results: Results) -> list[tuple[int, float]]:
    return [(quote["time"], quote["bid"]) for quote in results.quotes if quote["series"] == "INDEX"]
