"""The trading day: its schedule, and the reset of sequence numbers."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from venuekit_tools.serve.day.schedule import Schedule
    from venuekit_tools.serve.site import Site

OPTIONS: list[click.Option] = [
    click.Option(["--schedule"], metavar="OPEN-CLOSE", help="Trading hours, such as 09:30-16:00."),
    click.Option(
        ["--time-zone"],
        metavar="ZONE",
        help="The schedule's, such as America/New_York. By default, UTC.",
    ),
    click.Option(
        ["--trading-days"], metavar="DAYS", help="Such as mon-fri or mon,wed. By default, all."
    ),
    click.Option(
        ["--reset-time"],
        metavar="TIME",
        help="When sequence numbers start afresh. By default, midway from close to open.",
    ),
]


def check(flags: dict[str, Any], clients: Sequence[str]) -> None:
    _schedule(flags)


def attach(site: "Site", flags: dict[str, Any]) -> None:
    from venuekit_tools.serve.day.trading import TradingDay

    if (schedule := _schedule(flags)) is not None:
        site.server.companions.append(TradingDay(site, schedule).running)


def _schedule(flags: dict[str, Any]) -> "Schedule | None":
    from venuekit_tools.serve.day.schedule import read_schedule

    details = {name: flags.get(name) for name in ("time_zone", "trading_days", "reset_time")}
    if flags.get("schedule") is not None:
        return read_schedule(flags["schedule"], **details)
    if given := [name for name, value in details.items() if value is not None]:
        raise click.UsageError(f"--{given[0].replace('_', '-')} needs --schedule")
    return None
