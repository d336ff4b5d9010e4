"""Timers. They fire in order of due time, then of creation."""

from collections.abc import Callable
from typing import TypeAlias

from sortedcontainers import SortedDict

Timer: TypeAlias = tuple[int, int]  # due time, serial number


class Timers:
    def __init__(self) -> None:
        self._actions: SortedDict[Timer, Callable[[], object]] = SortedDict()
        self._serial = 0

    def __len__(self) -> int:
        return len(self._actions)

    @property
    def next_due(self) -> int | None:
        return self._actions.peekitem(0)[0][0] if self._actions else None

    def _start(self, due: int, action: Callable[[], object]) -> Timer:
        timer = due, self._serial
        self._serial += 1
        self._actions[timer] = action
        return timer

    def stop(self, timer: Timer | None) -> None:
        """Stopping a timer that has fired, or None, does nothing."""
        if timer is not None:
            self._actions.pop(timer, None)

    def _pop(self, until: int) -> tuple[int, Callable[[], object]] | None:
        """Take the next timer that is due by `until`: its time and its action."""
        if (due := self.next_due) is None or due > until:
            return None
        return due, self._actions.popitem(0)[1]
