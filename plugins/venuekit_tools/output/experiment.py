"""An experiment on the terminal: the answer, the clear differences, and then the rest."""

import textwrap

import click

from venuekit_tools.measures import findings
from venuekit_tools.measures.comparison import Measure
from venuekit_tools.measures.experiment import Comparison, Difference, Experiment
from venuekit_tools.output.table import print_reasons, print_table

_LABEL = 31  # columns, so that a chart fits a terminal of 80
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
        [_label(measure), measure.unit.write(each.mean), measure.unit.margin(each.margin)]
        + ([f"from {each.count} of the seeds"] if each.count < len(experiment.seeds) else [])
        for measure, each in experiment.means[0].items()
    )
    print_table(["", "mean", "95% interval", ""], lines, left={0, 2, 3})


def _print_answer(experiment: Experiment, comparison: Comparison) -> None:
    _say(findings.answer(comparison, len(experiment.seeds)), bold=True)
    click.echo()
    _print_chart(experiment, "clear", findings.leading(comparison))
    if cautions := " ".join(findings.cautions(comparison, len(experiment.seeds))):
        _say(cautions)
        click.echo()


def _print_rest(experiment: Experiment) -> None:
    several = len(experiment.comparisons) > 1
    for comparison in experiment.comparisons:
        unclear = [each for each in comparison.differences if not (each.clear or each.nil)]
        _print_chart(
            experiment, f"not clear: {comparison.venue}" if several else "not clear", unclear
        )
    lines = (
        [
            _label(m),
            *(m.unit.write(each[m].mean) if m in each else "-" for each in experiment.means),
        ]
        for m in experiment.measures
    )
    print_table(["means", *experiment.venues], lines)


def _print_chart(experiment: Experiment, title: str, differences: list[Difference]) -> None:
    lines = [
        [
            _label(each.measure),
            each.measure.unit.change(each.interval.mean),
            each.measure.unit.margin(each.interval.margin),
            drawn(*findings.span(experiment, each)),
        ]
        for each in differences
    ]
    if lines:
        axis = "lower".rjust(_HALF - 1) + " 0 higher"
        print_table([title, "difference", "95%", axis], lines, left={0, 2, 3})
        click.echo()


def _label(measure: Measure) -> str:
    return textwrap.fill(measure.label, _LABEL, subsequent_indent="  ")


def _say(text: str, *, bold: bool = False) -> None:
    click.secho(textwrap.fill(text, 80, break_on_hyphens=False), bold=bold or None)
