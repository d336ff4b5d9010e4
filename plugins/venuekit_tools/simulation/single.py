"""`simulate` without `--seeds`: one run, with its files."""

import sys
from contextlib import ExitStack, redirect_stdout
from typing import IO

import click

import venuekit as vk
from venuekit_conformance import InvariantError
from venuekit_tools.agents import AgentError
from venuekit_tools.measures.result import Result
from venuekit_tools.output import trades
from venuekit_tools.output.progress import progress_bar
from venuekit_tools.readers import Apply
from venuekit_tools.simulation.run import saving
from venuekit_tools.simulation.trial import Trial


def run_once(
    trial: Trial,
    outputs: vk.Outputs,
    warnings: list[str],
    *,
    html: str | None,
    save: str | None,
    trades_file: str | None,
) -> Result:
    venue = trial.variant.load()
    meter = trial.meter(venue, charts=bool(html))
    apply: Apply = meter.apply
    with ExitStack() as stack:
        stack.enter_context(outputs)

        def draft(path: str, begins: str, flag: str) -> IO[str]:
            drafted = outputs.draft(path, begins, flag)
            assert drafted is not None
            return stack.enter_context(
                drafted.open("w", encoding="utf-8", errors="replace", newline="")
            )

        page = outputs.draft(html or None, outputs.PAGE, "--html")
        if save:
            script = draft(save, "# The order flow is synthetic", "--save")
            source = trial.variant.source
            apply = stack.enter_context(saving(apply, venue, source, script, trial.notice))
        if trades_file:
            (rows := draft(trades_file, trades.BEGINS, "--trades")).write(
                ",".join(trades.COLUMNS) + "\r\n"
            )
            venue.observe(trades.TradeWriter(rows, trial.chain, venue.name))
        try:
            with progress_bar(trial.chain) as progress, redirect_stdout(sys.stderr):
                result = trial.play(meter, apply, lambda share: progress(0, share))
        except InvariantError as error:
            stack.close()  # the saved flow ends with the command that broke it
            raise click.ClickException(str(error)) from None
        except AgentError as error:
            raise click.ClickException(str(error)) from None
        result.warnings = warnings
        if page is not None:
            from venuekit_tools.pages.flow_page import flow_page

            page.write_text(flow_page("Simulation", [result], trial.notice), "utf-8", "replace")
    return result
