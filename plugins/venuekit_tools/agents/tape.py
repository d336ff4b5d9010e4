"""The public feed's recent past, so that each agent can be shown as much as has reached it.

A place on the tape is a count of messages. Nothing is done for an agent until it looks, so an
order costs no more in a market of many agents than in one of few.
"""

from bisect import bisect_right
from collections.abc import Iterator, Mapping
from operator import itemgetter
from types import MappingProxyType
from typing import TypeAlias

from attrs import frozen

import venuekit as vk

Quote = tuple[int, int, vk.Interest | None, vk.Interest | None]  # place, time, bid, offer

_PLACE = itemgetter(0)
_RECENT = 32  # messages; most agents are no further behind, and the rest of a long tape is cold
Add: TypeAlias = vk.feed.Add
Delete: TypeAlias = vk.feed.Delete
Reduce: TypeAlias = vk.feed.Reduce


@frozen
class Series:
    """What anyone may know of a listed series."""

    symbol: str
    option_class: str
    kind: str | None
    ticks: vk.Ticks
    multiplier: int
    close: vk.Price | None


class Tape:
    def __init__(self, venue: vk.Venue, *, recording: bool) -> None:
        self.end = 0
        self.quotes: dict[str, list[Quote]] = {}  # each change in each series' best prices
        self.fresh: list[vk.feed.Message] = []  # of the command that is running
        self._recording = recording
        self._messages: list[vk.feed.Message] = []
        self._times: list[int] = []  # of each message
        self._displayed_before: dict[int, Add] = {}  # by the messages that are forgotten
        self._listed: dict[str, Series] = {}
        self._listed_at: list[int] = []
        self._states: dict[str, list[tuple[int, vk.State]]] = {}  # each from its place on
        self._adds: dict[int, tuple[Add, int]] = {}  # with what is left of each
        self._sizes: dict[tuple[str, int, vk.Price], int] = {}
        self.follow(venue)
        self.cut(venue.exchange.now)

    def follow(self, venue: vk.Venue) -> None:
        """Take the feed of this venue, in place of any other. It numbers its orders afresh."""
        self._books = venue.exchange.books
        self.fresh[:] = [Delete(venue.exchange.now, ref) for ref in self._adds]
        venue.subscribe(self.fresh.append)

    def __len__(self) -> int:
        return len(self._messages)

    def cut(self, now: int) -> list[vk.feed.Message]:
        """End a command. Its messages travel together, so nobody sees the book halfway through."""
        messages = self.fresh.copy()
        self.fresh.clear()
        self.end += len(messages)
        self._messages += messages
        changed: dict[str, None] = {}
        for message in messages:
            self._times.append(now)
            if (series := self._note(message)) is not None:
                changed[series] = None
        for series in changed:
            self._quote(series, now)
        return messages

    def place_at(self, time: int) -> int:
        times, recent = self._times, len(self._times) - _RECENT
        start = recent if recent > 0 and times[recent] <= time else 0
        return self.end - len(times) + bisect_right(times, time, start)

    def best(self, series: str, place: int) -> tuple[vk.Interest | None, vk.Interest | None]:
        quotes = self.quotes.get(series)
        if quotes is None:
            raise vk.InputError(f"no series {series!r} is listed")
        index = len(quotes) if quotes[-1][0] <= place else bisect_right(quotes, place, key=_PLACE)
        return quotes[index - 1][2:] if index else (None, None)

    def state(self, series: str, place: int) -> vk.State | None:
        states = self._states.get(series, [])
        index = bisect_right(states, place, key=_PLACE)
        return states[index - 1][1] if index else None

    def listed(self, place: int) -> Mapping[str, Series]:
        if (count := bisect_right(self._listed_at, place)) == len(self._listed):
            return MappingProxyType(self._listed)
        return dict(list(self._listed.items())[:count])

    def between(self, start: int | None, end: int) -> Iterator[vk.feed.Message]:
        """From the very start, what has been forgotten comes as the orders that it left."""
        first = self.end - len(self._messages)
        if start is None:
            yield from self._displayed_before.values()
        yield from self._messages[0 if start is None else start - first : end - first]

    def forget(self, place: int) -> None:
        """Nobody will ask about what came before this place."""
        count, displayed = place - (self.end - len(self._messages)), self._displayed_before
        for message in self._messages[:count]:
            if isinstance(message, Add):
                displayed[message.ref] = message
            elif isinstance(message, Reduce):
                was = displayed[message.ref]
                terms = was.series, was.side, was.price, was.qty - message.qty
                displayed[message.ref] = Add(was.time, was.ref, *terms)
            elif isinstance(message, Delete):
                del displayed[message.ref]
        del self._messages[:count], self._times[:count]
        if not self._recording:
            for quotes in self.quotes.values():
                del quotes[: max(0, bisect_right(quotes, place, key=_PLACE) - 1)]

    def _note(self, message: vk.feed.Message) -> str | None:
        """Keep the size at each price. Return the series, if its best prices may have changed."""
        if type(message) is Add:
            add, had, left = message, 0, message.qty
        elif type(message) is Delete:
            (add, had), left = self._adds.pop(message.ref), 0
        elif type(message) is Reduce:
            add, had = self._adds.pop(message.ref)
            left = had - message.qty
        else:
            if isinstance(message, vk.feed.Status):
                if message.series not in self._listed:
                    self._list(self._books[message.series], message.time)
                if self.state(message.series, self.end) is not message.state:
                    self._states.setdefault(message.series, []).append((self.end, message.state))
            return None
        if left:
            self._adds[add.ref] = add, left
        level = add.series, add.side, add.price
        if size := self._sizes.pop(level, 0) + left - had:
            self._sizes[level] = size
        quote = self.quotes[add.series][-1]
        best = quote[2] if add.side > 0 else quote[3]
        return add.series if best is None or add.side * (add.price - best.price) >= 0 else None

    def _list(self, book: vk.Book, now: int) -> None:
        terms = book.option_class, book.kind, book.ticks, book.multiplier, book.close
        self._listed[book.symbol] = Series(book.symbol, *terms)
        self._listed_at.append(self.end)
        self.quotes[book.symbol] = [(self.end, now, None, None)]

    def _quote(self, series: str, now: int) -> None:
        sides, quotes = self._books[series].sides, self.quotes[series]
        _, _, old_bid, old_offer = quotes[-1]
        bid = self._interest(series, 1, sides[1].top, old_bid)
        offer = self._interest(series, -1, sides[-1].top, old_offer)
        if bid is not old_bid or offer is not old_offer:
            quotes.append((self.end, now, bid, offer))

    def _interest(
        self, series: str, side: int, price: vk.Price | None, old: vk.Interest | None
    ) -> vk.Interest | None:
        if price is None:
            return None
        qty = self._sizes[series, side, price]
        return old if old and old.price == price and old.qty == qty else vk.Interest(qty, price)
