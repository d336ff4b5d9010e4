"""`venuekit replay`."""

import json
from collections.abc import Sequence
from contextlib import ExitStack
from itertools import groupby, product
from typing import Any

import click
from attrs import evolve

import venuekit as vk
from venuekit_tools.measures.comparison import short_names
from venuekit_tools.measures.result import Result
from venuekit_tools.output import trades
from venuekit_tools.output.progress import progress_bar
from venuekit_tools.output.table import print_measures
from venuekit_tools.replay import dispatch
from venuekit_tools.replay.files import join_trades, locate_file, locate_venues
from venuekit_tools.replay.job import Job


def _print(results: Sequence[Result], as_json: bool, rules: bool) -> None:
    if as_json:
        records = [result.record() for result in results]
        click.echo(json.dumps(records[0] if len(records) == 1 else {"runs": records}))
        return
    names = short_names(result.file for result in results)
    finished = (result for result in results if result.error is None)
    for index, (file, runs) in enumerate(groupby(finished, lambda result: result.file)):
        if index:
            click.echo()
        print_measures(names[file], list(runs), rules=rules)


@click.command()
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@click.option("--venue", "names", multiple=True, metavar="V", help="Repeat it to compare venues.")
@click.option("--format", help="The reader to use, if a file is not recognised.")
@click.option(
    "--column",
    "columns",
    multiple=True,
    metavar="HEADING=MEANING",
    help="Say what a column of an order file holds, or as HEADING:VALUE=WORD what a value means.",
)
@click.option("--tick", metavar="PRICE", help="The tick size of an order file's series.")
@click.option(
    "--agent", "agents", multiple=True, metavar="AGENT", help="Let this agent trade in the flow."
)
@click.option("--seed", type=int, default=0, help="For the agents. [default: 0]")
@click.option("--json", "as_json", is_flag=True, help="Print the summary as one JSON object.")
@click.option("--html", metavar="OUT", help="Write the charts and the comparison as one page.")
@click.option("--trades", "trades_file", metavar="OUT", help="Write every trade as CSV.")
@click.option("--force", is_flag=True, help="Let an output replace a file of another kind.")
@click.option("--rules", is_flag=True, help="List how often each rule fired.")
@click.option("--check", is_flag=True, help="Check every invariant after every command.")
@click.option("--jobs", "most", type=click.IntRange(1, 256), metavar="N", help="Use N processes.")
@click.option("--scheduler", metavar="ADDRESS", help="Send the jobs to this Dask cluster.")
def replay(
    files: tuple[str, ...],
    names: tuple[str, ...],
    format: str | None,
    columns: tuple[str, ...],
    tick: str | None,
    agents: tuple[str, ...],
    seed: int,
    as_json: bool,
    html: str | None,
    trades_file: str | None,
    force: bool,
    rules: bool,
    check: bool,
    most: int | None,
    scheduler: str | None,
) -> None:
    """Run files of order flow through venues, and measure what happens.

    A FILE is a table of orders, a LOBSTER or Databento file, or a script, compressed or not.
    """
    if most and scheduler:
        raise click.UsageError("give --jobs or --scheduler, not both")
    if scheduler is not None:
        dispatch.check_address(scheduler)
    with ExitStack() as stack:
        outputs = stack.enter_context(vk.Outputs([*files, *names], force=force))
        page = outputs.draft(html, outputs.PAGE, "--html")
        rows = outputs.draft(trades_file, trades.BEGINS, "--trades")
        venues = locate_venues(names)
        shared = len(venues) * len(files) > 1 or bool(most or scheduler)
        paths = {file: locate_file(file, shared, stack) for file in dict.fromkeys(files)}
        jobs = [
            Job(paths[file], "<stdin>" if file == "-" else file, *venue, format, check, bool(html))
            for file, venue in product(files, venues)
        ]
        specs, mapped = _agents(agents), _mapped(columns)
        jobs = [evolve(j, columns=mapped, tick=_tick(tick), agents=specs, seed=seed) for j in jobs]
        if rows:
            jobs = [evolve(job, trades=f"{rows}.{index}") for index, job in enumerate(jobs)]
        label = files[0] if len(files) == 1 else f"{len(files)} files"
        with progress_bar(label, len(jobs)) as progress:
            if scheduler:
                results = dispatch.on_cluster(jobs, progress, scheduler)
            elif most and most > 1:
                results = dispatch.over_processes(jobs, progress, most)
            else:
                results = dispatch.in_turn(jobs, progress)
        failures = [result for result in results if result.error is not None]
        status = max((2 if result.bad_input else 1 for result in failures), default=0)
        if len(results) > 1 or not failures:
            _print(results, as_json, rules)
        for warning in dict.fromkeys(f"{r.file}: {text}" for r in results for text in r.warnings):
            click.echo(f"{click.style('warning:', fg='yellow', bold=True)} {warning}", err=True)
        for problem in dict.fromkeys(_problem(result, len(venues)) for result in failures):
            click.echo(f"{click.style('error:', fg='red', bold=True)} {problem}", err=True)
        if len(failures) == len(results):
            raise SystemExit(status)
        if rows:
            join_trades(rows, jobs, results)
        if page:
            from venuekit_tools.pages.flow_page import flow_page

            page.write_text(flow_page("Replay", results), "utf-8", "replace")
    raise SystemExit(status)


def _agents(texts: Sequence[str]) -> tuple[Any, ...]:
    if not texts:
        return ()
    from venuekit_tools.agents.loading import AgentSpec

    return tuple(map(AgentSpec.parse, texts))


def _mapped(columns: Sequence[str]) -> tuple[tuple[str, str], ...]:
    pairs = [column.rpartition("=") for column in columns]
    for column, (_, equals, meaning) in zip(columns, pairs, strict=True):
        if not (equals and meaning.strip()):
            raise vk.InputError(f"--column {column!r}: write HEADING=MEANING, as in 'Lots=qty'")
    return tuple((heading.strip(), meaning.strip()) for heading, _, meaning in pairs)


def _tick(text: str | None) -> vk.Price | None:
    try:
        tick = None if text is None else vk.price(text)
    except vk.InputError as error:
        raise vk.InputError(f"--tick: {error}") from None
    if tick is not None and tick <= 0:
        raise vk.InputError("--tick must be above zero")
    return tick


def _problem(result: Result, venues: int) -> str:
    if venues > 1 and not result.bad_input:
        return f"{result.error} (on {result.venue})"
    return f"{result.error}"
