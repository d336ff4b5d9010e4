"""The `collars` plugin: which orders are collared, at what price, and what becomes of them."""

from functools import partial
from typing import Any

import venuekit as vk
from venuekit_plugins.repricing.collars.group import CollarGroup
from venuekit_plugins.repricing.collars.rules import RULES
from venuekit_plugins.repricing.collars.table import CollarSettings
from venuekit_plugins.routing.linkage import Linked, Routed

_NO_OFFER = vk.Refusal("no-offer", "COL-4")


class StaysInItsRange(vk.Invariant["Collars"]):
    """A collared order never trades or routes outside its Collar Range."""

    def on_event(self, event: vk.Event) -> None:
        if isinstance(event, Routed):
            self._check(self.exchange.orders[event.id], event.price)
        elif isinstance(event, vk.Traded) and event.market is None:
            for order in self.parties(event):
                self._check(order, event.price)

    def _check(self, order: vk.Order, price: vk.Price) -> None:
        if (group := self.plugin.group_of(order)) is not None:
            widest = max(band.collar for band in self.plugin.settings(order.book).table)
            inside = order.side.reaches(group.edge, price)
            self.require(inside and order.side * (price - group.price) <= widest, f"{order.id} did")


class _WaitItsTurn(vk.Custody):
    """Hands an order straight back, which puts it behind those that are about to move."""

    def __init__(self, plugin: "Collars") -> None:
        self.plugin = plugin

    def received(self, order: vk.Order) -> None:
        self.plugin.exchange.release(order)


def _is_quote(order: vk.Order) -> bool:
    return order.role == "quote" and order.capacity == vk.Capacity.MARKET_MAKER


def _may_be_collared(order: vk.Order) -> bool:
    """COL-2. A response is not an order for the book, and the rules need prices above zero."""
    contingent = not order.may_rest or order.min_fill or order.role in ("response", "dormant")
    return order.may_take and not (contingent or _is_quote(order) or order.book.ticks.signed)


def _stands_ahead(collared: vk.Order, arriving: vk.Order, price: vk.Price, other: vk.Order) -> bool:
    """COL-6: at the same price a resting order goes first, unless the venue prefers the other."""
    if other is arriving or other.price != price:
        return other is not arriving
    rivals = sorted((other, arriving), key=lambda order: order.stamp)
    return all(
        to is other for to, _, _ in vk.allocate(collared, dict.fromkeys(rivals, 1), 1).shares
    )


