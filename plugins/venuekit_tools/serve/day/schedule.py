"""Trading hours on a wall clock. An instant is in seconds since the epoch."""

import re
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from attrs import frozen

import venuekit as vk

DAY_SECONDS = 86_400
_DAYS = "monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"
_TIME = re.compile(r"([01]?[0-9]|2[0-3]):([0-5][0-9])(?::([0-5][0-9]))?")


@frozen
class Schedule:
    """A session that closes no later in the day than it opens runs overnight."""

    opens: time
    closes: time
    resets: time
    zone: tzinfo
    days: frozenset[int]  # on which a session opens; Monday is 0

    def is_open(self, now: float) -> bool:
        return any(start <= now < end for start, end in self._sessions(now))

    def last_close(self, now: float) -> float:
        return max((end for _, end in self._sessions(now) if end <= now), default=0.0)

    def last_reset(self, now: float) -> float:
        return self._latest(self.resets, now)

    def last_closing_time(self, now: float) -> float:
        """On any day of the week, as a client's own day ends whether or not there was trading."""
        return self._latest(self.closes, now)

    def next_change(self, now: float) -> float:
        instants = [instant for session in self._sessions(now) for instant in session]
        instants += [self._instant(day, self.resets) for day in self._dates(now)]
        return min(instant for instant in instants if instant > now)

    def _latest(self, at: time, now: float) -> float:
        return max(t for day in self._dates(now) if (t := self._instant(day, at)) <= now)

    def _sessions(self, now: float) -> list[tuple[float, float]]:
        length = timedelta(days=self.closes <= self.opens)
        sessions = (
            (self._instant(day, self.opens), self._instant(day + length, self.closes))
            for day in self._dates(now)
            if day.weekday() in self.days
        )
        return [(start, end) for start, end in sessions if start < end]

    def _dates(self, now: float) -> list[date]:
        """Two weeks back, since a change of the clocks may swallow a week's only session."""
        today = datetime.fromtimestamp(now, self.zone).date()
        return [today + timedelta(days=offset) for offset in range(-15, 3)]

    def _instant(self, day: date, at: time) -> float:
        """A time that comes twice is the first. One that is skipped comes as much later."""
        return datetime.combine(day, at, self.zone).timestamp()


def read_schedule(
    hours: str,
    time_zone: str | None = None,
    trading_days: str | None = None,
    reset_time: str | None = None,
) -> Schedule:
    if hours.count("-") != 1:
        raise vk.InputError(f"--schedule: {hours!r} is not OPEN-CLOSE, such as 09:30-16:00")
    opens, closes = (_seconds(text, "--schedule") for text in hours.split("-"))
    if reset_time is None:
        resets = closes + (opens - closes) % DAY_SECONDS // 2
    else:
        resets = _seconds(reset_time, "--reset-time")
    days = frozenset(range(7)) if trading_days is None else _days(trading_days)
    return Schedule(_time(opens), _time(closes), _time(resets), _zone(time_zone), days)


def _seconds(text: str, flag: str) -> int:
    if (text := text.strip()) in ("24:00", "24:00:00"):
        return 0
    if not (found := _TIME.fullmatch(text)):
        raise vk.InputError(f"{flag}: {text!r} is not a time of day, as HH:MM or HH:MM:SS")
    return int(found[1]) * 3600 + int(found[2]) * 60 + int(found[3] or 0)


def _time(seconds: int) -> time:
    return time(seconds // 3600 % 24, seconds // 60 % 60, seconds % 60)


def _zone(name: str | None) -> tzinfo:
    try:
        return UTC if name is None else ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        problem = f"{name!r} is not a time zone, such as America/New_York"
        raise vk.InputError(f"--time-zone: {problem}") from None


def _days(text: str) -> frozenset[int]:
    days: set[int] = set()
    for part in text.split(","):
        start, dash, end = part.partition("-")
        first, last = _day(start), _day(end if dash else start)
        days.update((first + step) % 7 for step in range((last - first) % 7 + 1))
    return frozenset(days)


def _day(text: str) -> int:
    word = text.strip().lower()
    for number, name in enumerate(_DAYS):
        if len(word) >= 3 and name.startswith(word):
            return number
    raise vk.InputError(f"--trading-days: {text!r} is not a day of the week, such as mon")
