"""Prices, quantities and durations as text. No float touches one."""

import re
from decimal import Decimal
from typing import Annotated, TypeAlias

from venuekit.kernel.prices import DOLLAR, MAX_PRICE, MAX_QTY, Price
from venuekit.text.errors import InputError, quoted

Duration: TypeAlias = Annotated[int, "duration"]  # nanoseconds

SECOND = 1_000_000_000
MAX_DURATION = 100 * 365 * 24 * 3600 * SECOND
_UNITS = {"h": 3600 * SECOND, "m": 60 * SECOND, "s": SECOND, "ms": 10**6, "us": 10**3, "ns": 1}

_PRICE = re.compile(r"([-+]?)\$?([-+]?)(?=\.?\d)(\d{0,20})(?:\.(\d{0,20}))?", re.ASCII)
_QUANTITY = re.compile(r"[-+]?\d{1,20}", re.ASCII)
_DURATION = re.compile(r"(?=\.?\d)(\d{0,20})(?:\.(\d{0,20}))? ?(h|m|s|ms|us|ns)", re.ASCII)
_CLOCK = re.compile(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d)(?:\.(\d{1,9}))?)?", re.ASCII)


def price(dollars: str | int | Decimal) -> Price:
    """The kernel's integer for a price in dollars, such as `"1.10"` or `"$1.1"`."""
    if isinstance(dollars, float):
        raise InputError(f'a float cannot hold a price exactly; write "{dollars}" as a string')
    match = _PRICE.fullmatch(str(dollars).strip())
    if match is None or (match[1] and match[2]):
        raise InputError(f"{quoted(dollars)} is not a price; write it like 1.10")
    fraction = (match[4] or "").rstrip("0")
    if len(fraction) > 4:
        raise InputError(f"the price {quoted(dollars)} has more than four decimal places")
    value = int(match[3] or 0) * DOLLAR + int(fraction.ljust(4, "0"))
    if value > MAX_PRICE:
        raise InputError(
            f"the price {quoted(dollars)} is over the limit of {MAX_PRICE // DOLLAR:,}"
        )
    return -value if "-" in (match[1], match[2]) else value


def format_price(value: Price) -> str:
    """A price in dollars, with two decimal places or as many more as it needs."""
    whole, fraction = divmod(abs(value), DOLLAR)
    digits = f"{fraction:04}".rstrip("0").ljust(2, "0")
    return f"{'-' if value < 0 else ''}{whole}.{digits}"


def quantity(text: str) -> int:
    if _QUANTITY.fullmatch(text) is None:
        raise InputError(f"{quoted(text)} is not a quantity; write a whole number, like 10")
    if abs(value := int(text)) > MAX_QTY:
        raise InputError(f"the quantity {quoted(text)} is over the limit of {MAX_QTY:,}")
    return value


def duration(text: str) -> Duration:
    """Nanoseconds for a duration such as `"100ms"`, or for a clock time such as `"16:00:00"`."""
    if clock := _CLOCK.fullmatch(text):
        seconds = int(clock[1]) * 3600 + int(clock[2]) * 60 + int(clock[3] or 0)
        return seconds * SECOND + int((clock[4] or "").ljust(9, "0"))
    match = _DURATION.fullmatch(text.lower().replace("\N{MICRO SIGN}", "u"))
    if match is None:
        units = "ns, us, ms, s, m or h"
        raise InputError(f"{quoted(text)} is not a duration; write it like 100ms, in {units}")
    fraction = match[2] or ""
    value, inexact = divmod(int(match[1] + fraction) * _UNITS[match[3]], 10 ** len(fraction))
    if inexact:
        raise InputError(f"the duration {quoted(text)} is not a whole number of nanoseconds")
    if value > MAX_DURATION:
        raise InputError(f"the duration {quoted(text)} is over the limit of 100 years")
    return int(value)


def format_duration(value: Duration) -> str:
    unit = next(unit for unit in ("s", "ms", "us", "ns") if not value % _UNITS[unit])
    return f"{value // _UNITS[unit]}{unit}"
