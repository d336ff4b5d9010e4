"""One file through one venue. A job and its result are plain data, so they can go anywhere."""

from contextlib import ExitStack
from typing import TYPE_CHECKING

from attrs import evolve, frozen

import venuekit as vk
from venuekit_tools.measures.meter import Meter
from venuekit_tools.measures.result import Result
from venuekit_tools.output.trades import TradeWriter
from venuekit_tools.readers.playback import Playback, Progress

if TYPE_CHECKING:
    from venuekit_tools.agents.loading import AgentSpec


@frozen
class Job:
    path: str
    label: str  # the file as the user named it
    venue: str | None
    venue_label: str | None = None
    format: str | None = None
    check: bool = False
    charts: bool = False
    trades: str | None = None  # where to write this job's rows
    columns: tuple[tuple[str, str], ...] = ()
    tick: vk.Price | None = None
    agents: "tuple[AgentSpec, ...]" = ()
    seed: int = 0

    def failure(self, error: object, *, bad_input: bool = False) -> Result:
        venue = self.venue_label or "default"
        return Result(self.label, venue, error=str(error), bad_input=bad_input)


def run(job: Job, progress: Progress | None = None) -> Result:
    """A job's failure is its result, so that the others go on."""
    try:
        return _run(job, progress)
    except (vk.InputError, OSError) as error:
        return job.failure(error, bad_input=True)
    except Exception as error:
        from venuekit_conformance import InvariantError
        from venuekit_tools.agents import AgentError

        if isinstance(error, vk.PluginError | InvariantError | AgentError):
            return job.failure(f"{job.label}: {error}")
        cause = " ".join([str(error), *getattr(error, "__notes__", ())])
        return job.failure(f"{job.label}: {type(error).__name__}: {cause}")


def _run(job: Job, progress: Progress | None) -> Result:
    playback = Playback(job.path, job.label, job.format, dict(job.columns), job.tick, progress)
    venue = playback.venue(job.venue)
    name = job.venue_label or venue.name
    apply = venue.apply
    if job.check:  # this and the agents are imported only when used, for a quick start
        from venuekit_conformance import Checker

        apply = Checker(venue).apply
    meter = Meter(venue, apply, charts=job.charts)
    with ExitStack() as stack:
        if job.trades is not None:
            out = stack.enter_context(
                open(job.trades, "w", encoding="utf-8", errors="replace", newline="")
            )
            venue.observe(TradeWriter(out, job.label, name))
        agents = []
        if job.agents:
            from venuekit_tools.agents import Simulation

            simulation = Simulation(venue, job.seed, apply=meter.apply, record=False)
            for spec in job.agents:
                spec.add_to(simulation)
            reader = simulation._play(playback)
            agents = simulation.results().agents
        else:
            reader = playback.play(venue, meter.apply)
    counts = {"messages": 0, **reader.counts}
    return evolve(Result.measured(job.label, name, meter, counts, reader.warnings), agents=agents)
