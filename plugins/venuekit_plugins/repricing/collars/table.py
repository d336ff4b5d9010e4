"""The collar table (COL-1), and the plugin's settings."""

from typing import Literal

from attrs import field, frozen, validators

import venuekit as vk
from venuekit_plugins.thresholds.tables import check_bands


@frozen
class Band:
    """The collar for prices past the band before, and `below` or `through` this one's edge."""

    collar: vk.Price
    below: vk.Price | None = None
    through: vk.Price | None = None

    @property
    def highest(self) -> vk.Price | None:
        return self.through if self.below is None else self.below - 1


def _check(_settings: object, _field: object, table: tuple[Band, ...]) -> None:
    check_bands(table, lambda band: None if band.collar > 0 else "the collar must be above zero")


def _positive(_settings: object, _field: object, step: vk.Duration) -> None:
    if step <= 0:
        raise ValueError("the step must be longer than zero")


@frozen
class CollarSettings(vk.Settings):
    """`table` lists bands in rising order, each with a `collar` and an upper edge, `below` or
    `through`; the last has no edge. `step` is how long an order waits at each price, and
    `max-steps` how often it may do so with no trade: by default, for a trading day.
    `available-interest` is `quotes`, or `displayed` for any displayed order here to count.
    """

    table: tuple[Band, ...] = field(
        validator=_check,
        default=(
            Band(vk.price("0.25"), below=vk.price("2.00")),
            Band(vk.price("0.40"), through=vk.price("5.00")),
            Band(vk.price("0.50"), through=vk.price("10.00")),
            Band(vk.price("0.80"), through=vk.price("20.00")),
            Band(vk.price("1.00")),
        ),
    )
    step: vk.Duration = field(default=vk.duration("1s"), validator=_positive)
    max_steps: int = field(default=23_400, validator=validators.ge(1))
    available_interest: Literal["quotes", "displayed"] = "quotes"

    def collar(self, price: vk.Price) -> vk.Price:
        return next(b.collar for b in self.table if b.highest is None or price <= b.highest)
