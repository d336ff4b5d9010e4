"""A midpoint peg: a hidden order whose price follows the middle of the national market."""

from collections.abc import Sequence

import venuekit as vk
from venuekit_plugins.routing.linkage import Linked

RULES = (
    vk.Rule(
        "PEG-1",
        vk.Source.ASSUMED,
        "",
        "A pegged order is hidden, and trades and rests no further than the midpoint of the "
        "national best bid and offer, or its limit. It is never routed.",
    ),
    vk.Rule(
        "PEG-2",
        vk.Source.ASSUMED,
        "",
        "When the midpoint moves, a pegged order follows it, and trades with what it then reaches.",
    ),
    vk.Rule(
        "PEG-3",
        vk.Source.ASSUMED,
        "",
        "With no midpoint a pegged order waits off the book or, if it may not rest, is cancelled. "
        "A market that is one-sided, locked or crossed has no midpoint.",
    ),
)


class StaysPegged(vk.Invariant["MidpointPeg"]):
    """A resting pegged order is hidden, and at its pegged price."""

    def after(self, books: Sequence[vk.Book]) -> None:
        for order in (order for book in books for order in book.orders()):
            if "peg" in order.instructions and order.resting and order.book.state is vk.State.OPEN:
                self.require(order.price == self.plugin.price(order) and not order.shown, order.id)


class MidpointPeg(Linked):
    """Hidden orders that follow the midpoint."""

    name = "midpoint-peg"
    suite = "suites/midpoint-peg"
    rules = RULES
    reasons = {
        "bad-peg": "A quote, an auction response or a complex order cannot be pegged.",
        "no-midpoint": "There is no midpoint, and the order may not wait for one.",
    }
    instructions = (vk.Instruction("peg", "Hide it, and price it at the midpoint."),)
    invariants = (StaysPegged,)
    stage = vk.Stage.PRICING

    def __init__(self) -> None:
        self._waiting = vk.Custody()
        self._pegs: dict[vk.Book, list[vk.Order]] = {}

    def price(self, order: vk.Order) -> vk.Price | None:
        """PEG-1. A midpoint that falls between two prices goes to the less aggressive."""
        bid, offer = (self.linkage.national(order.book, side) for side in vk.Side)
        if bid is None or offer is None or bid >= offer:
            return None
        midpoint = order.side * (order.side * (bid + offer) // 2)
        return order.side.tightest(midpoint, order.limit)

    @vk.hook
    def admit(self, order: vk.Order) -> None:
        order.set_traits("PEG-1", peak=0, may_route=False)

    @vk.hook
    def vet(self, order: vk.Order) -> vk.Refusal | None:
        return vk.Refusal("bad-peg", "PEG-1") if order.role or order.book.is_strategy else None

    @vk.hook
    def arrive(self, order: vk.Order) -> None:
        self._pegs.setdefault(order.book, []).append(order)
        self.watch(order.book)

    @vk.hook
    def adopt(self, order: vk.Order) -> vk.Custody | None:
        if "peg" not in order.instructions:
            return None
        self.arrive(order)
        if order.resting:
            order.priced_by = self.name
            return None
        return self._waiting

    @vk.hook
    def save_state(self) -> None:
        """`adopt` rebuilds all that it keeps."""

    @vk.hook
    def intercept(self, order: vk.Order) -> vk.Custody | vk.Refusal | None:
        """PEG-3."""
        if self.price(order) is not None:
            return None
        return self._waiting if order.may_rest else vk.Refusal("no-midpoint", "PEG-3")

    @vk.hook
    def bound(self, order: vk.Order) -> vk.At | None:
        return None if (price := self.price(order)) is None else vk.At(price, "PEG-1")

    @vk.hook
    def remainder(self, order: vk.Order) -> vk.Rest | vk.Custody | None:
        """Answering with a `Rest` makes the price ours: no other plugin will move the order."""
        if not order.may_rest:
            return None
        if (price := self.price(order)) is None:
            return self._waiting
        return vk.Rest(price, "PEG-1" if order.price is None else "PEG-2")

    @vk.hook
    def settle(self, book: vk.Book) -> None:
        """PEG-2. Every stale order leaves the book before any of them trades again."""
        pegs = self._pegs[book] = [order for order in self._pegs[book] if order.open]
        self.watch(book, bool(pegs))
        if book.state is not vk.State.OPEN:
            return
        for order in pegs:
            if order.resting and order.price != self.price(order):
                self.exchange.resubmit(order)
            elif order.custody is self._waiting and self.price(order) is not None:
                self.exchange.release(order)
