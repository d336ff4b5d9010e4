"""A stream that never keeps its writer waiting: a thread passes the lines on."""

import io
import os
import threading
from contextlib import suppress
from typing import TextIO

MOST_WAITING = 4_000_000  # characters
CLOSING_SECONDS = 1.0


class Spool(io.StringIO):
    """Lines that do not fit are dropped, and counted in a line of their own."""

    def __init__(self, target: TextIO, most: int = MOST_WAITING) -> None:
        super().__init__()
        self._target = target
        self._most = most
        self._unfinished = ""
        self._waiting: list[str] = []
        self._size = self._dropped = 0
        self._closing = False
        self._change = threading.Condition()
        self._thread = threading.Thread(target=self._pass_on, daemon=True)

    def start(self) -> None:
        self._thread.start()

    def write(self, text: str) -> int:
        with self._change:
            lines, end, self._unfinished = (self._unfinished + text).rpartition("\n")
            if end:
                if self._dropped or self._size + len(lines) > self._most:
                    self._dropped += lines.count("\n") + 1
                else:
                    self._waiting.append(lines + end)
                    self._size += len(lines) + 1
                self._change.notify()
        return len(text)

    def close(self) -> None:
        """Give what is waiting a moment to get out."""
        with self._change:
            was_closing, self._closing = self._closing, True
            self._change.notify()
        if self._thread.is_alive() and not was_closing:
            self._thread.join(CLOSING_SECONDS)

    def _pass_on(self) -> None:
        closing = False
        while not closing:
            with self._change:
                self._change.wait_for(lambda: self._waiting or self._dropped or self._closing)
                lines, dropped, closing = self._waiting, self._dropped, self._closing
                self._waiting, self._size, self._dropped = [], 0, 0
            if dropped:
                lines.append(f"log lines dropped, as they were not read in time: {dropped:,}\n")
            with suppress(OSError, ValueError):  # nobody is reading any more
                self._deliver("".join(lines))

    def _deliver(self, text: str) -> None:
        """By the descriptor if there is one: a thread stuck in the stream would block the exit."""
        try:
            descriptor = self._target.fileno()
        except io.UnsupportedOperation:
            self._target.write(text)
            return
        rest = memoryview(text.encode(self._target.encoding or "utf-8", "backslashreplace"))
        while rest:
            rest = rest[os.write(descriptor, rest) :]
