"""One series' resting orders, in priority order: price, then tier, then time (BOOK-1)."""

from bisect import bisect_left, insort
from collections import OrderedDict
from collections.abc import Iterator
from enum import StrEnum
from typing import TYPE_CHECKING

from attrs import define, field

from venuekit.kernel.orders import Order, Tier
from venuekit.kernel.prices import Price, Side, Ticks

if TYPE_CHECKING:
    from venuekit.kernel.wiring import Wiring

_TIER = tuple(Tier)
_DISPLAYED = Tier.DISPLAYED


def normalise_symbol(symbol: str) -> str:
    """A symbol as it is listed: in upper case, and without any padding."""
    return str(symbol).upper().replace(" ", "")


class State(StrEnum):
    PREOPEN = "preopen"
    OPEN = "open"
    HALTED = "halted"
    CLOSED = "closed"


@define(eq=False)
class Queue:
    """The orders that offer quantity in one tier at one price, oldest first."""

    price: Price
    tier: Tier
    orders: OrderedDict[Order, None]


class Ladder:
    """One side of a book."""

    __slots__ = ("_contra", "_queues", "_ranks", "_sign", "_stale", "_step", "_top", "best", "side")

    _contra: "Ladder"

    def __init__(self, side: Side) -> None:
        self.side = side
        self._sign = int(side)  # the same, but quicker in arithmetic
        self.best: Price | None = None  # the best ranked price, displayed or not
        self._step = -side * len(_TIER)  # a queue's rank is price * step + tier; lowest first
        self._ranks: list[int] = []  # sorted
        self._queues: dict[int, Queue] = {}
        self._top: Price | None = None
        self._stale = True  # so it stays, at no cost, until someone asks for `top`

    def queues(self) -> Iterator[Queue]:
        return map(self._queues.__getitem__, self._ranks)

    def __iter__(self) -> Iterator[Order]:
        """Each order once, in priority order."""
        for queue in self.queues():
            for order in queue.orders:
                if queue.tier is _DISPLAYED or not order.shown:
                    yield order

    def displayed(self) -> Iterator[Order]:
        for queue in self.queues():
            if queue.tier is _DISPLAYED:
                yield from queue.orders

    @property
    def top(self) -> Price | None:
        """The best displayed price (BOOK-7)."""
        if self._stale:
            self._top, self._stale = None, False
            queue = None if self.best is None else self._queues.get(self.best * self._step)
            if queue is not None and next(iter(queue.orders)).display_price == self.best:
                self._top = self.best  # as it nearly always is
                return self._top
            for order in self.displayed():
                self._top = self.side.best(self._top, order.display_price)
                if self.side.reaches(self._top, order.price):
                    break
        return self._top

    def at_top(self) -> Iterator[Order]:
        """The orders that are displayed at the best displayed price."""
        top = self.top
        if top is not None:
            for order in self.displayed():
                if not self.side.reaches(order.price, top):
                    return
                if order.display_price == top:
                    yield order

    def _add(self, order: Order, price: Price, tier: int = 0) -> None:
        rank = price * self._step + tier
        if (queue := self._queues.get(rank)) is None:
            queue = self._queues[rank] = Queue(price, _TIER[tier], OrderedDict())
            insort(self._ranks, rank)
            if self.best is None or rank < self.best * self._step:
                self.best = price
        queue.orders[order] = None
        if not (self._stale or tier):
            shown_at = price if order.display_price is None else order.display_price
            if self._top is None or self._sign * (shown_at - self._top) > 0:
                self._top = shown_at

    def _remove(self, order: Order, price: Price, tier: int = 0) -> None:
        rank = price * self._step + tier
        orders = self._queues[rank].orders
        del orders[order]
        if not orders:
            del self._queues[rank]
            del self._ranks[bisect_left(self._ranks, rank)]
            if price == self.best:
                self.best = self._queues[self._ranks[0]].price if self._queues else None
        if not (self._stale or tier) and order.display_price == self._top:
            self._stale = True


def _both_sides() -> dict[int, Ladder]:
    bids, offers = map(Ladder, Side)
    bids._contra, offers._contra = offers, bids
    return {Side.BUY: bids, Side.SELL: offers}


@define(eq=False, repr=False)
class Book:
    """A series: what is listed, its state, and its orders."""

    symbol: str
    option_class: str
    ticks: Ticks
    _wiring: "Wiring"
    kind: str | None = None
    multiplier: int = 100
    close: Price | None = None
    state: State = State.OPEN
    last: Price | None = None  # the latest trade here
    _tags: int = 0  # a bit for each plugin that watches it, and one if a hook is for every order
    _settled: bool = False  # whether any plugin is to be told of its changes
    # Orders that are live but off the book, each with the intercept hooks that it has passed.
    held: dict[Order, tuple[object, ...]] = field(factory=dict)
    # Indexed by a side's sign: sides[order.side] is its own ladder, sides[-order.side] the contra.
    sides: dict[int, Ladder] = field(factory=_both_sides)

    @property
    def is_strategy(self) -> bool:
        """Is it a package of other series, traded at a net price?"""
        return self.kind == "strategy"

    def orders(self) -> list[Order]:
        """Every live order, resting or held, in order of arrival."""
        return sorted([*self.sides[1], *self.sides[-1], *self.held], key=lambda o: o.arrival)

    def __repr__(self) -> str:
        return f"<Book {self.symbol} {self.state}>"
