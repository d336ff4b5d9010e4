"""The page for `simulate --seeds`."""

from functools import partial

from venuekit_tools.measures import findings
from venuekit_tools.measures.experiment import Experiment
from venuekit_tools.pages.rendering import render


def experiment_page(experiment: Experiment, conditions: str, notice: str) -> str:
    return render(
        "experiment.html",
        title="Experiment",
        experiment=experiment,
        seeds=len(experiment.seeds),
        conditions=conditions,
        notice=notice,
        findings=findings,
        span=partial(findings.span, experiment),
    )
