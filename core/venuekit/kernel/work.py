"""The bounded work queue. What a plugin sets off waits here, so nothing recurses."""

import traceback
from collections import OrderedDict, deque
from collections.abc import Callable, Iterable, Sized
from types import FrameType
from typing import TypeAlias

from venuekit.kernel.book import Book
from venuekit.kernel.errors import PluginError

Action: TypeAlias = Callable[[], object]
# Names the plugin and function behind each of these frames that belongs to a plugin.
Blame: TypeAlias = Callable[[Iterable[tuple[FrameType, int]]], list[tuple[str, str]]]

BASE_STEPS = 10_000
STEPS_EACH = 20  # more for each live order, series and timer, since one command may move them all
_WATCHED_STEPS = 200


class WorkQueue:
    """Runs orders that are handed back, then settles changed books, then other actions."""

    def __init__(self, blame: Blame, orders: Sized, books: Sized, timers: Sized) -> None:
        self.pending = False
        self._draining = False
        self._blame = blame
        self._contents = orders, books, timers
        self._urgent: deque[Action] = deque()
        self._changed: OrderedDict[Book, None] = OrderedDict()
        self._later: deque[Action] = deque()
        self._steps = BASE_STEPS
        self._suspects: dict[str, None] = {}

    def add(self, action: Action, *, urgent: bool = False) -> None:
        (self._urgent if urgent else self._later).append(action)
        self.pending = True
        if self._steps < _WATCHED_STEPS:
            self.suspect()

    def touch(self, book: Book) -> None:
        self._changed[book] = None
        self.pending = True
        if self._steps < _WATCHED_STEPS:
            self.suspect()

    def allow(self) -> None:
        """Start the count of steps afresh, for the venue as large as it now is."""
        orders, books, timers = self._contents
        size = len(orders) + len(books) + len(timers) + len(self._later)
        self._steps = BASE_STEPS + STEPS_EACH * size
        if self._suspects:
            self._suspects.clear()

    def settle(self) -> None:
        """Drain now, but only until the books have settled."""
        if not self._draining:
            self.allow()
        self.drain(books_only=True)

    def drain(self, *, books_only: bool = False) -> None:
        was_draining, self._draining = self._draining, True
        urgent, changed, later = self._urgent, self._changed, self._later
        while urgent or changed or (later and not books_only):
            self._steps -= 1
            if self._steps < 0:
                plugins = ", ".join(sorted(self._suspects)) or "(unknown)"
                raise PluginError(plugins, "the work queue", "the venue never became quiet")
            if urgent:
                urgent.popleft()()
            elif changed:
                book, _ = changed.popitem(False)
                for settle in book._wiring[book._tags].settle:
                    settle(book)
                    if urgent:  # an order was handed back: finish with it, then start over
                        changed[book] = None
                        break
            else:
                later.popleft()()
        self.pending, self._draining = bool(later), was_draining

    def suspect(self) -> None:
        """Near the bound, note which plugins keep asking for more."""
        if self._steps < _WATCHED_STEPS:
            for plugin, _ in self._blame(traceback.walk_stack(None)):
                self._suspects[plugin] = None
