"""The underlying's path. It depends on the seed and the chain, and never on the venue."""

from bisect import bisect_right
from collections.abc import Callable, Mapping, Sequence
from math import exp
from random import Random

import venuekit as vk
from venuekit_tools.agents import Agent
from venuekit_tools.simulation.reacting.pricing import Option

# Sizes are standard deviations, in moves that change the liveliest option by one of its units.
_STEP, _STEP_SIZE = vk.duration("500ms"), 0.2
_JUMP_GAP, _JUMP_SIZE = vk.duration("1s"), 2.5
_REVERSION = vk.duration("120s")  # so that an endless run leaves the options worth trading
_MEMORY = 1000  # moves, which is minutes more than anyone looks back


class FairValue:
    def __init__(self, options: Sequence[Option], seed: int, now: int) -> None:
        self.options = {option.symbol: option for option in options}
        self._random = Random(f"{seed}/fair value")
        self._scale = _unit_move(options)
        self._log_level = 0.0
        self._times, self._values = [now], [self._priced()]
        self._next_step, self._next_jump = now + _STEP, now + self._jump_gap()

    def at(self, time: int) -> Mapping[str, float]:
        """Each option's value."""
        return self._values[max(0, self._moves_by(time) - 1)]

    def follow(
        self,
        agent: Agent,
        delay: Callable[[], int],
        learn: Callable[[Mapping[str, float]], None],
    ) -> None:
        """Tell an agent the values now, and then some delay after each move."""

        def tell(time: int) -> None:
            learn(self.at(agent.now))
            move = self._times[self._moves_by(max(time, agent.now - _STEP))]
            agent.after(max(0, move + delay() - agent.now), lambda: tell(move))

        tell(agent.now)

    def _moves_by(self, time: int) -> int:
        while self._times[-1] <= time:
            self._move()
        return bisect_right(self._times, time)

    def _move(self) -> None:
        if self._next_jump < self._next_step:
            time, size = self._next_jump, _JUMP_SIZE
            self._next_jump += self._jump_gap()
        else:
            time, size = self._next_step, _STEP_SIZE
            self._next_step += _STEP
            self._log_level *= 1 - _STEP / _REVERSION
        self._log_level += self._random.gauss(0, size * self._scale)
        self._times.append(time)
        self._values.append(self._priced())
        if len(self._times) > _MEMORY:
            del self._times[0], self._values[0]

    def _jump_gap(self) -> int:
        return 1 + round(self._random.expovariate(1 / _JUMP_GAP))

    def _priced(self) -> dict[str, float]:
        level = exp(self._log_level)
        return {symbol: option.value(level) for symbol, option in self.options.items()}


def _unit_move(options: Sequence[Option]) -> float:
    """The relative move of the underlying that changes no option by more than one of its units."""
    slopes = [abs(each.value(1.0001) - each.value(1)) / 0.0001 / each.unit for each in options]
    return 1 / max([500.0, *slopes])
