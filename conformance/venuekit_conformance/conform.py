"""`venuekit conform`."""

from collections import Counter

import click

from venuekit.assembly import recipe
from venuekit.venue import Venue
from venuekit_conformance import discovery
from venuekit_conformance.runner import Outcome, Status, run_case

_COLOURS = {"-": "red", "+": "green"}


def _show(outcome: Outcome, verbose: bool) -> None:
    if outcome.status is Status.FAILED:
        click.echo(f"{click.style('FAIL', fg='red', bold=True)} {outcome.heading}")
        for line in outcome.detail.splitlines():
            click.secho(f"    {line}", fg=_COLOURS.get(line[:1]))
    elif verbose:
        click.echo(
            f"{outcome.status} {outcome.heading}" + f": {outcome.detail}" * bool(outcome.detail)
        )


@click.command()
@click.argument("targets", metavar="[PLUGIN|PATH]...", nargs=-1)
@click.option("--venue", "name", metavar="V", help="Run the cases that apply on this venue.")
@click.option("-v", "--verbose", is_flag=True, help="List the cases that pass or are skipped, too.")
def conform(targets: tuple[str, ...], name: str | None, verbose: bool) -> None:
    """Run conformance cases: by default, every installed plugin's and the kernel's."""
    venue = None if name is None else recipe.load(name)
    if venue is not None:
        Venue(venue)
    counts: Counter[Status] = Counter()
    for target in targets or discovery.every_suite():
        for case in discovery.cases(discovery.files(target)):
            outcome = run_case(case, venue, shipped=discovery.is_suite(target))
            counts[outcome.status] += 1
            _show(outcome, verbose)
    click.echo(", ".join(f"{counts[status]} {status}" for status in Status))
    if not counts[Status.PASSED] + counts[Status.FAILED]:
        raise click.ClickException("no case ran")
    if counts[Status.FAILED]:
        raise SystemExit(1)
