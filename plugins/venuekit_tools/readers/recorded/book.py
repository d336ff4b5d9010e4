"""One series' book as a recording tells it, and the commands that keep a venue in step."""

from collections import Counter
from collections.abc import Iterator

from attrs import define

import venuekit as vk
from venuekit_tools.readers.reader import Apply
from venuekit_tools.readers.recorded import prints

COUNTS = ("messages", "executions", "reproduced", "hidden", "unknown", "evicted")

_ANY_PRICE = vk.Ticks(1, 1, signed=True)
_IOC = {"tif": "ioc"}


@define(eq=False, weakref_slot=False)
class RecordedOrder:
    id: str
    side: vk.Side
    price: vk.Price
    left: int  # by the file; the venue may hold less, or none
    stand_in: bool = False  # for size that the file shows but never added


class RecordedBook:
    """Takes a reader's steps. It only ever cancels or changes the file's own orders.

    The file's orders trade with each other only where the file says so. If an add crosses the book
    of a `partial` file, which omits some deletes, the orders that it crosses are stale. Otherwise
    the market is not matching, and the add waits off the venue until it crosses nothing.
    """

    def __init__(
        self, venue: vk.Venue, apply: Apply, series: str, counts: Counter[str], *, partial: bool
    ) -> None:
        apply(vk.ListSeries(series, _ANY_PRICE, multiplier=1))
        if (book := venue.exchange.find(series)) is None:
            raise vk.InputError(f"the venue cannot list the symbol {series[:40]!r}")
        self.orders: dict[str, RecordedOrder] = {}
        # For each side and price, the orders in time order.
        self.levels: dict[int, dict[vk.Price, dict[str, RecordedOrder]]] = {1: {}, -1: {}}
        self.state = vk.State.OPEN
        self._exchange, self._book, self._apply = venue.exchange, book, apply
        self._live = venue.exchange.orders
        self._counts, self._partial = counts, partial
        self._waiting: dict[str, RecordedOrder] = {}
        self._paused = False
        self._may_release = False  # whether a waiting order may have ceased to cross

    def add(
        self, id: str, side: vk.Side, size: int, price: vk.Price, stand_in: bool = False
    ) -> None:
        if id in self.orders:
            self.evict(self.orders[id])
        order = RecordedOrder(id, side, price, size, stand_in)
        self._record(order)
        if self._paused:
            self._waiting[id] = order
            return
        best = self._book.sides[-side].best
        if best is not None and side * (price - best) >= 0 and self._crosses(order):
            if not self._partial or self.state is not vk.State.OPEN:
                self._waiting[id] = order
                return
            self._evict_from(side.opposite, price)
        self._apply(vk.NewOrder(id, self._book.symbol, side, size, price))
        if self._waiting:
            self._release()

    def reduce(self, id: str, size: int) -> None:
        """The order keeps its place."""
        if (order := self.orders.get(id)) is None:
            self._counts["unknown"] += 1
            return
        self._shrink(order, size)
        if self._waiting:
            self._release()

    def delete(self, id: str) -> None:
        if (order := self.orders.get(id)) is None:
            self._counts["unknown"] += 1
            return
        self._remove(order)
        if self._waiting:
            self._release()

    def modify(self, id: str, side: vk.Side, size: int, price: vk.Price) -> None:
        """A new price or a larger size loses the order its place."""
        if (old := self.orders.get(id)) is None:
            self._counts["unknown"] += 1
            self.add(id, side, size, price)
            return
        if (side, price) == (old.side, old.price) and size <= old.left:
            self._shrink(old, old.left - size)
            return
        new, live = RecordedOrder(id, side, price, size), self._live.get(id)
        if live is None or side is not old.side or self._paused or self._crosses(new):
            self._remove(old)
            self.add(id, side, size, price)
        else:
            self._forget(old)
            self._record(new)
            self._apply(vk.Replace(id, live.filled + size, price))
        self._release()

    def execute(self, id: str, side: vk.Side, size: int, price: vk.Price) -> None:
        """Count whether the venue predicts this fill of a resting order, then make it happen."""
        self._counts["executions"] += 1
        self._resume()
        order, live = self.orders.get(id), self._live.get(id)
        if order is None:
            self._counts["unknown"] += 1
        else:
            side = order.side
        name, series = f"x{self._counts['executions']}", self._book.symbol
        taker = vk.NewOrder(name, series, side.opposite, size, price, instructions=_IOC)
        unfilled = size
        if order is not None and prints.predicts(self._exchange, self._book, taker, id):
            self._counts["reproduced"] += 1
            unfilled -= sum(e.qty for e in self._apply(taker) if isinstance(e, vk.Traded))
            if name in self._live:  # the venue is holding it, for an auction perhaps
                self._apply(vk.Cancel(name))
        elif self._partial and not self._waiting:
            limit = price if order is None else order.price
            self._evict_from(side, limit + side)
            self._evict_from(side.opposite, limit)
        if unfilled:
            self._impose(name, vk.NewOrder(id, series, side, unfilled, price), price)
        if order is not None:
            self._shrink(order, size)
            if live is not None and id in self.orders and id not in self._live:
                self._waiting[id] = order  # it gave way to a stand-in, and some of it is left
                self._may_release = True
        self._release()

    def cross(self, size: int, price: vk.Price) -> None:
        """An auction's print. The file goes on to remove the orders that took part."""
        self._resume()
        self._counts["crosses"] += 1
        name, series = f"cross{self._counts['crosses']}", self._book.symbol
        parties = [vk.NewOrder(f"{name}-{s.name.lower()}", series, s, size, price) for s in vk.Side]
        prints.impose(self._exchange, self._book, self._apply, parties, size, price, cross=True)

    def set_state(self, state: vk.State) -> None:
        """In the pre-open, orders rest and the book may cross. In a halt, new orders wait."""
        self.state, self._paused = state, state is vk.State.HALTED
        wanted = vk.State.HALTED if self._paused else vk.State.OPEN
        if self._book.state is not wanted:
            for event in self._apply(vk.SetState(wanted, self._book.symbol)):
                if isinstance(event, vk.Cancelled) and event.id in self.orders:
                    self._waiting[event.id] = self.orders[event.id]
        self._may_release = True
        self._release()

    def pause(self) -> None:
        """Keep new orders off the venue until the next `set_state` or trade."""
        self._paused = True

    def clear(self) -> None:
        for order in list(self.orders.values()):
            self._remove(order)

    def evict(self, order: RecordedOrder) -> None:
        """Remove an order whose delete the file left out."""
        self._counts["evicted"] += not order.stand_in
        self._remove(order)

    def _impose(self, taker: str, maker: vk.NewOrder, price: vk.Price) -> None:
        """The maker is the order on the venue if that can give this fill, and else a stand-in."""
        live = self._live.get(maker.id)
        if live is not None and (live.open < maker.qty or not live.side.reaches(live.limit, price)):
            self._apply(vk.Cancel(maker.id))
            live = None
        terms = vk.NewOrder(taker, maker.series, maker.side.opposite, maker.qty, price)
        parties = terms, live or maker
        prints.impose(self._exchange, self._book, self._apply, parties, maker.qty, price)

    def _resume(self) -> None:
        """A trade shows that the market is open."""
        if self._paused or self.state is not vk.State.OPEN:
            self.set_state(vk.State.OPEN)

    def _resting(self, side: vk.Side, price: vk.Price) -> Iterator[RecordedOrder]:
        """The file's orders that are on this side of the venue, at `price` or better."""
        for queue in self._book.sides[side].queues():
            if side * (queue.price - price) < 0:
                return
            yield from (self.orders[live.id] for live in queue.orders if live.id in self.orders)

    def _crosses(self, order: RecordedOrder) -> bool:
        return any(self._resting(order.side.opposite, order.price))

    def _evict_from(self, side: vk.Side, price: vk.Price) -> None:
        for order in dict.fromkeys(self._resting(side, price)):
            self.evict(order)

    def _release(self) -> None:
        if self._paused or not self._may_release:
            return
        self._may_release = False
        for order in list(self._waiting.values()):
            if not self._crosses(order):
                del self._waiting[order.id]
                terms = order.side, order.left, order.price
                self._apply(vk.NewOrder(order.id, self._book.symbol, *terms))

    def _shrink(self, order: RecordedOrder, size: int) -> None:
        order.left -= size
        if order.left <= 0:
            self._remove(order)
        elif (live := self._live.get(order.id)) is not None and live.open > order.left:
            self._apply(vk.Replace(order.id, live.filled + order.left, live.limit))

    def _remove(self, order: RecordedOrder) -> None:
        self._forget(order)
        if order.id in self._live:
            self._apply(vk.Cancel(order.id))

    def _record(self, order: RecordedOrder) -> None:
        self.orders[order.id] = order
        levels = self.levels[order.side]
        if (level := levels.get(order.price)) is None:
            level = levels[order.price] = {}
        level[order.id] = order

    def _forget(self, order: RecordedOrder) -> None:
        levels = self.levels[order.side]
        level = levels[order.price]
        del self.orders[order.id], level[order.id]
        if not level:
            del levels[order.price]
            self._may_release = True
        if self._waiting:
            self._waiting.pop(order.id, None)
