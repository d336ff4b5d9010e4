"""An order file's times: clock times, dates, and counts of any unit."""

import re
from collections.abc import Callable

import venuekit as vk
from venuekit_tools.readers import numbers
from venuekit_tools.readers.orders import looks
from venuekit_tools.readers.times import Times

_COUNT = re.compile(r"(\d{1,20})(?:[.,](\d*))?", re.ASCII)
_PLACES = {"s": 9, "ms": 6, "us": 3, "ns": 0}  # decimal places from each unit to nanoseconds
_EPOCH = range(10**18, 4 * 10**18)  # in nanoseconds: the years 2001 to 2096
_ADVICE = "give its unit with --column HEADING=time-s, time-ms, time-us or time-ns"


class Clock:
    """Reads each row's time, in nanoseconds. `unit` is the one that the heading names, or ""."""

    def __init__(self, unit: str, warn: Callable[[str], None]) -> None:
        self._times, self._unit, self._warn = Times(), unit, warn
        self._counted = False
        self._day = ""

    def read(self, time: str | None, day: str | None) -> int | None:
        self._day = day or self._day
        if time is None:
            return None
        count = _COUNT.fullmatch(numbers.plain(time))
        if count is not None:
            if not self._counted:
                self._unit, self._counted = self._unit or self._guess(time, int(count[1])), True
            if self._unit:
                places = _PLACES[self._unit]
                since = int(count[1] + (count[2] or "")[:places].ljust(places, "0"))
            else:
                since = self._times.read(time)
            return since if since in _EPOCH or not self._day else since + self.midnight(self._day)
        if looks.DATE.fullmatch(time):
            return self.midnight(time)
        dated = self._day and not looks.DATE.match(time)
        return self._times.read(f"{self._day} {time}" if dated else time)

    def midnight(self, day: str) -> int:
        return self._times.read(f"{day} 00:00")

    def _guess(self, cell: str, count: int) -> str:
        """A time since 1970 shows its unit by its size. Smaller numbers are seconds."""
        for unit, places in _PLACES.items():
            if count * 10**places in _EPOCH:
                return unit
        if count >= 10**10:
            raise vk.InputError(f"the time {cell!r} is ambiguous; {_ADVICE}")
        if count >= 10**6:
            self._warn(f"the time {cell} is read as seconds; if it is not, {_ADVICE}")
        return ""