class Collars(Linked[CollarSettings]):
    """Trade collars: walk a marketable order toward the far side, one collar a second."""

    name = "collars"
    suite = "venuekit_conformance:suites/collars"
    marks_stage = vk.Stage.PRICING
    excuses = {}
    refers_to = {"routing": "COL-6"}
    rules = RULES
    reasons = {
        "no-available-interest": "A collared market order has no quote, here or away, to go by.",
        "too-many-steps": "A collared order has moved as often as it may with no trade.",
        "no-offer": "A market sell arrived while there was no national best offer.",
    }
    invariants = (StaysInItsRange,)
    defaults = CollarSettings()
    precedes = ("price-adjust", "display-sliding", "linkage")
    follows = ("time-in-force", "min-qty", "aon", "auction")  # whose traits it reads

    def __init__(self) -> None:
        self._groups: dict[tuple[vk.Book, int], CollarGroup] = {}
        self._restored: dict[str, dict[str, Any]] = {}  # each order's group, until it is adopted

    def collar(self, book: vk.Book, side: vk.Side) -> vk.Price:
        """COL-1. A sell with no NBO to go by goes by the NBB."""
        best = self.linkage.national(book, side) or self.linkage.national(book, vk.Side.BUY)
        return self.settings(book).collar(best or 0)

    def group_of(self, order: vk.Order) -> CollarGroup | None:
        group = self._groups.get((order.book, order.side))
        return group if group is not None and order in group.orders else None

    @vk.hook
    def admit(self, order: vk.Order) -> vk.Refusal | None:
        open_now = order.book.state is vk.State.OPEN
        return _NO_OFFER if open_now and self._lacks_an_offer(order) else None

    @vk.hook
    def intercept(self, order: vk.Order) -> vk.Custody | vk.Refusal | None:
        book, side = order.book, order.side
        contra = self.linkage.national(book, side.opposite)
        marketable = order.limit is None or side.reaches(order.limit, contra)
        if not marketable or self.group_of(order) or not _may_be_collared(order):
            return None
        if book.state is not vk.State.OPEN:
            return None
        if (group := self._live_group(book, side)) is not None:
            return self._join(group, order)
        if self._lacks_an_offer(order):
            return _NO_OFFER
        group = self._groups[book, side] = CollarGroup(self, book, side)
        group.orders[order] = None
        group.assign(*self._first_price(order, contra), "COL-1", "COL-2")
        self.watch(book)
        return None

    @vk.hook(watched=True)
    def match(self, order: vk.Order, plan: vk.Plan) -> None:
        if (own := self.group_of(order)) is not None:
            plan.cite("COL-6", *own.rules)
        if (group := self._groups.get((order.book, -order.side))) is not None:
            if order.side.reaches(order.limit, group.price):
                plan.cite("COL-14")
            self._meet_inside_range(order, group, plan)

    @vk.hook(watched=True)
    def bound(self, order: vk.Order) -> vk.At | None:
        group = self.group_of(order)
        return None if group is None else vk.At(group.edge, "COL-6")

    @vk.hook(watched=True)
    def fill(self, order: vk.Order, price: vk.Price) -> None:
        if (group := self.group_of(order)) is not None:
            group.traded(price)

    @vk.hook(watched=True)
    def remainder(self, order: vk.Order) -> vk.Rest | vk.Refusal | None:
        if (group := self.group_of(order)) is None:
            return None
        book, side, wanted = order.book, order.side, group.display_price()
        price = side.tightest(book.ticks.round(side, wanted), order.limit, order.cap)
        locks = side.reaches(price, self.linkage.away(book, side.opposite))
        if order.limit is None and (price is None or not self._available_interest(order)):
            return vk.Refusal("no-available-interest", "COL-13")
        if order.limit is None and locks:
            return vk.Refusal("would-lock", "COL-13")
        if locks or price is None or not order.may_reprice:
            del group.orders[order]
            return None
        if price in (order.limit, order.cap) or book.ticks.behind(side.opposite, price) is None:
            del group.orders[order]
            return vk.Rest(price, "COL-12")
        group.price = price
        group.note_quotes(order)
        group.start_clock()
        rounded = ("COL-8",) if price != wanted else ()
        return vk.Rest(price, (*group.rules, "COL-7", *rounded))

    @vk.hook(watched=True)
    def rest(self, order: vk.Order) -> None:
        """Note what this means for the collared orders; they react once the book settles."""
        book, side, price = order.book, order.side, order.display_price
        if (contra := self._groups.get((book, -side))) is not None:
            contra.approached |= contra.side.reaches(contra.edge, order.price)
        group = self._groups.get((book, side))
        if group is not None and order not in group.orders and order.peak != 0:
            near = side.reaches(group.price + side * self.collar(book, side), price)
            if near or _is_quote(order):
                group.update = side.best(group.update, price)

    @vk.hook
    def settle(self, book: vk.Book) -> None:
        groups = [group for side in vk.Side if (group := self._live_group(book, side))]
        self.watch(book, bool(groups))
        if book.state is vk.State.OPEN:
            for group in groups:
                group.react()

    @vk.hook
    def transition(self, book: vk.Book, state: vk.State) -> None:
        for side in vk.Side:
            if (group := self._groups.get((book, side))) is not None:
                group.stop_clock()
                if state is vk.State.OPEN:
                    group.start_clock()

    @vk.hook
    def save_state(self) -> list[dict[str, Any]]:
        saved = (group.save() for group in self._groups.values())
        return sorted((group for group in saved if group["orders"]), key=lambda g: g["orders"])

    @vk.hook
    def restore_state(self, state: list[dict[str, Any]]) -> None:
        self._restored = {id: group for group in state for id in group["orders"]}

    @vk.hook
    def adopt(self, order: vk.Order) -> None:
        """An order that is short of its limit, and that nothing else has priced, is collared."""
        book, side, price = order.book, order.side, order.price
        saved = self._restored.pop(order.id, None)
        if price is None or price == order.limit or not _may_be_collared(order):
            return
        ours = order.priced_by == self.name or order.priced_by not in self.venue.plugins
        if not ours or book.ticks.behind(side.opposite, price) is None:  # COL-12
            return
        order.priced_by = self.name
        if (group := self._groups.get((book, side))) is None:
            group = self._groups[book, side] = CollarGroup(self, book, side)
            if saved is None:
                group.resume_at(price)
            else:
                group.restore(saved)
        group.orders[order] = None
        if saved is None:
            group.note_quotes(order)
        self.watch(book)

    def _lacks_an_offer(self, order: vk.Order) -> bool:
        """COL-4."""
        market_sell = order.limit is None and order.side is vk.Side.SELL and _may_be_collared(order)
        return market_sell and self.linkage.national(order.book, vk.Side.SELL) is None

    def _first_price(self, order: vk.Order, contra: vk.Price | None) -> tuple[vk.Price, str]:
        """COL-3 to COL-5."""
        side, collar = order.side, self.collar(order.book, order.side)
        own = self.linkage.national(order.book, side)
        if order.limit is not None and contra is not None:
            return contra, "COL-5"
        if own is None:
            return max(collar, order.book.ticks.small), "COL-4"
        if contra is None or side * (contra - own) > collar:
            return own + side * collar, "COL-3"
        return contra, "COL-3"

    def _join(self, group: CollarGroup, order: vk.Order) -> vk.Custody | None:
        """COL-10."""
        group.orders[order] = None
        collar = self.collar(order.book, order.side)
        if order.limit is not None and order.side * (order.limit - group.price) > collar:
            group.advance("COL-10")
            return _WaitItsTurn(self)
        group.rules = ("COL-10",)
        return None

    def _meet_inside_range(self, order: vk.Order, group: CollarGroup, plan: vk.Plan) -> None:
        """COL-6: an arriving order that is short of the display, but inside the range."""
        side, price = group.side, order.price if order.resting else order.limit
        if price is None or side.reaches(group.price, price) or not side.reaches(group.edge, price):
            return
        better = self.linkage.national(order.book, order.side)
        if side.reaches(price - side, better) or not order.side.reaches(vk.reach(order)[0], price):
            return
        plan.take(order)
        waiting = sorted((o for o in group.orders if o.resting), key=vk.priority)
        if not plan.left(order):
            return
        for collared in waiting:
            plan.take(collared, price, partial(_stands_ahead, collared, order, price))
        offers = {o: plan.left(o) for o in waiting if side.reaches(o.limit, price)}
        for capped in [o for o in offers if not side.reaches(o.cap, price)]:
            plan.cite(*capped.why("cap"))
            del offers[capped]
        for collared, qty, rules in vk.allocate(order, offers, plan.left(order)).shares:
            plan.meet(order, collared, qty, price, "COL-6", *rules)

    def _available_interest(self, order: vk.Order) -> bool:
        """COL-13."""
        book = order.book
        any_order = self.settings(book).available_interest == "displayed"
        for side in {vk.Side.SELL, order.side.opposite}:
            if self.linkage.away(book, side) is not None:
                return True
            for other in book.sides[side].displayed():
                counts = any_order or other.capacity == vk.Capacity.MARKET_MAKER
                if counts and other.limit is not None and not self.group_of(other):
                    return True
        return False

    def _live_group(self, book: vk.Book, side: vk.Side) -> CollarGroup | None:
        """This side's group, once the orders that have finished are dropped from it."""
        if (group := self._groups.get((book, side))) is None:
            return None
        group.orders = {order: None for order in group.orders if order.open}
        if group.orders:
            return group
        group.stop_clock()
        del self._groups[book, side]
        return None
