"""`venuekit simulate`."""

import json
import os
from contextlib import ExitStack
from pathlib import Path
from typing import IO

import click

import venuekit as vk
from venuekit_conformance import Checker, InvariantError
from venuekit_plugins.flow import Apply, terminal, trades
from venuekit_plugins.flow.job import Result
from venuekit_plugins.flow.meter import Meter
from venuekit_plugins.simulation.chain import read_chain
from venuekit_plugins.simulation.traders import Traders

NOTICE = "The order flow is synthetic: only the series and the opening away quotes are the chain's."


def _saving(apply: Apply, venue: vk.Venue, name: str, out: IO[str]) -> Apply:
    where = os.path.abspath(name) if os.path.isfile(name) and name != venue.name else name
    out.write(f"# {NOTICE}\nvenue {where}\n\n")

    def save(command: vk.Command) -> list[vk.Event]:
        out.write(venue.language.write(command) + "\n")
        return apply(command)

    return save


def _run(traders: Traders, label: str, series: int, orders: int) -> None:
    total = series + 4 * orders  # an order is about four times the work of a listing
    with terminal.progress_bar(label) as progress:
        for done, _ in enumerate(traders.open_market()):
            if not done % 256:
                progress(0, done / total)
        for done in range(orders):
            traders.trade()
            if not done % 64:
                progress(0, (series + 4 * done) / total)
        traders.finish()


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
    check: bool,
) -> None:
    """Run seeded, synthetic options flow on the series of a Cboe delayed-quote download."""
    terminal.refuse_overwriting([chain, name], [html, save, trades_file])
    venue, listings = vk.Venue.load(name), read_chain(chain)
    meter = Meter(venue, Checker(venue).apply if check else None, charts=bool(html))
    apply: Apply = meter.apply
    with ExitStack() as stack:

        def draft(path: str) -> IO[str]:
            drafted = stack.enter_context(terminal.drafting(path))
            return stack.enter_context(
                drafted.open("w", encoding="utf-8", errors="replace", newline="")
            )

        page = draft(html) if html else None
        if save:
            apply = _saving(apply, venue, name, draft(save))
        if trades_file:
            (rows := draft(trades_file)).write(",".join(trades.COLUMNS) + "\r\n")
            venue.observe(trades.TradeWriter(rows, chain, venue.name))
        try:
            _run(Traders(listings, venue, apply, seed), chain, len(listings), orders)
        except InvariantError as error:
            stack.close()  # the saved flow ends with the command that broke it
            raise click.ClickException(str(error)) from None
        result = Result.measured(chain, venue.name, meter, {})
        if page is not None:
            from venuekit_plugins.report.flow_page import flow_page

            page.write(flow_page("Simulation", [result], NOTICE))
    if as_json:
        click.echo(
            json.dumps({**result.record(), "synthetic": True, "seed": seed, "checked": check})
        )
    else:
        terminal.print_measures(Path(chain).name, [(venue.name, result.summary)])
        click.echo(f"\n{NOTICE}" + " Every invariant held." * check)
