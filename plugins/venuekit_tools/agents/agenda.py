"""What is still to happen in a simulation, in order of time."""

from collections.abc import Callable
from heapq import heappush
from itertools import count
from typing import Any

# At one instant, all that is on its way arrives before any timer rings. So an agent with no latency
# has heard the answer to a command by the time that `after(0, ...)` calls it again.
# An alarm has a later phase still, which is drawn so that no agent is always the first to wake.
MESSAGE, START, ALARM = range(3)

Item = tuple[int, int, int, Callable[[Any], None], Any]


class Agenda:
    def __init__(self, now: int) -> None:
        self.now = now
        self.items: list[Item] = []  # a heap
        self._serials = count()

    def add(self, time: int, phase: int, action: Callable[[Any], None], subject: object) -> None:
        heappush(self.items, (time, phase, next(self._serials), action, subject))
