"""UTCTimestamp values. Messages come many to the second, so each second is worked out once."""

import time
from datetime import UTC, datetime
from functools import lru_cache

from .dictionary import TIMESTAMP

TOLERANCE_SECONDS = 120
_FORMAT = "%Y%m%d-%H:%M:%S"


def now() -> str:
    return write(time.time_ns() // 1_000_000)


@lru_cache(maxsize=4)
def write(milliseconds: int) -> str:
    """A time since the epoch."""
    second, millisecond = divmod(milliseconds, 1000)
    return f"{_write_second(second)}.{millisecond:03}"


@lru_cache(maxsize=1)
def seconds(stamp: str | None) -> float | None:
    """Whole seconds since the epoch; None if this has not the form of a timestamp."""
    return _read(stamp[:17]) if stamp and TIMESTAMP.fullmatch(stamp) else None


def is_inaccurate(stamp: str | None) -> bool:
    """Whether this is a timestamp, and too far from our own clock."""
    then = seconds(stamp)
    return then is not None and abs(then - time.time()) > TOLERANCE_SECONDS


@lru_cache(maxsize=4)
def _write_second(second: int) -> str:
    return time.strftime(_FORMAT, time.gmtime(second))


@lru_cache(maxsize=256)
def _read(stamp: str) -> float:
    try:
        minute = datetime.strptime(stamp[:14], _FORMAT[:-3]).replace(tzinfo=UTC)
    except ValueError:
        return 0.0  # a date that does not exist is as inaccurate as any
    return minute.timestamp() + int(stamp[15:])  # `datetime` has no leap seconds
