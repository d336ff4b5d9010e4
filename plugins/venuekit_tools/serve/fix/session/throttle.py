"""Slowing down whoever guesses at CompIDs and passwords.

A logon that has to wait is not looked at until its time, so a quick answer gives nothing away.
"""

import random
from collections.abc import Hashable
from ipaddress import ip_address

FREE_FAILURES = 3
FIRST_PAUSE = 0.125  # seconds, doubled at each further failure
LONGEST_PAUSE = 1.0  # well within the time to log on, so that the real client is never barred
FORGET_SECONDS = 60.0
MOST_REMEMBERED = 10_000
_SHUFFLE_SECONDS = 0.02


class TooSoon(Exception):
    def __init__(self, until: float) -> None:
        super().__init__()
        self.until = until


class Throttle:
    def __init__(self) -> None:
        self._failures: dict[Hashable, tuple[int, float]] = {}  # how many, and the latest's time

    def check(self, who: Hashable, now: float) -> None:
        count, latest = self._failures.get(who, (0, now))
        if count >= FREE_FAILURES:
            pause = min(FIRST_PAUSE * 2 ** min(count - FREE_FAILURES, 10), LONGEST_PAUSE)
            if now < latest + pause:
                # Those who wait draw lots, since a stranger could keep a queue full for ever.
                raise TooSoon(latest + pause + random.uniform(0, _SHUFFLE_SECONDS))

    def failed(self, who: Hashable, now: float) -> None:
        count, latest = self._failures.pop(who, (0, now))
        self._failures[who] = (count + 1 if now - latest < FORGET_SECONDS else 1), now
        if len(self._failures) > MOST_REMEMBERED:
            del self._failures[next(iter(self._failures))]

    def succeeded(self, who: Hashable) -> None:
        self._failures.pop(who, None)


def origin(host: str) -> bytes:
    """An IPv4 address, or an IPv6 network, since one machine may have the whole of that."""
    return ip_address(host).packed[:8]
