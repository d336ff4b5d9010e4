"""Check three results of Budish, Cramton and Shim (2015) against the venue's own matching."""

from math import ceil, floor
from pathlib import Path
from typing import TextIO

import click
from experiments import INVESTOR_RATE, Chart, Check, Study
from jinja2 import Environment, StrictUndefined
from traders import INTERVAL, JUMP, JUMP_RATE

import venuekit as vk


def verdict(charts: list[Chart]) -> list[str]:
    """A summary, and then a line for each miss."""
    checks = [check for chart in charts for check in chart.checks]
    random = [check.holds for check in checks if not check.certain]
    certain = [check.holds for check in checks if check.certain]
    summary = (
        f"Theory is inside {sum(random)} of {len(random)} intervals of 95%; chance alone would "
        f"miss about {len(random) / 20:.0f}. Of {len(certain)} outcomes that theory makes "
        f"certain, {sum(certain)} came out so."
    )
    return [summary] + [
        f"{chart.title}: {check.label} on {check.venue} is {figures(check, chart.unit)}"
        for chart in charts
        for check in chart.checks
        if not check.holds
    ]


def figures(check: Check, unit: str) -> str:
    measured = check.measured
    interval = f"{measured.low:z.2f} to {measured.high:z.2f}"
    return f"{measured.mean:z.2f}{unit} ({interval}), theory {check.theory:.2f}{unit}"


def axis(chart: Chart) -> tuple[float, float]:
    ends = [x for c in chart.checks for x in (c.measured.low, c.measured.high, c.theory)]
    if chart.unit == "%":
        return 0, 100
    step = 2 if max(ends) < 20 else 10
    return step * floor(min(0, *ends) / step), step * ceil(max(ends) / step)


def page(charts: list[Chart], seed: int) -> str:
    source = Path(__file__).with_name("page.html.jinja").read_text("utf-8")
    template = Environment(autoescape=True, undefined=StrictUndefined).from_string(source)
    setup = (
        f"The value jumps by J = {JUMP}¢, j = {JUMP_RATE} times an hour. Investors come "
        f"i = {INVESTOR_RATE} times an hour. A batch lasts t = {INTERVAL // vk.duration('1ms')} "
        f"ms. N counts the provider. The seed is {seed}."
    )
    return template.render(
        charts=charts, verdict=verdict(charts), setup=setup, axis=axis, figures=figures
    )


@click.command(help=__doc__)
@click.option(
    "--html",
    type=click.File("w", "utf-8", lazy=False),
    default="sniping.html",
    show_default=True,
    help="Where to write the page.",
)
@click.option("--seed", default=0, show_default=True, help="Another seed gives other runs.")
def main(html: TextIO, seed: int) -> None:
    charts = []
    for chart in Study(seed).charts():
        charts.append(chart)
        if not chart.is_detail:
            click.echo(chart.title)
            for check in chart.checks:
                line = f"  {check.label:14} {check.venue}  {figures(check, chart.unit)}"
                click.echo(line if check.holds else f"{line}  MISS")
    click.echo("\n" + "\n  Miss: ".join(verdict(charts)))
    html.write(page(charts, seed))
    click.echo(f"The page is {html.name}")


if __name__ == "__main__":
    main()
