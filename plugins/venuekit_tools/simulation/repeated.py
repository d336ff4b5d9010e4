"""`simulate --seeds`: every venue on every seed."""

from collections.abc import Sequence

import click
from attrs import evolve

from venuekit_tools import dispatch
from venuekit_tools.measures.experiment import Experiment
from venuekit_tools.output.progress import progress_bar
from venuekit_tools.simulation.trial import Trial, run
from venuekit_tools.simulation.variants import Variant


def run_experiment(
    first: Trial, venues: Sequence[Variant], count: int, most: int | None, scheduler: str | None
) -> Experiment:
    """One failed run fails it all: statistics over the seeds that survived would mislead."""
    seeds = range(first.seed, first.seed + count)
    trials = [evolve(first, variant=venue, seed=seed) for seed in seeds for venue in venues]
    with progress_bar(first.chain, len(trials)) as progress:
        if scheduler:
            results = dispatch.on_cluster(run, trials, progress, scheduler, stop_at_failure=True)
        elif most and most > 1:
            results = dispatch.over_processes(run, trials, progress, most, stop_at_failure=True)
        else:
            results = dispatch.in_turn(run, trials, progress, stop_at_failure=True)
    if (last := results[-1]).error is not None:
        click.echo(f"{click.style('error:', fg='red', bold=True)} {last.error}", err=True)
        raise SystemExit(2 if last.bad_input else 1)
    return Experiment(seeds, [results[index :: len(venues)] for index in range(len(venues))])
