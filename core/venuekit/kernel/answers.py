"""What hooks answer with. Each answer names the rule, or the rules, behind it."""

from collections.abc import Callable
from operator import index

from attrs import define, field

from venuekit.kernel.commands import Cancel, Replace
from venuekit.kernel.orders import Order
from venuekit.kernel.prices import Price


def several(rules: str | tuple[str, ...]) -> tuple[str, ...]:
    return (rules,) if isinstance(rules, str) else rules


@define
class Refusal:
    """Reject the order or, if it has been accepted, cancel what is left of it."""

    reason: str
    rules: tuple[str, ...] = field(default=(), converter=several)
    detail: str | None = None  # in words, where the reason code does not say enough


@define
class At:
    """A price: the furthest to trade (`bound`), or the one to trade at (`screen`)."""

    price: Price = field(converter=index)
    rules: tuple[str, ...] = field(converter=several)


@define
class Prevent:
    """These two do not trade. Take so much off each; with nothing off, pass the resting order."""

    rules: tuple[str, ...] = field(converter=several)
    reason: str = ""
    incoming: int = 0
    resting: int = 0


@define
class Rest:
    """Rank the order at `price`, and display it there unless `display_price` says otherwise."""

    price: Price = field(converter=index)
    rules: tuple[str, ...] = field(default=(), converter=several)
    display_price: Price | None = None

    def _is_valid_for(self, order: Order) -> bool:
        """Is this within the order's limit, and is any display on the tick grid?"""
        shown_at = self.price if self.display_price is None else self.display_price
        on_grid = order.peak == 0 or order.book.ticks.allows(shown_at)
        return on_grid and order.side.reaches(order.limit, self.price)


class Custody:
    """Holds orders off the book. They stay live until they finish or are released."""

    refusal: Refusal | None = None  # if set, the answer to their owners' cancels and replaces

    def received(self, order: Order) -> None:
        """The order is now held here."""

    def postpone(self, order: Order, retry: Callable[[], None]) -> bool:
        """A cancel or replace has come. To make it wait, keep `retry` for later and say True."""
        return False

    def postpone_owner(
        self, order: Order, request: Cancel | Replace, retry: Callable[[], None]
    ) -> bool:
        """The same, but only for what its owner asks. The venue's own cancels do not come here."""
        return self.postpone(order, retry)

    def filled(self, order: Order) -> None:
        """The order has been filled while it was held here."""
        self.lost(order)

    def lost(self, order: Order) -> None:
        """The order has been cancelled or replaced while it was held here."""
