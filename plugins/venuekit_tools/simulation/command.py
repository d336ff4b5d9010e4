"""`venuekit simulate`."""

import json
import textwrap
from pathlib import Path

import click

import venuekit as vk
from venuekit_tools import dispatch
from venuekit_tools.agents.loading import AgentSpec
from venuekit_tools.output.experiment import print_experiment
from venuekit_tools.output.table import print_measures
from venuekit_tools.readers.chain import read_chain
from venuekit_tools.simulation.populations import POPULATIONS
from venuekit_tools.simulation.repeated import run_experiment
from venuekit_tools.simulation.single import run_once
from venuekit_tools.simulation.trial import Trial
from venuekit_tools.simulation.variants import variants

MOST_SEEDS = 10_000
SWEEP_SEEDS = 10


@click.command()
@click.argument("chain")
@click.option(
    "--venue",
    "names",
    multiple=True,
    default=["edgx"],
    metavar="V",
    show_default=True,
    help="With --seeds, repeat it to compare venues.",
)
@click.option("--seed", type=int, default=0, show_default=True)
@click.option("--orders", type=click.IntRange(0), default=5000, show_default=True)
@click.option(
    "--seeds",
    type=click.IntRange(1, MOST_SEEDS),
    metavar="N",
    help="Run N seeds on each venue, and give each difference with its 95% interval.",
)
@click.option(
    "--sweep",
    "sweeps",
    multiple=True,
    metavar="SETTING=A,B",
    help="Compare values of a setting, as in aim.period=50ms,100ms.",
)
@click.option(
    "--traders",
    type=click.Choice(list(POPULATIONS)),
    help="The default is classic for one run, and reacting with --seeds or --sweep.",
)
@click.option(
    "--agent",
    "agents",
    multiple=True,
    metavar="SPEC",
    help="Add an agent: NAME or FILE.py[:Class], then any ,key=value.",
)
@click.option("--json", "as_json", is_flag=True, help="Print the summary as one JSON object.")
@click.option("--html", metavar="OUT", help="Write the charts and the measures as one page.")
@click.option(
    "--save", metavar="OUT", help="Write the flow as a script, to replay on other venues."
)
@click.option("--trades", "trades_file", metavar="OUT", help="Write every trade as CSV.")
@click.option("--force", is_flag=True, help="Let an output replace a file of another kind.")
@click.option("--rules", is_flag=True, help="List how often each rule fired.")
@click.option(
    "--check/--no-check",
    default=None,
    help="Check invariants after each command, or not. By default only a single run does.",
)
@click.option("--jobs", "most", type=click.IntRange(1, 256), metavar="N", help="Use N processes.")
@click.option("--scheduler", metavar="ADDRESS", help="Send the runs to this Dask cluster.")
def simulate(
    chain: str,
    names: tuple[str, ...],
    seed: int,
    orders: int,
    seeds: int | None,
    sweeps: tuple[str, ...],
    traders: str | None,
    agents: tuple[str, ...],
    as_json: bool,
    html: str | None,
    save: str | None,
    trades_file: str | None,
    force: bool,
    rules: bool,
    check: bool | None,
    most: int | None,
    scheduler: str | None,
) -> None:
    """Run seeded, synthetic options flow on the series of an option chain.

    With --seeds or --sweep, run several venues on the same seeds, and say how they differ.
    """
    seeds = seeds or (SWEEP_SEEDS if sweeps else None)
    _check_flags(
        seeds, most, scheduler, {"--save": save, "--trades": trades_file, "--rules": rules}
    )
    if not seeds and len(names) > 1:
        _warn(f"only the last --venue, {names[-1]}, is run; add --seeds N to compare them")
    venues = variants(names if seeds else names[-1:], sweeps)
    specs = [AgentSpec.parse(text) for text in agents]
    warnings: list[str] = []
    listings = read_chain(chain, warnings.append)
    for warning in warnings:
        _warn(f"{chain}: {warning}")
    traders = traders or ("reacting" if seeds else "classic")
    check = not seeds if check is None else check
    trial = Trial(chain, listings, venues[0], seed, traders, orders, specs, check)
    outputs = vk.Outputs([chain, *names, *(spec.source for spec in specs)], force=force)
    if not seeds:
        result = run_once(trial, outputs, warnings, html=html, save=save, trades_file=trades_file)
        record = result.record()
        if not as_json:
            print_measures(Path(chain).name, [result], rules=rules)
    else:
        with outputs:
            page = outputs.draft(html, outputs.PAGE, "--html")
            experiment = run_experiment(trial, venues, seeds, most, scheduler)
            if page is not None:
                from venuekit_tools.pages.experiment_page import experiment_page

                text = experiment_page(experiment, _conditions(trial, seeds), trial.notice)
                page.write_text(text, "utf-8", "replace")
        record = {"file": chain, **experiment.record(), "orders": orders, "warnings": warnings}
        if not as_json:
            print_experiment(experiment)
            click.echo(f"\n{_conditions(trial, seeds)}", nl=False)
    if as_json:
        record["crossed_quotes"] = sum(each.crossed for each in listings)
        record |= {"synthetic": True, "seed": seed, "checked": check, "traders": traders}
        click.echo(json.dumps(record))
    else:
        notice = textwrap.fill(trial.notice, 100)
        click.echo(f"\n{notice} Every invariant held." if check else f"\n{notice}")


def _check_flags(
    seeds: int | None, most: int | None, scheduler: str | None, for_one_run: dict[str, object]
) -> None:
    if most and scheduler:
        raise click.UsageError("give --jobs or --scheduler, not both")
    if scheduler is not None:
        dispatch.check_address(scheduler)
    if (most or scheduler) and not seeds:
        raise click.UsageError("--jobs and --scheduler share out several runs; add --seeds N")
    for flag, given in for_one_run.items():
        if seeds and given:
            raise click.UsageError(
                f"{flag} is for one run; repeat that run with --seed and --traders, "
                "and without --seeds or --sweep"
            )


def _conditions(trial: Trial, seeds: int) -> str:
    which = f"seeds {trial.seed} to {trial.seed + seeds - 1}" if seeds > 1 else f"seed {trial.seed}"
    flow = f"{trial.traders} traders, {trial.orders:,} orders a run"
    return f"{Path(trial.chain).name}: {flow}, {which}."


def _warn(text: str) -> None:
    click.echo(f"{click.style('warning:', fg='yellow', bold=True)} {text}", err=True)
