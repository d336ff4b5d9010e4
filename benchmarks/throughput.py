"""Messages a second beside other engines, and the latency of one command."""

import gc
import statistics
import time
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

import engines
import flow
import timing
import venuekit as vk
from venuekit_tools.agents import Simulation
from venuekit_tools.readers.chain import read_chain
from venuekit_tools.simulation.populations import POPULATIONS

HERE = Path(__file__).parent
EDGX = str(HERE / "edgx-by-time.toml")


def peers() -> Iterator[str]:
    messages, volumes = list(flow.messages(200_000)), set()
    racers = {
        "a bare Python book": engines.bare,
        "liquibook": engines.liquibook,
        "plain": engines.venuekit("plain"),
        "pyorderbook": engines.pyorderbook,
        "lightmatchingengine": engines.lightmatchingengine,
    }

    def rate(engine: engines.Engine) -> float:
        return len(messages) / timing.seconds(lambda: volumes.add(engine(messages)))

    rates = timing.interleaved({name: partial(rate, engine) for name, engine in racers.items()})
    if len(volumes) != 1:
        raise SystemExit(f"the engines disagree on volume: {volumes}")
    for name, own in rates.items():
        ratio = timing.median_ratio(own, rates["liquibook"])
        yield f"{name}: {statistics.median(own):,.0f} a second, {ratio:.2f} x liquibook"


def rules() -> Iterator[str]:
    """What loading rules costs, on a flow that asks for none of them."""
    messages = list(flow.messages(100_000))
    distant = "away BOX 1@0.01 x 1@900.00"
    venues = {
        "plain": ("plain", ""),
        "edgx without pro-rata": (EDGX, ""),
        "edgx without pro-rata, one distant away quote": (EDGX, distant),
        "edgx": ("edgx", ""),
        "edgx, one distant away quote": ("edgx", distant),
    }

    rates: dict[str, list[float]] = {label: [] for label in venues}
    gc.disable()  # or each would pay at random for the books of the others
    for _ in range(timing.ROUNDS):
        running = {label: engines.listed(name) for label, (name, _) in venues.items()}
        taken = dict.fromkeys(venues, 0.0)
        for label, (_, script) in venues.items():
            running[label].run(script)
        for start in range(0, len(messages), 5_000):  # in turns, so that they share any slow spell
            for label, venue in running.items():
                part = messages[start : start + 5_000]
                taken[label] += timing.seconds(partial(engines.play, venue, part))
        for label in venues:
            rates[label].append(len(messages) / taken[label])
        gc.collect()
    gc.enable()
    for label, own in rates.items():
        ratio = timing.median_ratio(own, rates["plain"])
        yield f"{label}: {statistics.median(own):,.0f} a second, {ratio:.2f} x plain"


def options_flow() -> list[vk.Command]:
    """What `venuekit simulate` sends to edgx for 20,000 orders on the example chain."""
    venue, commands = vk.Venue.load("edgx"), list[vk.Command]()

    def apply(command: vk.Command) -> list[vk.Event]:
        commands.append(command)
        return venue.apply(command)

    chain = read_chain(str(HERE.parent / "examples/chain.csv"))
    simulation = Simulation(venue, seed=1, apply=apply, record=False)
    POPULATIONS["classic"](simulation, chain, 20_000).run(lambda share: None)
    return commands


def _latency(name: str, venue: vk.Venue, commands: Sequence[vk.Command]) -> str:
    taken = []
    for command in commands:
        start = time.perf_counter_ns()
        venue.apply(command)
        taken.append(time.perf_counter_ns() - start)
    cuts = statistics.quantiles(taken, n=100)
    rate = len(taken) * 1e9 / sum(taken)
    return f"{name}: {rate:,.0f} a second, p50 {cuts[49] / 1e3:.1f} us, p99 {cuts[98] / 1e3:.1f} us"


def latency() -> Iterator[str]:
    simple = list(map(flow.command, flow.messages(200_000)))
    yield _latency("plain, benchmark flow", engines.listed("plain"), simple)
    yield _latency("edgx without pro-rata, benchmark flow", engines.listed(EDGX), simple)
    yield _latency("edgx, mixed options flow", vk.Venue.load("edgx"), options_flow())
