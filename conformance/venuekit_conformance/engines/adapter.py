"""What to subclass, to test a matching engine that is written in Python."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from decimal import Decimal
from typing import TypeAlias

from attrs import define

# Some of one order: its key, a number of contracts, and a price in dollars.
Terms: TypeAlias = tuple[Hashable, int, Decimal | float | str]


@define(eq=False)
class EngineOrder:
    """An order for the engine. The same object comes back with each cancel and replace of it."""

    key: Hashable  # a number that no other order has had; `add` may change it to the engine's id
    series: str
    is_buy: bool
    qty: int  # the total, fills included
    price: Decimal | None  # None for a market order
    firm: str
    instructions: Mapping[str, str | bool]
    filled: int = 0


class Adapter:
    """Write `add` and `cancel`, and `replace` and `orders` if the engine can do those.

    A new one is made for each case, with no arguments.
    """

    lacks: Sequence[str] = ()  # beyond what follows from the methods that are left out
    instructions: Sequence[str] = ()  # such as "tif=ioc"
    refusals: tuple[type[Exception], ...] = ()  # how the engine rejects; any other is a crash

    def add(self, order: EngineOrder) -> Iterable[Terms]:
        """Enter the order, and give its trades. Each has the key of the resting order."""
        raise NotImplementedError

    def cancel(self, order: EngineOrder) -> bool:
        """Ask the engine to cancel the order, which may have finished. Did it agree?"""
        raise NotImplementedError

    def replace(self, order: EngineOrder, qty: int, price: Decimal | None) -> Iterable[Terms]:
        """Give the order a new total and price, and give its trades. It has its old terms still."""
        raise NotImplementedError

    def orders(self) -> Iterable[Terms]:
        """Each resting order, in every series, with its open quantity."""
        raise NotImplementedError
