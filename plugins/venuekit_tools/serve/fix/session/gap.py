"""The messages that came early, held until those before them are resent."""

from .ports import Message

# What does not fit is dropped. Nothing is lost, since we ask for everything from the gap on.
MOST_MESSAGES = 1000
MOST_BYTES = 1_000_000
ASK_AGAIN_SECONDS = 10.0


class Gap:
    def __init__(self) -> None:
        # None stands for a message that was answered at once, whose number is still to be counted.
        self.held: dict[int, tuple[Message | None, int]] = {}
        self._bytes = 0
        self._asked_through = 0
        self._asked_at = 0.0

    def hold(self, number: int, message: Message | None, size: int) -> None:
        fits = len(self.held) < MOST_MESSAGES and self._bytes + size <= MOST_BYTES
        if fits and number not in self.held:
            self.held[number] = message, size
            self._bytes += size

    def release(self, number: int) -> Message | None:
        message, size = self.held.pop(number)
        self._bytes -= size
        return message

    def skip(self, first: int, following: int) -> None:
        """Forget what a SequenceReset has passed over."""
        passed = range(first, following)
        shorter = passed if len(passed) < len(self.held) else list(self.held)
        for number in shorter:
            if number in passed and number in self.held:
                self.release(number)

    @property
    def has_asked(self) -> bool:
        return self._asked_through > 0

    def should_ask(self, expected: int, early: int, now: float) -> bool:
        """Ask once for each gap, and again if the answer seems to have been lost."""
        if expected <= self._asked_through and now < self._asked_at + ASK_AGAIN_SECONDS:
            return False
        self._asked_through, self._asked_at = early - 1, now
        return True
