"""What an experiment found, in words and as intervals to draw."""

from collections.abc import Iterator

from venuekit_tools.measures.experiment import Comparison, Difference, Experiment

# What people ask first: whether spreads narrow, and who gains.
_FOREMOST = (
    "quoted_spread",
    "effective_spread",
    "customer_cost",
    "profit",
    "price_improvement",
    "fill_rate",
)
_MOST_NAMED = 3


def leading(comparison: Comparison) -> list[Difference]:
    """The clear differences, with those that matter most first."""

    def rank(difference: Difference) -> int:
        kind = difference.measure.key.partition(".")[0]
        return _FOREMOST.index(kind) if kind in _FOREMOST else len(_FOREMOST)

    return sorted(comparison.clear, key=rank)


def answer(comparison: Comparison, seeds: int) -> str:
    venue, first, clear = comparison.venue, comparison.first, leading(comparison)
    over = f"over {_counted(seeds, 'seed')}"
    if all(difference.nil for difference in comparison.differences) and not comparison.unpaired:
        return f"{venue} differs from {first} in nothing, {over}."
    if seeds == 1:
        return f"One seed cannot tell {venue} from {first}: an interval needs --seeds 2 or more."
    if not clear:
        return f"No difference between {venue} and {first} is clear, {over}."
    named = "; ".join(map(_change, clear[:_MOST_NAMED]))
    share = f"{len(clear)} of {len(comparison.differences)} measures"
    more = f"; and {len(clear) - _MOST_NAMED} more" if len(clear) > _MOST_NAMED else ""
    if comparison.within_chance:
        doubt = "which chance alone could give"
        return f"{venue} differs from {first} in only {share} {over}, {doubt}: {named}{more}."
    return f"{venue} clearly differs from {first} in {share}, {over}: {named}{more}."


def alone(experiment: Experiment) -> str:
    seeds = _counted(len(experiment.seeds), "seed")
    return (
        f"These are the means on {experiment.venues[0]} over {seeds}. "
        "Add another --venue, or --sweep, to compare."
    )


def cautions(comparison: Comparison, seeds: int) -> Iterator[str]:
    if comparison.clear:
        yield (
            f"Of the {_counted(comparison.tested, 'measure')} that moved, chance alone would "
            f"make about {comparison.by_chance:.2g} look clear."
        )
    elif comparison.tested:
        yield "More seeds would narrow the intervals, and might show a small difference."
    for difference in comparison.differences:
        if (count := difference.interval.count) < seeds:
            label = difference.measure.label
            yield f"Only {count} of the {seeds} seeds gave both venues a value for {label}."
    if comparison.unpaired:
        labels = "; ".join(measure.label for measure in comparison.unpaired)
        yield f"Not compared, since no seed gave both venues a value: {labels}."


def span(experiment: Experiment, difference: Difference) -> tuple[float, float, float]:
    """The low end, mean and high end, from -1 to 1. A measure has one scale in all comparisons."""
    reach = max(
        abs(other.interval.mean) + (other.interval.margin or 0)
        for comparison in experiment.comparisons
        for other in comparison.differences
        if other.measure == difference.measure
    )
    mean, margin = difference.interval.mean, difference.interval.margin or 0
    return (mean - margin) / (reach or 1), mean / (reach or 1), (mean + margin) / (reach or 1)


def _change(difference: Difference) -> str:
    measure, mean = difference.measure, difference.interval.mean
    label, _, whose = measure.label.partition(": ")
    subject = f"{label} ({whose})" if whose else label
    return f"{subject} {'up' if mean > 0 else 'down'} {measure.unit.change(abs(mean), '')}"


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
