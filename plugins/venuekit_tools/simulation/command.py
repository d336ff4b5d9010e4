"""`venuekit simulate`."""

import json
from contextlib import ExitStack
from pathlib import Path
from typing import IO

import click

import venuekit as vk
from venuekit_conformance import Checker, InvariantError
from venuekit_tools.agents import Simulation
from venuekit_tools.measures.meter import Meter
from venuekit_tools.measures.result import Result
from venuekit_tools.output import trades
from venuekit_tools.output.progress import progress_bar
from venuekit_tools.output.table import print_measures
from venuekit_tools.readers import Apply
from venuekit_tools.readers.chain import read_chain
from venuekit_tools.simulation.populations import POPULATIONS
from venuekit_tools.simulation.run import NOTICE, saving


@click.command()
@click.argument("chain")
@click.option("--venue", "name", default="edgx", metavar="V", show_default=True)
@click.option("--seed", type=int, default=0, show_default=True)
@click.option("--orders", type=click.IntRange(0), default=5000, show_default=True)
@click.option("--json", "as_json", is_flag=True, help="Print the summary as one JSON object.")
@click.option("--html", metavar="OUT", help="Write the charts and the measures as one page.")
@click.option(
    "--save", metavar="OUT", help="Write the flow as a script, to replay on other venues."
)
@click.option("--trades", "trades_file", metavar="OUT", help="Write every trade as CSV.")
@click.option("--force", is_flag=True, help="Let an output replace a file of another kind.")
@click.option("--rules", is_flag=True, help="List how often each rule fired.")
@click.option(
    "--check/--no-check", default=True, help="Check invariants after each command, or not."
)
def simulate(
    chain: str,
    name: str,
    seed: int,
    orders: int,
    as_json: bool,
    html: str | None,
    save: str | None,
    trades_file: str | None,
    force: bool,
    rules: bool,
    check: bool,
) -> None:
    """Run seeded, synthetic options flow on the series of an option chain."""
    warnings: list[str] = []
    venue, listings = vk.Venue.load(name), read_chain(chain, warnings.append)
    for warning in warnings:
        click.echo(
            f"{click.style('warning:', fg='yellow', bold=True)} {chain}: {warning}", err=True
        )
    meter = Meter(venue, Checker(venue).apply if check else None, charts=bool(html))
    apply: Apply = meter.apply
    with ExitStack() as stack:
        outputs = stack.enter_context(vk.Outputs([chain, name], force=force))

        def draft(path: str, begins: str, flag: str) -> IO[str]:
            drafted = outputs.draft(path, begins, flag)
            assert drafted is not None
            return stack.enter_context(
                drafted.open("w", encoding="utf-8", errors="replace", newline="")
            )

        page = draft(html, outputs.PAGE, "--html") if html else None
        if save:
            script = draft(save, "# The order flow is synthetic", "--save")
            apply = stack.enter_context(saving(apply, venue, name, script))
        if trades_file:
            (rows := draft(trades_file, trades.BEGINS, "--trades")).write(
                ",".join(trades.COLUMNS) + "\r\n"
            )
            venue.observe(trades.TradeWriter(rows, chain, venue.name))
        try:
            with progress_bar(chain) as progress:
                simulation = Simulation(venue, seed, apply=apply, record=False)
                population = POPULATIONS["classic"](simulation, listings, orders)
                population.run(lambda share: progress(0, share))
        except InvariantError as error:
            stack.close()  # the saved flow ends with the command that broke it
            raise click.ClickException(str(error)) from None
        result = Result.measured(chain, venue.name, meter, {}, warnings)
        if page is not None:
            from venuekit_tools.pages.flow_page import flow_page

            page.write(flow_page("Simulation", [result], NOTICE))
    if as_json:
        record = {**result.record(), "crossed_quotes": sum(each.crossed for each in listings)}
        click.echo(json.dumps({**record, "synthetic": True, "seed": seed, "checked": check}))
    else:
        print_measures(Path(chain).name, [result], rules=rules)
        click.echo(f"\n{NOTICE} Every invariant held." if check else f"\n{NOTICE}")
