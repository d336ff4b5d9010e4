"""Many agents that wake on timers, beside the same commands given to the venue directly."""

import gc
import statistics
from collections.abc import Callable, Iterator
from functools import partial

import engines
import flow
import timing
import venuekit as vk
from venuekit_tools.agents import Agent, Simulation

COMMANDS = 40_000
_TURNS = 10  # in each round, so that all share any slow spell
_APART = vk.duration("50us")  # between any two agents' waking, on average


class Trader(Agent):
    """Each time it wakes it cancels its order or sends one, near the midpoint if it `looks`."""

    def __init__(self, period: int, looks: bool) -> None:
        self.period, self.looks = period, looks

    def start(self) -> None:
        self.draw = self.random.random
        self.after(int(self.draw() * self.period), self.wake)

    def wake(self) -> None:
        self.after(int(self.draw() * 2 * self.period), self.wake)
        bid, offer = self.best(flow.SERIES) if self.looks else (None, None)
        if self.orders and self.draw() < 0.8:
            self.cancel(next(iter(self.orders)))
            return
        middle = (bid.price + offer.price) // 200 if bid and offer else 10_000
        away, qty = int(self.draw() * 24) - 4, 1 + int(self.draw() * 100)
        if self.draw() < 0.5:
            self.buy(flow.SERIES, qty, (middle - away) * vk.CENT)
        else:
            self.sell(flow.SERIES, qty, (middle + away) * vk.CENT)


def _crowd(
    agents: int, looks: bool, record: Callable[[vk.Command], None] | None = None
) -> Callable[[], object]:
    """The agents have started. What is returned runs them for one turn."""
    venue = engines.listed("plain")

    def recording(command: vk.Command) -> list[vk.Event]:
        assert record is not None
        record(command)
        return venue.apply(command)

    simulation = Simulation(venue, apply=None if record is None else recording)
    for number in range(agents):
        simulation.add(Trader(agents * _APART, looks), latency=100_000 + 1_000 * (number % 900))
    simulation.run(0)
    return partial(simulation.apply, vk.Wait(COMMANDS * _APART // _TURNS))


def _sent(agents: int, looks: bool) -> list[flow.Message]:
    commands: list[vk.Command] = []
    turn = _crowd(agents, looks, commands.append)
    for _ in range(_TURNS):
        turn()
    return [
        flow.Message(c.id, c.side is vk.Side.BUY, c.qty, c.price // vk.CENT)
        if isinstance(c, vk.NewOrder)
        else flow.Message(c.id, False, 0, 0)
        for c in commands
        if isinstance(c, vk.NewOrder | vk.Cancel)
    ]


def _direct(sent: list[flow.Message]) -> Callable[[], object]:
    venue, size = engines.listed("plain"), -(-len(sent) // _TURNS)
    parts = iter([sent[turn * size :][:size] for turn in range(_TURNS)])
    return lambda: engines.play(venue, next(parts))


def _race(looks: bool) -> dict[str, list[float]]:
    """Commands a second, in each round."""
    few, many = _sent(1_000, looks), _sent(10_000, looks)
    runners = {
        "directly": (partial(_direct, few), len(few)),
        "1,000 agents": (partial(_crowd, 1_000, looks), len(few)),
        "10,000 agents": (partial(_crowd, 10_000, looks), len(many)),
    }
    rates: dict[str, list[float]] = {name: [] for name in runners}
    for _ in range(timing.ROUNDS):
        turns = {name: start() for name, (start, _) in runners.items()}
        taken = dict.fromkeys(turns, 0.0)
        gc.collect()
        gc.freeze()  # so that none pays to collect the others' agents
        for _ in range(_TURNS):
            for name, turn in turns.items():
                taken[name] += timing.seconds(turn)
        gc.unfreeze()
        for name, (_, commands) in runners.items():
            rates[name].append(commands / taken[name])
    return rates


def agents() -> Iterator[str]:
    for looks in False, True:
        rates = _race(looks)
        yield "agents that look at the best prices" if looks else "agents that only send"
        for name, own in rates.items():
            ratio = timing.median_ratio(own, rates["directly"])
            yield f"  {name}: {statistics.median(own):,.0f} a second, {ratio:.3f} x directly"
        growth = timing.median_ratio(rates["1,000 agents"], rates["10,000 agents"])
        yield f"  at ten times the agents, a command takes {growth:.2f} x the time"
