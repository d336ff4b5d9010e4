"""Playing a LOBSTER message file."""

import re
from collections.abc import Iterable, Sequence
from itertools import chain
from pathlib import Path, PurePath

import venuekit as vk
from venuekit_tools.readers.lobster import messages, orderbook
from venuekit_tools.readers.lobster.messages import ADD, DELETE, EXECUTE, HALT, REDUCE
from venuekit_tools.readers.reader import Apply, Reader, take_head
from venuekit_tools.readers.recorded.book import COUNTS, RecordedBook
from venuekit_tools.readers.recorded.depth import DepthCorrector
from venuekit_tools.readers.recorded.shared import book_for

_SIDES = {1: vk.Side.BUY, -1: vk.Side.SELL}
_STATES = {-1: vk.State.HALTED, 0: vk.State.PREOPEN, 1: vk.State.OPEN}  # by the price column
_DEEP_ENOUGH = 10  # levels
_TOO_STALE = 200  # messages for each eviction


class Lobster(Reader):
    @staticmethod
    def recognises(name: str, head: Sequence[str]) -> bool:
        return messages.are_in(head) or orderbook.is_one(name, head)

    @staticmethod
    def venue_for(name: str, head: Sequence[str], asked: str | None) -> vk.Venue:
        return vk.Venue.load(asked or "plain")

    def play(self, lines: Iterable[str], apply: Apply) -> None:
        lines = iter(lines)
        head = take_head(lines)
        if orderbook.is_one(self.name, head):
            raise vk.InputError(
                "this is a LOBSTER orderbook file; give the message file", self.name
            )
        ticker = re.match(r"[A-Za-z][A-Za-z.]*(?=_\d{4}-)", PurePath(self.name).name)
        series = ticker[0].upper() if ticker else "LOBSTER"
        self.counts.update(dict.fromkeys(COUNTS, 0))
        book = book_for(self, apply, series, partial=True)
        path = orderbook.beside(self.path)
        guide = None if path is None else _OrderBookGuide(path, book)
        exchange, played = self.venue.exchange, 0
        for number, time, kind, id, size, price, direction in messages.read(
            chain(head, lines), self.name
        ):
            side = _SIDES.get(direction)
            try:
                if time > exchange.now:
                    apply(vk.Wait(time - exchange.now))
                elif time < exchange.now:
                    seconds = f"{time // 10**9}.{time % 10**9:09}".rstrip("0").rstrip(".")
                    raise vk.InputError(f"the time {seconds} is earlier than the row before")
                if not ADD <= kind <= EXECUTE:
                    self._other(book, kind, price)
                elif side is None or size < 1 or price < 1:
                    problem = "the size and price must be positive, and the direction 1 or -1"
                    raise vk.InputError(problem)
                elif kind == ADD:
                    book.add(id, side, size, price)
                elif kind == DELETE:
                    book.delete(id)
                elif kind == REDUCE:
                    book.reduce(id, size)
                else:
                    book.execute(id, side, size, price)
            except vk.InputError as error:
                raise error.at(self.name, number) from None
            played += 1
            if guide is not None and not guide.follow(side if kind == ADD else None, price):
                self.warn(f"{guide.name} does not fit line {number}, and is not used from there on")
                guide = None
        self.counts["messages"] = played
        if not played:
            raise vk.InputError("no row is a message: time, type, id, size, price, side", self.name)
        if guide is not None and guide.has_more():
            self.warn(f"{guide.name} has more rows than there are messages; do they go together?")
        self._warn_if_shallow(guide)

    def _other(self, book: RecordedBook, kind: int, price: int) -> None:
        if not ADD <= kind <= HALT:
            raise vk.InputError(f"the type is {kind}, and LOBSTER's run from 1 to 7")
        if kind != HALT:
            self.counts["hidden"] += 1
        elif price in _STATES:
            book.set_state(_STATES[price])
        else:
            raise vk.InputError("a halt message has a price of -1, 0 or 1")

    def _warn_if_shallow(self, guide: "_OrderBookGuide | None") -> None:
        named = re.search(r"_message_(\d{1,4})(?!\d)", PurePath(self.name).name)
        levels = guide.levels if guide else int(named[1]) if named else None
        evicted = self.counts["evicted"]
        if levels is not None and levels < _DEEP_ENOUGH:
            sign = f"its depth is {levels}"
        elif evicted * _TOO_STALE > self.counts["messages"]:
            sign = f"stale orders evicted: {evicted:,}"
        else:
            return
        if guide is None:
            self.warn(
                f"the file is too shallow to trust the quotes and spreads ({sign}); "
                "put its orderbook file beside it, or use a file with more levels"
            )
        else:
            self.warn(
                f"the file is shallow ({sign}); the best quotes follow {guide.name}, "
                "but places in the queue are partly guessed, and deeper orders may be stale"
            )


class _OrderBookGuide:
    """Corrects the book after each message, by the order book file's next row."""

    def __init__(self, path: Path, book: RecordedBook) -> None:
        self.name = path.name
        self.levels = 0
        self._rows = orderbook.read(path)
        self._corrector = DepthCorrector(book)
        self._last: dict[vk.Side, tuple[list[int], list[int]]] = {}

    def follow(self, added: vk.Side | None, price: vk.Price) -> bool:
        """False if the rows have run out, or this one lacks the order that was just added."""
        if (row := next(self._rows, None)) is None:
            return False
        self.levels = len(row) // 4
        sides = {vk.Side.SELL: (row[::4], row[1::4]), vk.Side.BUY: (row[2::4], row[3::4])}
        if added is not None:
            depth = orderbook.depth(*sides[added])
            if depth.covers(added, price) and price not in depth.sizes:
                return False
        changed = (side for side in sides if sides[side] != self._last.get(side))
        self._corrector.correct({side: orderbook.depth(*sides[side]) for side in changed})
        self._last = sides
        return True

    def has_more(self) -> bool:
        return next(self._rows, None) is not None
