"""Price Adjust, from SR-CboeEDGX-2019-017: rest each order at a price where it could trade."""

from collections.abc import Sequence
from enum import IntEnum, auto
from operator import attrgetter

import venuekit as vk
from venuekit_plugins.routing.linkage import Linked

RULES = (
    vk.Rule(
        "PA-1",
        vk.Source.FILING,
        "EDGX Rule 21.1(i)(1)(A)(i)",
        "A displayed limit order that would lock or cross the NBBO is ranked and shown one tick "
        "short of it.",
        summary="The order would meet or pass the best opposite price, so it rests one tick short "
        "of that price.",
    ),
    vk.Rule(
        "PA-2",
        vk.Source.FILING,
        "EDGX Rule 21.1(i)(2); single and multiple from Cboe Options BOE specification 2.10.11",
        "When the market widens, a repriced order moves, and gets a new timestamp. By default it "
        "stops at the price that it locked on entry; with `adjust=multiple` it follows as far as "
        "its limit. The sources differ: that default is the specification's, while note 20 of "
        "SR-CboeEDGX-2019-017 describes `multiple`.",
        "Orders that move together keep their order of arrival, and trade with what they reach.",
        summary="The price that held the order back has gone, so it moves toward its limit.",
    ),
    vk.Rule(
        "PA-3",
        vk.Source.FILING,
        "EDGX Rule 21.1(i)(1)(A)(ii)",
        "When a displayed order comes to rest locking or crossing a resting all-or-none order, it "
        "is the all-or-none order that moves, to one tick short of it.",
        "It is not matched again if the order that moved it is post-only.",
        summary="A displayed order has come to the all-or-none order's price, so that order steps "
        "one tick back.",
    ),
    vk.Rule(
        "PA-4",
        vk.Source.FILING,
        "EDGX Rule 21.1(i)(1)(B)(i)",
        "An incoming all-or-none order may lock an away quote or a resting all-or-none order. If "
        "it would cross one, it is ranked at that one's price.",
        summary="An all-or-none order that would pass an away quote or a hidden order rests at "
        "that price.",
    ),
    vk.Rule(
        "PA-5",
        vk.Source.FILING,
        "EDGX Rule 21.1(i)(1)(B)(ii)",
        "An incoming all-or-none order that would lock or cross this venue's displayed price is "
        "ranked one tick short of it.",
        "If PA-4 applies as well, the less aggressive price holds.",
        summary="An all-or-none order that would meet this venue's displayed price rests one tick "
        "short of it.",
    ),
    vk.Rule(
        "PA-6",
        vk.Source.FILING,
        "EDGX Rule 21.1(i)(2)",
        "Once what held an all-or-none order back has traded, been cancelled or moved, the order "
        "follows toward its limit. A new price brings a new timestamp.",
        summary="What held the all-or-none order back has gone, so it moves toward its limit.",
    ),
    vk.Rule(
        "PA-7",
        vk.Source.ASSUMED,
        "",
        "When an away quote crosses a resting all-or-none order that does not re-route, the order "
        "is re-ranked at that quote.",
        summary="An away quote has passed the all-or-none order, so the order steps back to that "
        "quote's price.",
    ),
    vk.Rule(
        "PA-8",
        vk.Source.ASSUMED,
        "",
        "An order that has no valid price to go to is cancelled.",
        summary="An order that must move, and has no valid price to move to, is cancelled.",
    ),
)

_NO_PRICE = vk.Refusal("no-valid-price", "PA-8")


class Obstacle(IntEnum):
    """What can keep an order from its limit. Where two allow the same price, the first counts."""

    LOCK_AWAY = auto()  # a hidden order may lock an away quote
    SHORT_OF_AWAY = auto()  # a displayed one may not
    SHORT_OF_DISPLAYED = auto()  # neither may lock what is displayed here
    LOCK_HIDDEN = auto()  # a hidden order may lock another


_LOCK_AWAY, _SHORT_OF_AWAY, _SHORT_OF_DISPLAYED, _LOCK_HIDDEN = Obstacle  # quicker by these names
_FOR_HIDDEN = (_LOCK_AWAY, _SHORT_OF_DISPLAYED, _LOCK_HIDDEN)
_FOR_DISPLAYED = (_SHORT_OF_AWAY, _SHORT_OF_DISPLAYED)
_OPEN = vk.State.OPEN
_ARRIVAL = attrgetter("arrival")


