"""One run of a population on one venue, with one seed. It is plain data, so it can go anywhere."""

import sys
from collections.abc import Callable, Mapping, Sequence
from contextlib import redirect_stdout
from typing import Any

from attrs import frozen

import venuekit as vk
from venuekit_conformance import Checker, InvariantError
from venuekit_tools.agents import AgentError, Simulation
from venuekit_tools.agents.loading import AgentSpec
from venuekit_tools.measures.meter import Meter
from venuekit_tools.measures.result import Result
from venuekit_tools.readers import Apply
from venuekit_tools.readers.chain import Listing
from venuekit_tools.simulation.populations import POPULATIONS
from venuekit_tools.simulation.run import NOTICE
from venuekit_tools.simulation.variants import Variant

MOST_NAMED = 10  # agents from one --agent; more are added up as a group

Progress = Callable[[float], None]


@frozen
class Trial:
    chain: str
    listings: Sequence[Listing]
    variant: Variant
    seed: int
    traders: str
    orders: int
    agents: Sequence[AgentSpec]
    check: bool

    @property
    def label(self) -> str:
        return f"{self.variant.label}, seed {self.seed}"

    @property
    def notice(self) -> str:
        """It is wanted before the run, to head a saved flow."""
        return getattr(POPULATIONS[self.traders], "notice", NOTICE)

    def failure(self, error: object, *, bad_input: bool = False) -> Result:
        return Result(self.chain, self.variant.label, error=str(error), bad_input=bad_input)

    def meter(self, venue: vk.Venue, *, charts: bool = False) -> Meter:
        return Meter(venue, Checker(venue).apply if self.check else None, charts=charts)

    def play(self, meter: Meter, apply: Apply, progress: Progress) -> Result:
        """`apply` must lead to the meter's."""
        simulation = Simulation(meter.venue, self.seed, apply=apply, record=False)
        population = POPULATIONS[self.traders](simulation, self.listings, self.orders)
        groups = dict(population.groups)
        for spec in self.agents:
            names = [agent.name for agent in spec.add_to(simulation)]
            many = len(names) > MOST_NAMED
            own = {f"{names[0]} to {names[-1]}": names} if many else {n: [n] for n in names}
            if clash := own.keys() & groups.keys():
                raise vk.InputError(f"--agent: {min(clash)!r} is the name of a group of traders")
            groups |= own
        population.run(progress)
        result = Result.measured(self.chain, self.variant.label, meter, {})
        result.summary |= population.measures()
        result.labels = dict(population.labels)
        accounts = {each["agent"]: each for each in simulation.results(population.marks()).agents}
        result.agents = [_total(group, names, accounts) for group, names in groups.items()]
        return result


def run(trial: Trial, progress: Progress = lambda share: None) -> Result:
    """A trial's failure is its result. What an agent prints stays out of the report."""
    try:
        meter = trial.meter(trial.variant.load())
        with redirect_stdout(sys.stderr):
            result = trial.play(meter, meter.apply, progress)
    except AgentError as error:
        return trial.failure(f"on {trial.variant.label}, {error}")
    except (vk.InputError, OSError) as error:
        return trial.failure(f"{trial.label}: {error}", bad_input=True)
    except (vk.PluginError, InvariantError) as error:
        return trial.failure(f"{trial.label}: {error}")
    except Exception as error:
        return trial.failure(f"{trial.label}: {type(error).__name__}: {error}")
    result.words = {}  # an experiment lists no rules, and keeps thousands of results
    return result


def _total(group: str, names: Sequence[str], accounts: Mapping[str, Any]) -> dict[str, Any]:
    keys = "volume", "position", "cash", "profit"
    totals = {key: round(sum(accounts[name][key] for name in names), 4) for key in keys}
    return {"agent": group, "count": len(names), **totals}
