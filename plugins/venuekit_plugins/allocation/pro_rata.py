"""Size pro rata."""

from collections.abc import Sequence

import venuekit as vk


class SharesAddUp(vk.Invariant["ProRata"]):
    """Shares add up to the incoming quantity: an order that is shared out has nothing left."""

    def start(self) -> None:
        self._shared: set[vk.Order] = set()
        self._cut_short: set[vk.Order] = set()

    def on_event(self, event: vk.Event) -> None:
        if isinstance(event, vk.Traded) and "PRO-1" in event.rules:
            takers = (order for order in self.parties(event) if order.side is event.taker)
            # A held order may have set some of itself aside for another market.
            self._shared.update(order for order in takers if order.custody is None)
        elif isinstance(event, vk.Cancelled) and (gone := self.exchange.orders.get(event.id)):
            # An order that is cancelled in mid-sweep takes its share with it.
            place = gone.book, gone.side
            self._cut_short.update(o for o in self._shared if (o.book, -o.side) == place)

    def after(self, books: Sequence[vk.Book]) -> None:
        for order in self._shared - self._cut_short:
            self.require(not order.open, f"{order.id} has {order.open} left")
        self._shared.clear()
        self._cut_short.clear()


class ProRata(vk.Plugin):
    """Orders at one price share in proportion to their size."""

    name = "pro-rata"
    suite = "venuekit_conformance:suites/pro-rata"
    marks_stage = vk.Stage.SHARING
    excuses = {"LAW-1": ("PRO-1",)}
    rules = (
        vk.Rule(
            "PRO-1",
            vk.Source.SPECIFICATION,
            "Cboe EDGX Options product description",
            "Orders at a price that have no other priority share in proportion to size.",
            "Shares are rounded down, and what is left goes one each, by size and then by time. "
            "An order with a smallest fill takes no share.",
            summary="Orders at one price share a trade in proportion to their size.",
        ),
    )
    invariants = (SharesAddUp,)

    @vk.hook
    def allocate(self, allocation: vk.Allocation) -> None:
        if len(allocation.sizes) < 2 or not allocation.left:
            return
        sizes = {
            order: qty for order, qty in allocation.sizes.items() if qty and not order.min_trade
        }
        if len(sizes) > 1 and sum(sizes.values()) > allocation.left:
            for order, share in vk.apportion(allocation.left, sizes).items():
                if share:
                    allocation.give(order, share, "PRO-1")
