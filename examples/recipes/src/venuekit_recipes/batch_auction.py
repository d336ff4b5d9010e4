"""A frequent batch auction, after Budish, Cramton and Shim (2015), in place of matching."""

from collections.abc import Iterator
from functools import partial
from itertools import groupby

import venuekit as vk
from attrs import field, frozen, validators

_PAPER = "Budish, Cramton and Shim, Quarterly Journal of Economics 130(4), 2015"

RULES = (
    vk.Rule(
        "BATCH-1",
        vk.Source.ASSUMED,
        _PAPER,
        "An order waits unseen until its interval ends, and trades only in a batch. What is left "
        "then rests or is cancelled, as it asks. An order with a smallest fill is rejected.",
    ),
    vk.Rule(
        "BATCH-2",
        vk.Source.ASSUMED,
        _PAPER,
        "A batch trades at one price: the middle of the prices that clear it, on the tick grid.",
    ),
    vk.Rule(
        "BATCH-3",
        vk.Source.ASSUMED,
        _PAPER,
        "Better prices fill first, then earlier batches; orders of one batch share by size. "
        "Odd contracts go to the larger order, and then to the earlier.",
    ),
)


@frozen
class BatchSettings(vk.Settings):
    """A batch clears at each multiple of `interval` on the venue's clock."""

    interval: vk.Duration = field(default=vk.duration("100ms"), validator=validators.gt(0))


class TradesInBatches(vk.Invariant["BatchAuction"]):
    """A series trades only as an interval ends, and then at one price."""

    def start(self) -> None:
        self._prices: dict[tuple[str, int], vk.Price] = {}

    def on_event(self, event: vk.Event) -> None:
        if isinstance(event, vk.Traded):
            settings = self.plugin.settings(self.exchange.books[event.series])
            price = self._prices.setdefault((event.series, event.time), event.price)
            in_batch = price == event.price and not event.time % settings.interval
            self.require(in_batch or not settings.enabled, f"{event.buy} and {event.sell} did")


class BatchAuction(vk.Plugin[BatchSettings]):
    """Collect orders for a short interval, and cross them all at one price."""

    name = "batch-auction"
    suite = "suites/batch-auction"
    rules = RULES
    reasons = {"batch-contingent": "An order with a smallest fill cannot join a batch."}
    invariants = (TradesInBatches,)
    defaults = BatchSettings()
    overrides = ("BOOK-1", "BOOK-2")  # continuous matching
    stage = vk.Stage.AUCTIONS

    def __init__(self) -> None:
        self._batch = vk.Custody()
        self._due: dict[vk.Book, int] = {}

    def settling_time(self) -> vk.Duration:
        return self.venue.settings(self).interval

    @vk.hook
    def vet(self, order: vk.Order) -> vk.Refusal | None:
        return vk.Refusal("batch-contingent", "BATCH-1") if order.min_fill else None

    @vk.hook
    def intercept(self, order: vk.Order) -> vk.Custody:
        """BATCH-1."""
        if (book := order.book) not in self._due:
            interval = self.settings(book).interval
            self._due[book] = (self.exchange.now // interval + 1) * interval
            self.exchange.at(self._due[book], partial(self._clear, book))
        order.notes[self.name] = self._due[book]
        return self._batch

    @vk.hook
    def match(self) -> bool:
        return True  # nothing trades between batches

    def _clear(self, book: vk.Book) -> None:
        del self._due[book]
        orders = [order for order in book.orders() if order.resting or order.custody is self._batch]
        if book.state is vk.State.OPEN:
            self._cross(book, orders)
        for order in orders:
            if order.custody is self._batch:
                self.exchange.release(order)

    def _cross(self, book: vk.Book, orders: list[vk.Order]) -> None:
        buys, sells = (sorted((o for o in orders if o.side is s), key=self._rank) for s in vk.Side)
        qty, price = _clearing(book, buys, sells)
        if price is None:
            return
        plan, offers = vk.Plan("BATCH-2", "BATCH-3"), list(self._shares(sells, qty))[::-1]
        for buy, wanted in self._shares(buys, qty):
            while wanted:
                sell, offered = offers.pop()
                plan.meet(buy, sell, size := min(wanted, offered), price, cross=True)
                wanted -= size
                if offered > size:
                    offers.append((sell, offered - size))
        self.exchange.commit(plan)

    def _rank(self, order: vk.Order) -> tuple[bool, int, int]:
        return order.limit is not None, -order.side * (order.limit or 0), order.noted(self.name)

    def _shares(self, orders: list[vk.Order], qty: int) -> Iterator[tuple[vk.Order, int]]:
        """BATCH-3."""
        for _, equals in groupby(orders, self._rank):
            shares = vk.apportion(qty, {order: order.open for order in equals})
            yield from ((order, share) for order, share in shares.items() if share)
            qty -= sum(shares.values())


def _would_trade(buy: vk.Order, sell: vk.Order) -> bool:
    return sell.limit is None or buy.side.reaches(buy.limit, sell.limit)


def _clearing(
    book: vk.Book, buys: list[vk.Order], sells: list[vk.Order]
) -> tuple[int, vk.Price | None]:
    """BATCH-2: the most that can trade, and a price that leaves nothing wanting to."""
    buy, sell = vk.Side
    bids, offers = buys[::-1], sells[::-1]  # the best is last
    left = {order: order.open for order in buys + sells}
    qty, high, low = 0, None, None
    while bids and offers and _would_trade(bids[-1], offers[-1]):
        high, low, size = bids[-1].limit, offers[-1].limit, min(left[bids[-1]], left[offers[-1]])
        qty += size
        for queue in bids, offers:
            left[queue[-1]] -= size
            if not left[queue[-1]]:
                queue.pop()
    low = buy.best(low, bids[-1].limit if bids else None)
    high = sell.best(high, offers[-1].limit if offers else None)
    ends = [price for price in (low, high) if price is not None]
    if not (qty and ends):
        return qty, book.last if qty else None  # market orders alone set no price
    return qty, book.ticks.round(buy, sum(ends) // len(ends))