class RestsWhereItCouldTrade(vk.Invariant["PriceAdjust"]):
    """A hidden order never crosses an away quote, nor locks what is displayed here."""

    def after(self, books: Sequence[vk.Book]) -> None:
        for book in books:
            if book.state is not vk.State.OPEN or not self.venue.enabled(
                self.plugin, book.option_class
            ):
                continue
            for side in vk.Side:
                away, own = self.plugin.linkage.away(book, side.opposite), book.sides[-side].top
                for order in book.sides[side]:
                    if self.plugin.keeps_hidden(order) and order.price is not None:
                        crosses = side.reaches(order.price - side, away)
                        self.require(not (crosses or side.reaches(order.price, own)), order.id)


class PriceAdjust(Linked):
    """Rest an order that would lock or cross at the nearest price that does not."""

    name = "price-adjust"
    suite = "venuekit_conformance:suites/price-adjust"
    marks_stage = vk.Stage.PRICING
    excuses = {}
    rules = RULES
    reasons = {"no-valid-price": "The order had to move, and no valid price lies that way."}
    instructions = (
        vk.Instruction(
            "adjust",
            "How far a repriced order follows the market back toward its limit.",
            vk.kinds.choice("single", "multiple"),
        ),
    )
    invariants = (RestsWhereItCouldTrade,)
    precedes = ("linkage", "post-only")

    def __init__(self) -> None:
        self._hidden = vk.PriceIndex()
        self._held_by = {obstacle: vk.PriceIndex() for obstacle in Obstacle}
        self._restored: dict[str, str] = {}  # what held each order back, until it is adopted

    def keeps_hidden(self, order: vk.Order) -> bool:
        """Is this a hidden order whose price is ours to set? Another plugin's is left alone."""
        return order.peak == 0 and order.may_reprice and order.priced_by in (None, self.name)

    @vk.hook(carrying=vk.ANY, watched_by="linkage")
    def remainder(self, order: vk.Order) -> vk.Rest | vk.Refusal | None:
        if order.limit is None or not (order.may_rest and order.may_reprice):
            return None
        if order.peak != 0 and order.cap is None and order.ticks is None:
            contra = order.book.sides[order.side.opposite].best
            is_clear = contra is None or order.side * (contra - order.limit) > 0
            if is_clear and not self.linkage.is_met_by(order):
                return None  # as for most orders
        price, obstacle = self._furthest(order, order.limit if order.cap is None else order.cap)
        if obstacle is None:  # a hidden order is ours to move, at a cap as at its limit
            capped = order.peak == 0 and order.cap is not None
            return vk.Rest(price, order.why("cap")) if capped else None
        if not order.book.ticks.allows(price):
            return _NO_PRICE
        if order.peak == 0:
            return vk.Rest(price, "PA-5" if obstacle is _SHORT_OF_DISPLAYED else "PA-4")
        locked = self.linkage.national(order.book, order.side.opposite)
        if locked is not None and order.instructions.get("adjust") != "multiple":
            order.notes[self.name] = order.book.ticks.round(order.side, locked)
        else:
            order.notes[self.name] = order.limit
        rules = ("PA-1", "LINK-2") if obstacle is _SHORT_OF_AWAY else ("PA-1",)
        return vk.Rest(price, (*rules, *order.why("may_take", "may_route", "may_reprice")))

    @vk.hook(carrying=vk.ANY, watched_by="linkage")
    def rest(self, order: vk.Order) -> None:
        if order.peak == 0 and self.keeps_hidden(order) and order.limit is not None:
            self._hidden.add(order)
            self.watch(order.book)
        if order.price != order.limit and order.priced_by == self.name:
            self._wait(order)

    @vk.hook(watched=True)
    def lift(self, order: vk.Order) -> None:
        self._hidden.discard(order)
        if order.price != order.limit:
            self._stop_waiting(order)

    @vk.hook
    def settle(self, book: vk.Book) -> None:
        if book.state is not _OPEN:
            return
        if self._hidden.holds(book):
            self._push_hidden_back(book)
        freed, is_waiting = [], False
        for obstacle, index in self._held_by.items():
            for side in index.sides(book):
                freed += index.short_of(book, side, self._cap(book, side, obstacle))
                is_waiting = True
        if freed:
            for order in sorted(freed, key=_ARRIVAL):
                if order.resting and self._ceiling(order) is not None:
                    self._follow(order)
                    self._push_hidden_back(book)
            is_waiting = any(index.holds(book) for index in self._held_by.values())
        if not (is_waiting or self._hidden.holds(book)):
            self.watch(book, False)

    @vk.hook
    def save_state(self) -> dict[str, str]:
        return {order.id: each.name for each, index in self._held_by.items() for order in index}

    @vk.hook
    def restore_state(self, state: dict[str, str]) -> None:
        self._restored = dict(state)

    @vk.hook
    def adopt(self, order: vk.Order, carried: vk.Carried) -> None:
        """Wait on what it waited on before, or take over an order whose price has no owner."""
        if order.priced_by is None or order.limit is None or order.price is None:
            return
        if order.priced_by == self.name and order.id in self._restored:
            self._stop_waiting(order)
            self._held_by[Obstacle[self._restored.pop(order.id)]].add(order)
        elif order.priced_by not in self.venue.plugins and order.may_reprice:
            order.priced_by, order.notes[self.name] = self.name, order.limit
            if order.instructions.get("adjust") != "multiple":  # it entered a tick short
                first = order.price if carried.first_price is None else carried.first_price
                locked = order.book.ticks.behind(order.side.opposite, first)
                order.notes[self.name] = order.side.tightest(locked, order.limit)
            self.rest(order)

    def _push_hidden_back(self, book: vk.Book) -> None:
        """PA-3 and PA-7."""
        overtaken = []
        for side in self._hidden.sides(book):
            # The tighter of the two caps, rounded once.
            top = book.sides[side.opposite].top
            short_of_top = None if top is None else top - side
            cap = side.tightest(short_of_top, self.linkage.away(book, side.opposite))
            if cap is not None:
                overtaken += self._hidden.beyond(book, side, _on_grid(book, side, cap))
        overtaken.sort(key=_ARRIVAL)
        for order in overtaken:
            if not order.resting or order.price is None:
                continue
            if (obstacle := self._furthest(order, order.price)[1]) is None:
                continue
            rule = "PA-7" if obstacle is _LOCK_AWAY else "PA-3"
            # To trade at once with a post-only order would be to let that order take.
            pusher = next(book.sides[-order.side].at_top(), None)
            if rule == "PA-7" or (pusher is not None and pusher.may_take):
                self.exchange.rematch(order, rule)
            self._move(order, rule)

    def _follow(self, order: vk.Order) -> None:
        """PA-2 and PA-6."""
        rule = "PA-6" if order.peak == 0 else "PA-2"
        self.exchange.rematch(order, rule, limit=self._ceiling(order))
        self._move(order, rule)

    def _move(self, order: vk.Order, rule: str) -> None:
        if not order.resting or order.price is None or (ceiling := self._ceiling(order)) is None:
            return
        price, _ = self._furthest(order, ceiling)
        if price == order.price or (order.shown and order.side * price < order.side * order.price):
            self._wait(order)
        elif order.book.ticks.allows(price):
            capped = order.why("cap") if price == order.cap else ()
            self.exchange.move(order, vk.Rest(price, (rule, *capped)))
        else:
            self.exchange.cancel(order, _NO_PRICE.reason, *_NO_PRICE.rules)

    def _wait(self, order: vk.Order) -> None:
        """File the order under what holds it back, to be looked at only when that gives way."""
        self._stop_waiting(order)
        if (ceiling := self._ceiling(order)) is not None and ceiling != order.price:
            self._held_by[self._furthest(order, ceiling)[1] or _SHORT_OF_DISPLAYED].add(order)
            self.watch(order.book)

    def _stop_waiting(self, order: vk.Order) -> None:
        for index in self._held_by.values():
            index.discard(order)

    def _ceiling(self, order: vk.Order) -> vk.Price | None:
        """The furthest that the order may follow; None if Price Adjust did not place it."""
        if self.keeps_hidden(order):
            return order.side.tightest(order.limit, order.cap)
        if order.priced_by != self.name:
            return None
        return order.side.tightest(order.noted(self.name), order.cap)

    def _furthest(self, order: vk.Order, wanted: vk.Price) -> tuple[vk.Price, Obstacle | None]:
        """The nearest to `wanted` that the order may rest, and what stops it there."""
        price, stopped_by = wanted, None
        for obstacle in _FOR_HIDDEN if order.peak == 0 else _FOR_DISPLAYED:
            cap = self._cap(order.book, order.side, obstacle)
            if cap is not None and order.side * cap < order.side * price:
                price, stopped_by = cap, obstacle
        return price, stopped_by

    def _cap(self, book: vk.Book, side: vk.Side, obstacle: Obstacle) -> vk.Price | None:
        """The most aggressive price that an obstacle allows: an invalid one if none is valid."""
        if obstacle is _SHORT_OF_DISPLAYED:
            price = book.sides[-side].top
        elif obstacle is _LOCK_HIDDEN:
            price = self._hidden.best(book, side.opposite)
        else:
            price = self.linkage.away(book, side.opposite)
        if price is None:
            return None
        if obstacle is _SHORT_OF_AWAY or obstacle is _SHORT_OF_DISPLAYED:
            price -= side
        return _on_grid(book, side, price)


def _on_grid(book: vk.Book, side: vk.Side, price: vk.Price) -> vk.Price:
    """The nearest valid price that is no more aggressive; `price` itself if there is none."""
    rounded = book.ticks.round(side, price)
    return price if rounded is None else rounded
