"""`venuekit conform`."""

from collections.abc import Iterable, Sequence
from contextlib import ExitStack, suppress

import click

import venuekit as vk
from venuekit.assembly import installed
from venuekit.assembly.declarations import warnings
from venuekit_conformance import discovery, known_failures
from venuekit_conformance.engines.case_runner import EngineRunner
from venuekit_conformance.engines.judge import Judge
from venuekit_conformance.engines.options import expected_failures_option, judging, timeout_option
from venuekit_conformance.engines.process import EngineError
from venuekit_conformance.outcome import Outcome, Status
from venuekit_conformance.reports import junit as junit_report
from venuekit_conformance.reports import terminal
from venuekit_conformance.reports.summary import Summary
from venuekit_conformance.runner import checked_spec, run_case
from venuekit_conformance.suite_run import run_suites, uncited_rules

_FEW = 10  # so many of an engine's failures are all shown in full


def _print_warnings(targets: Sequence[str]) -> None:
    for name in sorted(
        set(map(str.lower, targets)).intersection(installed.names(installed.PLUGINS))
    ):
        for warning in warnings(installed.plugin(name), installed.working_plugins()):
            click.echo(f"warning: plugin {name}: {warning}", err=True)


@click.command()
@click.argument("targets", metavar="[PLUGIN|PATH]...", nargs=-1)
@click.option("--venue", "name", metavar="V", help="Run the cases that apply on this venue.")
@click.option("--engine", metavar="CMD", help="Test this engine: a command, or an adapter's file.")
@click.option("--exact", is_flag=True, help="Hold an engine to every event, in order.")
@timeout_option
@expected_failures_option
@click.option("--junit", metavar="OUT", help="Write JUnit XML.")
@click.option("--html", metavar="OUT", help="Write a scorecard of the rules.")
@click.option("--force", is_flag=True, help="Let an output replace a file of another kind.")
@click.option("--update", is_flag=True, help="Offer to rewrite expected events that differ.")
@click.option("-v", "--verbose", is_flag=True, help="List the cases that pass or are skipped, too.")
def conform(
    targets: tuple[str, ...],
    name: str | None,
    engine: str | None,
    exact: bool,
    timeout: float,
    listed: str | None,
    junit: str | None,
    html: str | None,
    force: bool,
    update: bool,
    verbose: bool,
) -> None:
    """Run conformance cases: by default, every installed plugin's and the kernel's.

    For a PLUGIN, run its cases, and then the kernel's with that plugin loaded.
    """
    if update and engine is not None:
        raise click.UsageError("--update does not go with --engine")
    venue = None if name is None else checked_spec(name)
    known = known_failures.gather(venue, listed)
    chosen = targets or discovery.every_suite()
    with ExitStack() as stack:
        outputs = stack.enter_context(vk.Outputs(force=force, inputs=[*targets, name, listed]))
        xml = outputs.draft(None if junit == "-" else junit, junit_report.BEGINS, "--junit")
        page = outputs.draft(html, outputs.PAGE, "--html")
        judge = stack.enter_context(judging(engine, exact, timeout))
        _print_warnings(chosen)
        if update:
            from venuekit_conformance.authoring.update import offer_update

            for path in (path for target in chosen for path in discovery.files(target)):
                offer_update(path, venue)
        run = run_case if judge is None else EngineRunner(judge).run_case
        on_their_own = venue is None and judge is None
        outcomes = list(
            map(known.excuse, run_suites(chosen, venue, run, bool(targets) and on_their_own))
        )
        for stale in known.stale():
            outcomes = [*(each for each in outcomes if each.case is not stale.case), stale]
        uncited = list(uncited_rules(chosen)) if on_their_own else []
        summary = Summary(outcomes)
        if xml is not None:
            xml.write_bytes(junit_report.report(outcomes, uncited))
        if page is not None:
            from venuekit_conformance.reports import scorecard

            subject = (
                _name(judge) or engine or name or ", ".join(targets) or "the installed plugins"
            )
            page.write_text(scorecard.page(summary, subject, uncited), "utf-8", "replace")
    _print(summary, outcomes, judge is not None, verbose)
    if junit == "-":
        click.echo(junit_report.report(outcomes, uncited))
    _conclude(summary, uncited)


def _name(judge: Judge | None) -> str:
    with suppress(EngineError):
        return "" if judge is None else judge.claims.name
    return ""


def _print(summary: Summary, outcomes: list[Outcome], of_engine: bool, verbose: bool) -> None:
    """A venue with at most one failure needs no summary on standard output."""
    failed = summary.counts[Status.FAILED]
    if of_engine or failed > 1:
        _echo(terminal.overview(summary))
    elif not verbose:
        _echo(terminal.skips(summary), err=True)
    in_full = verbose or not of_engine or failed <= _FEW
    _echo(terminal.failures(summary, lead_up=of_engine, all_in_full=in_full))
    if verbose:
        _echo(terminal.one_line(each) for each in outcomes if each.status is not Status.FAILED)


def _echo(lines: Iterable[str], *, err: bool = False) -> None:
    for line in lines:
        click.echo(line, err=err)


def _conclude(summary: Summary, uncited: list[str]) -> None:
    for problem in uncited:
        click.echo(f"{click.style('UNCITED', fg='red', bold=True)} {problem}")
    click.echo(summary.tally)
    if summary.counts.total() == summary.counts[Status.SKIPPED]:
        raise click.ClickException("no case ran")
    if summary.counts[Status.FAILED] or uncited:
        raise SystemExit(1)
