"""How much of the server one client may use."""

from attrs import field, frozen
from attrs.validators import gt


@frozen
class Limits:
    # A longer message, counted from BeginString to CheckSum, ends the connection.
    message_bytes: int = field(default=262_144, validator=gt(0))
    # The time from connecting to logging on, with the TLS handshake.
    logon_seconds: float = field(default=5.0, validator=gt(0))
    # One more takes the place of the oldest that is not logged on, or is closed if all are.
    connections: int = field(default=64, validator=gt(0))
    # For each client. A faster one is read no faster, and loses nothing.
    messages_per_second: int = field(default=20_000, validator=gt(0))
    # A client with more than this waiting for its socket is disconnected, and can ask again.
    backlog_bytes: int = field(default=16_000_000, validator=gt(0))


class RateLimit:
    """The messages that a client may send now: a token bucket that holds one second's worth."""

    def __init__(self, per_second: int) -> None:
        self._per_second = per_second
        self._filled_at = float("-inf")
        self.left = 0.0

    def refill(self, now: float) -> None:
        self.left = min(self._per_second, self.left + (now - self._filled_at) * self._per_second)
        self._filled_at = now

    def ready_at(self) -> float:
        """When there will be enough for a message, and for a millisecond's worth."""
        return self._filled_at + max((1 - self.left) / self._per_second, 0.001)
