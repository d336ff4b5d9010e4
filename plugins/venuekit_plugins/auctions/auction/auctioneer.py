"""The base of a plugin that runs auctions, and of its settings."""

from functools import cached_property
from typing import Any, ClassVar, TypeVar

from attrs import field, frozen

import venuekit as vk
from venuekit_plugins.auctions.auction.plugin import Auctions

MAX_PERIOD = vk.duration("1s")


def check_period(_settings: object, _field: object, period: vk.Duration) -> None:
    if not 0 < period <= MAX_PERIOD:
        raise ValueError("the period must be longer than zero, and at most 1s")


@frozen
class AuctionSettings(vk.Settings):
    """`period` is how long the auction runs: at most a second."""

    period: vk.Duration = field(default=vk.duration("100ms"), validator=check_period)


S = TypeVar("S", bound=AuctionSettings)


class Auctioneer(vk.Plugin[S]):
    """The base of a plugin that runs auctions. It watches a book while it runs one there."""

    requires: ClassVar[tuple[str, ...]] = ("auction",)
    follows: ClassVar[tuple[str, ...]] = ("auction", "opening")
    defaults: S = AuctionSettings()  # type: ignore[assignment]

    @cached_property
    def auctions(self) -> Auctions:
        return self.venue.plugin(Auctions)

    def running(self, book: vk.Book) -> list[Any]:
        """This plugin's auctions in a book, oldest first."""
        return [auction for auction in self.auctions.within(book) if auction.plugin is self]
