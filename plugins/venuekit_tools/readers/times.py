"""Times in a spreadsheet's cells."""

import re
from contextlib import suppress
from datetime import date, datetime

import venuekit as vk
from venuekit_tools.readers import numbers

_SECOND = vk.duration("1s")
_DAY = 86_400 * _SECOND
_SECONDS = re.compile(r"(\d{1,10})(?:[.,](\d*))?", re.ASCII)
_STAMP = re.compile(
    r"(?:(?P<day>\S.*?)(?:(?<=\d)T|,?\s+|(?<=^\d{8})-))?"
    r"(?P<h>\d{1,2}):(?P<m>[0-5]\d)(?::(?P<s>[0-5]\d)(?:[.,:](?P<f>\d+))?)?"
    r"\s*(?P<half>[ap]\.?m\.?)?\s*(?P<zone>Z|UTC|GMT|E[SD]?T|[-+]\d\d(?::?\d\d)?)?",
    re.ASCII | re.IGNORECASE,
)
_THOUSANDS = re.compile(r"^(\d\d?)([.,'\s])(?=\d{3}(?!\2)[.,]\d+$)")
_PACKED = re.compile(r"(?:9|[01]\d|2[0-3])[0-5]\d[0-5]\d(?:[.,]\d*)?")
_NAMED_MONTH = ("%b %d %Y", "%B %d %Y", "%d %b %Y", "%d %B %Y", "%d %b %y", "%a %b %d %Y")
_YEAR_FIRST = re.compile(r"(\d{4})[-/.]?(\d\d?)[-/.]?(\d\d?)")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)")


def seconds(cell: str) -> int | None:
    """Nanoseconds, for a number of seconds. Digits past the ninth decimal place are dropped."""
    match = _SECONDS.fullmatch(cell) or _SECONDS.fullmatch(
        _THOUSANDS.sub(r"\1", numbers.plain(cell))
    )
    return None if match is None else int(match[1] + (match[2] or "")[:9].ljust(9, "0"))


class Times:
    """Reads one file's times, as nanoseconds after the midnight that starts its first day."""

    def __init__(self) -> None:
        self._day: str | None = None  # the first that the file names
        self._zone = ""
        self._started = False
        self._gaps: dict[str, int] = {}

    def read(self, cell: str) -> int:
        if not self._started and _PACKED.fullmatch(cell):
            raise vk.InputError(
                f"the time {cell!r} is ambiguous; write 09:30:00, or add s for seconds"
            )
        self._started = True
        if (plain := seconds(cell)) is not None:
            return plain
        stamp = _STAMP.fullmatch(" ".join(cell.split())[:80])
        if stamp is None:
            try:
                return vk.duration(cell.replace(",", "."))
            except vk.InputError:
                problem = "write it like 09:30:00.250, 2019-06-03 09:30:00, or 34200.25 seconds"
                raise vk.InputError(f"the time {cell[:40]!r} cannot be read; {problem}") from None
        hour, half = int(stamp["h"]), (stamp["half"] or " ")[0].lower()
        if hour > 23 or (half != " " and not 1 <= hour <= 12):
            raise vk.InputError(f"the time {cell!r} has no such hour")
        if half != " ":
            hour = hour % 12 + (12 if half == "p" else 0)
        whole = (hour * 60 + int(stamp["m"])) * 60 + int(stamp["s"] or 0)
        fraction = int((stamp["f"] or "")[:9].ljust(9, "0"))
        return (
            self._days(stamp["day"], (stamp["zone"] or "").upper()) * _DAY
            + whole * _SECOND
            + fraction
        )

    def _days(self, day: str | None, zone: str) -> int:
        self._zone = self._zone or zone
        if zone and zone != self._zone:
            raise vk.InputError(f"the time zone changes from {self._zone} to {zone}")
        if day is None:
            return 0
        if day not in self._gaps:
            self._day = self._day or day
            self._gaps[day] = _days_between(self._day, day)
        return self._gaps[day]


def _days_between(first: str, day: str) -> int:
    if not any(readings(day)):
        raise vk.InputError(f"the date {day!r} cannot be read; write it like 2019-06-03")
    gaps = {
        (later - earlier).days
        for earlier, later in zip(readings(first), readings(day), strict=True)
        if earlier and later
    }
    if len(gaps) != 1:
        raise vk.InputError(f"the dates {first} and {day} are ambiguous; write 2019-06-03")
    return gaps.pop()


def readings(day: str) -> list[date | None]:
    """The date if the month comes before the day, and if it comes after."""
    if match := _YEAR_FIRST.fullmatch(day):
        return [_date(*map(int, match.groups()))] * 2
    if match := _YEAR_LAST.fullmatch(day):
        one, two, year = int(match[1]), int(match[3]), int(match[4]) % 2000 + 2000
        year = int(match[4]) if len(match[4]) == 4 else year
        return [None if match[2] == "." else _date(year, one, two), _date(year, two, one)]
    for form in _NAMED_MONTH:
        with suppress(ValueError):
            return [datetime.strptime(re.sub(r"[-,/. ]+", " ", day), form).date()] * 2
    return [None, None]


def _date(year: int, month: int, day: int) -> date | None:
    try:
        return date(year, month, day)
    except ValueError:
        return None
