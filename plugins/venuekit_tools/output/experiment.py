"""An experiment on the terminal: the answer, the clear differences, and then the rest."""

import textwrap

import click

from venuekit_tools.measures import findings
from venuekit_tools.measures.experiment import Comparison, Difference, Experiment
from venuekit_tools.output.table import print_reasons, print_table

_HALF = 10  # columns of the chart, on each side of zero
_KEY = (
    "A difference is clear if its 95% interval [--o--] leaves out zero |. "
    "Each measure has its own scale."
)


def print_experiment(experiment: Experiment) -> None:
    if not experiment.comparisons:
        _print_means(experiment)
    for comparison in experiment.comparisons:
        _print_answer(experiment, comparison)
    if any(comparison.clear for comparison in experiment.comparisons):
        _say(_KEY)
        click.echo()
    if experiment.comparisons:
        _print_rest(experiment)
    print_reasons(experiment.reasons)


def drawn(low: float, mean: float, high: float) -> str:
    """An interval that lies between -1 and 1. One that leaves out zero never touches it."""

    def column(place: float) -> int:
        return _HALF + (round(place * _HALF) or (place > 0) - (place < 0))

    cells = [" "] * (2 * _HALF + 1)
    start, end = column(low), column(high)
    cells[start : end + 1] = "-" * (end + 1 - start)
    cells[_HALF], cells[start], cells[end], cells[column(mean)] = "|", "[", "]", "o"
    return "".join(cells)


def _print_means(experiment: Experiment) -> None:
    _say(findings.alone(experiment), bold=True)
    click.echo()
    lines = (
        [measure.label, measure.unit.write(each.mean), measure.unit.margin(each.margin)]
        + ([f"from {each.count} of the seeds"] if each.count < len(experiment.seeds) else [])
        for measure, each in experiment.means[0].items()
    )
    print_table(["", "mean", "95% interval", ""], lines, left={0, 2, 3})


def _print_answer(experiment: Experiment, comparison: Comparison) -> None:
    _say(findings.answer(comparison, len(experiment.seeds)), bold=True)
    click.echo()
    if clear := findings.leading(comparison):
        lines = ([*_cells(each), drawn(*findings.span(experiment, each))] for each in clear)
        axis = "lower".rjust(_HALF - 1) + " 0 higher"
        print_table([*_headings("clear", comparison), axis], lines, left={0, 4, 5})
        click.echo()
    if cautions := " ".join(findings.cautions(comparison, len(experiment.seeds))):
        _say(cautions)
        click.echo()


def _print_rest(experiment: Experiment) -> None:
    for comparison in experiment.comparisons:
        if unclear := [each for each in comparison.differences if not (each.clear or each.nil)]:
            print_table(_headings("not clear", comparison), map(_cells, unclear), left={0, 4})
            click.echo()
    moved = {d.measure for each in experiment.comparisons for d in each.differences if not d.nil}
    moved.update(measure for each in experiment.comparisons for measure in each.unpaired)
    if same := [measure for measure in experiment.measures if measure not in moved]:
        lines = ([m.label, m.unit.write(experiment.means[0][m].mean)] for m in same)
        print_table(["no difference on any seed", "mean"], lines)


def _headings(title: str, comparison: Comparison) -> list[str]:
    return [title, comparison.first, comparison.venue, "difference", "95%"]


def _cells(difference: Difference) -> list[str]:
    unit, interval = difference.measure.unit, difference.interval
    means = map(unit.write, (difference.before, difference.after))
    change = unit.change(interval.mean), unit.margin(interval.margin)
    return [difference.measure.label, *means, *change]


def _say(text: str, *, bold: bool = False) -> None:
    click.secho(textwrap.fill(text, 100, break_on_hyphens=False), bold=bold or None)
