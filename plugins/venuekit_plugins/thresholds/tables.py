"""Amounts that go by price, as settings. A bad one is refused when the venue is assembled."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Protocol, TypeVar

from attrs import frozen

import venuekit as vk


class Edged(Protocol):
    @property
    def below(self) -> vk.Price | None: ...
    @property
    def through(self) -> vk.Price | None: ...


B = TypeVar("B", bound=Edged)


def _highest(band: Edged) -> vk.Price | None:
    return band.through if band.below is None else band.below - 1


def _percent_of(percent: Decimal, price: vk.Price) -> vk.Price:
    """Rounded down, whatever the decimal context. A negative price counts by its size."""
    numerator, denominator = percent.as_integer_ratio()
    return abs(price) * numerator // (100 * denominator)


def check_bands(table: Sequence[B], fault: Callable[[B], str | None]) -> None:
    """Refuse a table that does not cover each price once, or has an entry with a `fault`."""
    if not table:
        raise ValueError("the table needs at least one entry")
    covered = -1
    for number, band in enumerate(table, 1):
        if problem := fault(band) or _edge_fault(band, covered, last=number == len(table)):
            raise ValueError(f"entry {number}: {problem}")
        covered = _highest(band) or 0


def _edge_fault(band: Edged, covered: vk.Price, *, last: bool) -> str | None:
    highest = _highest(band)
    if band.below is not None and band.through is not None:
        return "give below or through, not both"
    if highest is None:
        return None if last else "only the last entry may leave out below or through"
    if last:
        return "this leaves a gap above it; the last entry has no below or through"
    if highest <= covered:
        return "it is out of order; each edge must be above the one before"
    return None


@frozen
class Band:
    """An `amount`, or a `percent` of the price, for prices `below` or `through` this edge."""

    amount: vk.Price | None = None
    percent: Decimal | None = None
    below: vk.Price | None = None
    through: vk.Price | None = None


def bands(edges: Sequence[str], amounts: Sequence[str], above: Band) -> tuple[Band, ...]:
    """A table with each amount through its edge, and one more band for all prices above."""
    pairs = zip(map(vk.price, edges), map(vk.price, amounts), strict=True)
    return (*(Band(amount, through=edge) for edge, amount in pairs), above)


def amount_at(table: Sequence[Band], price: vk.Price) -> vk.Price:
    """A negative price counts by its size."""
    band = next(b for b in table if (edge := _highest(b)) is None or abs(price) <= edge)
    return band.amount or _percent_of(band.percent or Decimal(), price)


def _amount_fault(band: Band) -> str | None:
    given = [figure for figure in (band.amount, band.percent) if figure is not None]
    if len(given) != 1:
        return "give an amount or a percent, and not both"
    return None if given[0] > 0 else "the amount or percent must be above zero"


def valid_table(_settings: object, _field: object, table: tuple[Band, ...]) -> None:
    check_bands(table, _amount_fault)


def above_zero(_settings: object, _field: object, figure: int) -> None:
    if figure <= 0:
        raise ValueError("it must be above zero")


@frozen
class Percentage:
    """A `percent` of a price, held between `at-least` and `at-most`."""

    percent: Decimal
    at_least: vk.Price
    at_most: vk.Price

    def __attrs_post_init__(self) -> None:
        if self.percent <= 0:
            raise ValueError("percent must be above zero")
        if not 0 <= self.at_least <= self.at_most:
            raise ValueError("at-least must be from zero to at-most")

    def of(self, price: vk.Price) -> vk.Price:
        return min(max(_percent_of(self.percent, price), self.at_least), self.at_most)
