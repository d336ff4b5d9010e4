"""`venuekit conform`."""

from collections import Counter
from collections.abc import Sequence
from contextlib import ExitStack
from typing import IO

import click

from venuekit.assembly import installed
from venuekit.assembly.declarations import warnings
from venuekit_conformance import discovery, known_failures
from venuekit_conformance.engines.options import timeout_option
from venuekit_conformance.runner import Outcome, Status, checked_spec, run_case
from venuekit_conformance.suite_run import run_suites, uncited_rules

_COLOURS = {"-": "red", "+": "green"}


def _show(outcome: Outcome, verbose: bool) -> Outcome:
    if outcome.status is Status.FAILED:
        click.echo(f"{click.style('FAIL', fg='red', bold=True)} {outcome.heading}")
        for line in outcome.detail.splitlines():
            click.secho(f"    {line}", fg=_COLOURS.get(line[:1]))
    elif verbose:
        detail = f": {outcome.detail}" if outcome.detail else ""
        click.echo(f"{outcome.status} {outcome.heading}{detail}")
    return outcome


def _print_warnings(targets: Sequence[str]) -> None:
    for name in sorted(
        set(map(str.lower, targets)).intersection(installed.names(installed.PLUGINS))
    ):
        for warning in warnings(installed.plugin(name), installed.working_plugins()):
            click.echo(f"warning: plugin {name}: {warning}", err=True)


@click.command()
@click.argument("targets", metavar="[PLUGIN|PATH]...", nargs=-1)
@click.option("--venue", "name", metavar="V", help="Run the cases that apply on this venue.")
@click.option("--engine", metavar="CMD", help="Test the engine that this command starts.")
@click.option("--exact", is_flag=True, help="Hold an engine to every event, in order.")
@timeout_option
@click.option("--expected-failures", "listed", metavar="FILE", help="A TOML file that lists them.")
@click.option("--junit", type=click.File("wb", lazy=False), metavar="OUT", help="Write JUnit XML.")
@click.option("--update", is_flag=True, help="Offer to rewrite expected events that differ.")
@click.option("-v", "--verbose", is_flag=True, help="List the cases that pass or are skipped, too.")
def conform(
    targets: tuple[str, ...],
    name: str | None,
    engine: str | None,
    exact: bool,
    timeout: float,
    listed: str | None,
    junit: IO[bytes] | None,
    update: bool,
    verbose: bool,
) -> None:
    """Run conformance cases: by default, every installed plugin's and the kernel's.

    For a PLUGIN, run its cases, and then the kernel's with that plugin loaded.
    """
    if exact and engine is None:
        raise click.UsageError("--exact needs --engine")
    if update and engine is not None:
        raise click.UsageError("--update does not go with --engine")
    venue = None if name is None else checked_spec(name)
    known = known_failures.KnownFailures(
        {
            **(venue.expected_failures if venue else {}),
            **(known_failures.read(listed) if listed is not None else {}),
        }
    )
    chosen = targets or discovery.every_suite()
    _print_warnings(chosen)
    if update:
        from venuekit_conformance.authoring.update import offer_update

        for path in (path for target in chosen for path in discovery.files(target)):
            offer_update(path, venue)
    with ExitStack() as stack:
        run = run_case
        if engine is not None:
            from venuekit_conformance.engines.judge import Judge
            from venuekit_conformance.engines.process import Engine

            run = Judge(stack.enter_context(Engine(engine, timeout)), exact).run_case
        with_kernel = bool(targets) and venue is None and engine is None
        outcomes = [
            _show(known.excuse(o), verbose) for o in run_suites(chosen, venue, run, with_kernel)
        ]
    for stale in known.stale():
        outcomes = [o for o in outcomes if o.case is not stale.case] + [_show(stale, verbose)]
    uncited = list(uncited_rules(chosen)) if venue is None and engine is None else []
    if junit is not None:
        from venuekit_conformance.junit import report

        junit.write(report(outcomes, uncited))
    _sum_up(Counter(outcome.status for outcome in outcomes), uncited)


def _sum_up(counts: Counter[Status], uncited: list[str]) -> None:
    for problem in uncited:
        click.echo(f"{click.style('UNCITED', fg='red', bold=True)} {problem}")
    shown = [status for status in Status if counts[status] or status is not Status.EXPECTED]
    click.echo(", ".join(f"{counts[status]} {status}" for status in shown))
    if counts.total() == counts[Status.SKIPPED]:
        raise click.ClickException("no case ran")
    if counts[Status.FAILED] or uncited:
        raise SystemExit(1)
