"""Timers. They fire in order of due time, then of creation."""

from bisect import bisect_left, insort
from collections.abc import Callable
from typing import TypeAlias

Timer: TypeAlias = tuple[int, int]  # due time, serial number


class Timers:
    def __init__(self) -> None:
        self._queue: list[Timer] = []  # sorted
        self._actions: dict[Timer, Callable[[], object]] = {}
        self._serial = 0

    def __len__(self) -> int:
        return len(self._queue)

    @property
    def next_due(self) -> int | None:
        return self._queue[0][0] if self._queue else None

    def _start(self, due: int, action: Callable[[], object]) -> Timer:
        timer = due, self._serial
        self._serial += 1
        self._actions[timer] = action
        insort(self._queue, timer)
        return timer

    def stop(self, timer: Timer | None) -> None:
        """Stopping a timer that has fired, or None, does nothing."""
        if timer is not None and self._actions.pop(timer, None) is not None:
            del self._queue[bisect_left(self._queue, timer)]

    def _pop(self) -> Callable[[], object]:
        """Take the next timer's action."""
        return self._actions.pop(self._queue.pop(0))
