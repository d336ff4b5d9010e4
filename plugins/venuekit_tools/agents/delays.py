"""Lengths of time, as a user may give them."""

from collections.abc import Callable
from random import Random
from typing import TypeAlias

import venuekit as vk

Time: TypeAlias = int | str  # nanoseconds, or as in a script: "250us"
# Fixed; even between two times, as "1ms..3ms"; or drawn by a function, in nanoseconds.
Latency: TypeAlias = Time | Callable[[Random], float]


def nanoseconds(time: Time) -> int:
    if type(time) is int and time >= 0:
        return time
    if isinstance(time, str):
        return vk.duration(time)
    if isinstance(time, bool) or not hasattr(time, "__index__") or time < 0:
        raise vk.InputError(
            f'{time!r} is not a time; give whole nanoseconds, or write it like "5ms"'
        )
    return int(time)


class Delay:
    """One direction of an agent's line. It has a random stream of its own."""

    def __init__(self, latency: Latency, seed: str) -> None:
        self.fixed: int | None = None
        self.longest = 0  # so far
        if isinstance(latency, str) and ".." in latency:
            low, high = sorted(map(vk.duration, latency.split("..", 1)))
            self._draw: Callable[[Random], float] = lambda random: random.randint(low, high)
        elif callable(latency):
            self._draw = latency
        else:
            self.fixed = self.longest = nanoseconds(latency)
        if self.fixed is None:
            self._random = Random(seed)

    def draw(self) -> int:
        if self.fixed is not None:
            return self.fixed
        if (delay := round(self._draw(self._random))) < 0:
            raise vk.InputError(f"a latency was drawn as {delay} ns, and may not be below zero")
        self.longest = max(self.longest, delay)
        return delay
