"""Runs of several venues on the same seeds, and how each venue differs from the first."""

from collections.abc import Sequence
from math import comb
from typing import Any

from attrs import evolve, frozen

from venuekit_tools.measures.comparison import Measure, numbers
from venuekit_tools.measures.intervals import CONFIDENCE, Interval
from venuekit_tools.measures.result import Result


@frozen
class Difference:
    """`before` and `after` are the two venues' means, over the seeds on which both have a value."""

    measure: Measure
    before: float
    after: float
    interval: Interval

    @property
    def clear(self) -> bool:
        return self.interval.excludes_zero

    @property
    def nil(self) -> bool:
        return not (self.interval.mean or self.interval.margin)

    def record(self) -> dict[str, Any]:
        return {
            "measure": self.measure.key,
            **self.interval.record(),
            "clear": self.clear,
            "label": self.measure.label,
            "a": self.before,
            "b": self.after,
        }


@frozen
class Comparison:
    first: str
    venue: str
    differences: list[Difference]
    unpaired: list[Measure]  # on no seed have both venues a value

    @property
    def clear(self) -> list[Difference]:
        return [difference for difference in self.differences if difference.clear]

    @property
    def tested(self) -> int:
        """How many differences could have been clear."""
        return sum(not d.nil and d.interval.margin is not None for d in self.differences)

    @property
    def by_chance(self) -> float:
        return round(self.tested * (1 - CONFIDENCE), 2)

    @property
    def within_chance(self) -> bool:
        """Would independent measures give so many clear ones more than one time in 20?"""
        fewer = sum(
            comb(self.tested, count)
            * (1 - CONFIDENCE) ** count
            * CONFIDENCE ** (self.tested - count)
            for count in range(len(self.clear))
        )
        return fewer < CONFIDENCE

    def record(self) -> dict[str, Any]:
        return {
            "a": self.first,
            "b": self.venue,
            "differences": [difference.record() for difference in self.differences],
            "unpaired": [measure.key for measure in self.unpaired],
            "clear_by_chance": self.by_chance,
        }


class Experiment:
    """`runs` has a list for each venue, with a finished run for each seed."""

    def __init__(self, seeds: Sequence[int], runs: Sequence[Sequence[Result]]) -> None:
        self.seeds = seeds
        self.venues = [each[0].venue for each in runs]
        self.reasons = {k: v for each in runs for run in each for k, v in run.reasons.items()}
        self._values = [[dict(numbers(run)) for run in each] for each in runs]
        self.measures = list(dict.fromkeys(m for each in self._values for run in each for m in run))
        self.means = [self._means(values) for values in self._values]
        self.comparisons = [self._compare(index) for index in range(1, len(runs))]

    def record(self) -> dict[str, Any]:
        comparisons = [comparison.record() for comparison in self.comparisons]
        return {
            "venues": self.venues,
            "seeds": len(self.seeds),
            "differences": comparisons[0]["differences"] if comparisons else [],
            "comparisons": comparisons,
            "means": [
                {"venue": venue, "measure": measure.key, **interval.record()}
                for venue, means in zip(self.venues, self.means, strict=True)
                for measure, interval in means.items()
            ],
            "runs": [
                {"venue": venue, "seed": seed, **{m.key: run.get(m) for m in self.measures}}
                for venue, values in zip(self.venues, self._values, strict=True)
                for seed, run in zip(self.seeds, values, strict=True)
            ],
            "reasons": self.reasons,
        }

    def _means(self, runs: list[dict[Measure, float]]) -> dict[Measure, Interval]:
        columns = {m: [run[m] for run in runs if m in run] for m in self.measures}
        return {measure: Interval.of(values) for measure, values in columns.items() if values}

    def _compare(self, index: int) -> Comparison:
        first, other = self._values[0], self._values[index]
        differences, unpaired = [], []
        for measure in self.measures:
            runs = zip(first, other, strict=True)
            pairs = [(a[measure], b[measure]) for a, b in runs if measure in a and measure in b]
            if not pairs:
                unpaired.append(measure)
                continue
            # Rounded, so that the last bits of two sums never pass for a difference.
            interval = Interval.of([round(b - a, 9) + 0 for a, b in pairs])
            if first == other:  # even a measure that only one seed has
                interval = evolve(interval, margin=0.0)
            before, after = (sum(side) / len(pairs) for side in zip(*pairs, strict=True))
            differences.append(Difference(measure, before, after, interval))
        return Comparison(self.venues[0], self.venues[index], differences, unpaired)
