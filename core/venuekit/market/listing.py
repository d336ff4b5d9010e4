"""Facts that every venue shares: its series, the capacities, and market makers' appointments."""

import re
from enum import StrEnum

from attrs import define

from venuekit.kernel.book import State
from venuekit.kernel.commands import Command
from venuekit.kernel.prices import CENT, Price, Ticks

PENNY_TICKS = Ticks(CENT, 5 * CENT)
STANDARD_TICKS = Ticks(5 * CENT, 10 * CENT)
CENT_TICKS = Ticks(CENT, CENT)

_OCC = re.compile(r"([A-Z][A-Z0-9]{0,5}?) *\d\d[01]\d[0-3]\d([CP])\d{8}")


class Capacity(StrEnum):
    CUSTOMER = "customer"  # a Priority Customer
    PROFESSIONAL = "professional"
    FIRM = "firm"
    BROKER_DEALER = "broker-dealer"
    MARKET_MAKER = "market-maker"


@define
class ListSeries(Command):
    """List a series. An OCC symbol gives its own class and kind."""

    symbol: str
    ticks: Ticks = CENT_TICKS
    option_class: str | None = None
    kind: str | None = None
    multiplier: int = 100
    close: Price | None = None
    state: State = State.OPEN

    def _class_and_kind(self) -> tuple[str, str | None]:
        symbol, kind = self.symbol.upper(), None
        if occ := _OCC.fullmatch(symbol):
            symbol, kind = occ[1], "call" if occ[2] == "C" else "put"
        return (self.option_class or symbol).upper(), self.kind or kind


@define
class Appoint(Command):
    """Appoint a firm as a market maker in a class."""

    firm: str
    option_class: str
