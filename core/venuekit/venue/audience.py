"""Those who are shown a venue's events or its feed, as they happen."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

from venuekit.kernel.exchange import Exchange

T = TypeVar("T")


class Audience(Generic[T]):
    """Functions to call in turn. None of them can change an order while it is being called."""

    def __init__(self, exchange: Exchange) -> None:
        self._exchange = exchange
        self._members: tuple[Callable[[T], None], ...] = ()
        self._plugins: tuple[Callable[[T], None], ...] = ()

    def __bool__(self) -> bool:
        return bool(self._members)

    def __getstate__(self) -> dict[str, Any]:
        """A fork keeps only its plugins' functions."""
        return {**vars(self), "_members": self._plugins}

    def add(self, member: Callable[[T], None]) -> None:
        self._members += (member,)
        # A plugin joins in the course of a command. So may an observer, but only while it is shown.
        if self._exchange._command is not None and not self._exchange._busy:
            self._plugins += (member,)

    def show(self, news: T) -> None:
        exchange = self._exchange
        was_busy, exchange._busy = exchange._busy, True
        for member in self._members:
            member(news)
        exchange._busy = was_busy

    def log_and_show(self, event: Any) -> None:
        """As `show`, written out again since it is called for every event."""
        exchange = self._exchange
        exchange._log.append(event)
        was_busy, exchange._busy = exchange._busy, True
        for member in self._members:
            member(event)
        exchange._busy = was_busy
