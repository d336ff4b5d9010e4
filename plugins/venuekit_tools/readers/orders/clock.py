"""An order file's times: clock times, dates, and counts of any unit."""

import re
from collections.abc import Callable, Collection
from decimal import Decimal

import venuekit as vk
from venuekit_tools.readers import numbers
from venuekit_tools.readers.orders import looks
from venuekit_tools.readers.times import Times

_COUNT = re.compile(r"(\d{1,20})(?:[.,](\d*))?", re.ASCII)
_PLACES = {"s": 9, "ms": 6, "us": 3, "ns": 0}  # decimal places from each unit to nanoseconds
_EPOCH = range(10**18, 4 * 10**18)  # in nanoseconds: the years 2001 to 2096
_DAY = 86_400 * 10**9
_PACKED = re.compile(r"(20\d\d[01]\d[0-3]\d)[-T ]?([0-2]\d)([0-5]\d)([0-5]\d)(?:\.(\d+)|(\d{3}))?")
_ADVICE = "give its unit with --column HEADING=time-s, time-ms, time-us or time-ns"


class Clock:
    """Reads each row's time, in nanoseconds. `unit` is the one that the heading names, or ""."""

    def __init__(self, unit: str, first: Collection[str], warn: Callable[[str], None]) -> None:
        if not unit and _may_be_days(first):
            warn(
                "the times are read as seconds; if they are a spreadsheet's days, "
                "add --column HEADING=time-days"
            )
        self._since_1970 = False
        self._times, self._unit, self._warn = Times(), unit, warn
        self._counted = False
        self._day = ""

    def read(self, time: str | None, day: str | None) -> int | None:
        self._day = day or self._day
        if time is None:
            return None
        if not self._unit and (packed := _PACKED.fullmatch(time)):
            day, hour, minute, second, *fraction = packed.groups("")
            return self._times.read(f"{day} {hour}:{minute}:{second}.{''.join(fraction) or 0}")
        count = _COUNT.fullmatch(numbers.plain(time))
        if count is not None:
            if not self._counted:
                self._unit, self._counted = self._unit or self._guess(time, int(count[1])), True
            if self._unit == "days":  # to the millisecond, which is all that a spreadsheet keeps
                days = Decimal(f"{count[1]}.{(count[2] or '0')[:20]}")
                since = round(days * _DAY / 10**6) * 10**6
            elif self._unit:
                places = _PLACES[self._unit]
                since = int(count[1] + (count[2] or "")[:places].ljust(places, "0"))
            else:
                since = self._times.read(time)
            if self._since_1970 and since not in _EPOCH:
                raise vk.InputError(f"the time {time} is not in the first row's unit, {self._unit}")
            return since if since in _EPOCH or not self._day else since + self.midnight(self._day)
        if re.fullmatch(r"\d[.,]?\d*E\+\d+", time):
            raise vk.InputError(f"a spreadsheet has rounded the time {time}; save it as text")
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
                # A count of nanoseconds from the start of a run often begins at a round 10**9.
                self._since_1970 = count * 10**places >= 11 * 10**17
                if not self._since_1970:
                    self._warn(f"the time {cell} is read as {unit} since 1970; if not, {_ADVICE}")
                return unit
        if count >= 10**10:
            raise vk.InputError(f"the time {cell!r} is ambiguous; {_ADVICE}")
        if count >= 10**6:
            self._warn(f"the time {cell} is read as seconds; if it is not, {_ADVICE}")
        return ""


def _may_be_days(cells: Collection[str]) -> bool:
    """A spreadsheet holds 9:30 as 0.395833, and 9:30 on 3 June 2024 as 45446.395833."""
    counts = [count for cell in cells if (count := _COUNT.fullmatch(cell))]
    if len(counts) < 2 or max(len(count[2] or "") for count in counts) < 5:
        return False
    days = {int(count[1]) for count in counts}
    in_hours = all("25" <= (count[2] or "") < "9" for count in counts)
    return in_hours and (days == {0} or (min(days) > 36_525 and max(days) < 55_000))
