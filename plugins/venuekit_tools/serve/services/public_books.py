"""The displayed books, known only from the public feed, whichever venue object is serving."""

from collections import defaultdict
from itertools import count

from attrs import Factory, define

import venuekit as vk


@define
class Changes:
    """What one command did in one series."""

    prices: dict[vk.Side, set[vk.Price]] = Factory(lambda: {side: set() for side in vk.Side})
    trades: list[vk.feed.Trade] = Factory(list)


class PublicBooks:
    """The feed's messages count only once their command has succeeded, and `advance` is called."""

    def __init__(self, venue: vk.Venue) -> None:
        self._serials = count(1)
        self._follow(venue)

    def prices(self, series: str, side: vk.Side, most: int | None) -> list[vk.Price]:
        """Best first."""
        return [level.price for level in self._depth.levels(series, side, most)]

    def sizes(self, series: str, side: vk.Side, price: vk.Price) -> dict[int, int]:
        """Of each displayed order, oldest first, by a number that it keeps while it is there."""
        queue = self._depth.queue(series, side, price)
        return {self._numbers[ref]: qty for ref, qty in queue.items()}

    def advance(self) -> dict[str, Changes]:
        changes: dict[str, Changes] = defaultdict(Changes)
        for message in self._unread:
            self._depth.update(message)
            if isinstance(message, vk.feed.Trade):
                changes[message.series].trades.append(message)
            elif isinstance(message, vk.feed.Add | vk.feed.Reduce | vk.feed.Delete):
                if isinstance(message, vk.feed.Add):
                    self._adds[message.ref] = message
                    self._numbers[message.ref] = next(self._serials)
                add = self._adds[message.ref]
                changes[add.series].prices[add.side].add(add.price)
                if isinstance(message, vk.feed.Delete):
                    del self._adds[message.ref], self._numbers[message.ref]
        self._unread.clear()
        return changes

    def move_to(self, venue: vk.Venue) -> dict[str, Changes]:
        """Its refs start again. A queue that looks the same keeps its numbers, and is no change."""
        before = {level: self.sizes(*level) for level in self._levels()}
        self._follow(venue)
        changes: dict[str, Changes] = defaultdict(Changes)
        for level in before | self._levels():
            was, now = before.get(level, {}), self._depth.queue(*level)
            if list(was.values()) == list(now.values()):
                self._numbers.update(zip(now, was, strict=True))
            else:
                series, side, price = level
                changes[series].prices[side].add(price)
        return changes

    def _levels(self) -> dict[tuple[str, vk.Side, vk.Price], None]:
        return {(add.series, add.side, add.price): None for add in self._adds.values()}

    def _follow(self, venue: vk.Venue) -> None:
        self._depth = vk.feed.Depth()
        self._adds: dict[int, vk.feed.Add] = {}
        self._numbers: dict[int, int] = {}
        self._unread: list[vk.feed.Message] = []
        venue.subscribe(self._unread.append)
        self.advance()
