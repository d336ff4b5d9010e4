"""What one connection has yet to write, in order."""

from collections import deque
from collections.abc import Iterator

_WRITE_BYTES = 65_536
_RESEND_BYTES = 1024  # what a waiting resend counts as, so that requests cannot pile up for ever


class Outbox:
    """Holds messages, and resends whose pages are not read from the store until they can go."""

    def __init__(self) -> None:
        self._queue: deque[bytes | Iterator[bytes]] = deque()
        self.backlog = 0

    def __bool__(self) -> bool:
        return bool(self._queue)

    @property
    def resending(self) -> bool:
        return bool(self._queue) and not isinstance(self._queue[0], bytes)

    def add(self, message: bytes) -> None:
        self._queue.append(message)
        self.backlog += len(message)

    def add_resend(self, pages: Iterator[bytes]) -> None:
        self._queue.append(pages)
        self.backlog += _RESEND_BYTES

    def take(self) -> bytes:
        """The next write: one page of a resend, or a run of messages. It may be empty."""
        queue = self._queue
        if not isinstance(pages := queue[0], bytes):
            page = next(pages, None)
            if page is None:
                queue.popleft()
                self.backlog -= _RESEND_BYTES
            return page or b""
        run, size = [], 0
        while queue and size < _WRITE_BYTES and isinstance(message := queue[0], bytes):
            queue.popleft()
            run.append(message)
            size += len(message)
        self.backlog -= size
        return b"".join(run)
