"""Display-price sliding: BZX Options' alternative to Price Adjust."""

import venuekit as vk
from venuekit_plugins.routing.linkage import Linked

RULES = (
    vk.Rule(
        "SLIDE-1",
        vk.Source.FILING,
        "BZX Options Rule 21.1(h)(1)",
        "An order that would lock or cross an away quote is ranked at that quote's price, and "
        "displayed one tick short of it.",
        "An off-grid quote is rounded away from. With no tick to display at, LINK-2 applies. "
        "A slid post-only order may be ranked at the price of one that is slid on the other side, "
        "and those two do not trade.",
        summary="The order would lock an away quote, so it is ranked at that price and displayed "
        "a tick short.",
    ),
    vk.Rule(
        "SLIDE-2",
        vk.Source.SPECIFICATION,
        "Cboe Options BOE specification 2.10.11, DisplayIndicator",
        "When the market widens it is displayed at its ranked price; with `adjust=multiple` it "
        "follows as far as its limit. An opposite post-only order at the locking price moves its "
        "ranked price one cent back.",
        "It returns when that order goes.",
        summary="A slid order moves when the opposite side of the market does.",
    ),
)


class RankedNearItsDisplay(vk.Invariant["DisplaySliding"]):
    """An order is never displayed beyond its ranked price, nor off the tick grid."""

    def on_event(self, event: vk.Event) -> None:
        if isinstance(event, vk.Rested | vk.Repriced) and event.display_price is not None:
            order = self.exchange.orders[event.id]
            on_grid = order.book.ticks.allows(event.display_price)
            self.require(on_grid and order.side.reaches(event.price, event.display_price), order.id)


def _short_of(side: vk.Side, price: vk.Price | None, amount: vk.Price) -> vk.Price | None:
    return None if price is None else price - side * amount


def _rounded(
    book: vk.Book, side: vk.Side, price: vk.Price | None, otherwise: vk.Price | None
) -> vk.Price | None:
    """The price on the grid; `otherwise` if the grid has none that way, and None for no price."""
    if price is None:
        return None
    rounded = book.ticks.round(side, price)
    return otherwise if rounded is None else rounded


class DisplaySliding(Linked):
    """Rank an order at the away quote that it would lock, and display it one tick short."""

    name = "display-sliding"
    suite = "venuekit_conformance:suites/display-sliding"
    marks_stage = vk.Stage.PRICING
    excuses = {"LAW-1": ("SLIDE-1:locked",)}
    rules = RULES
    instructions = (
        vk.Instruction(
            "adjust",
            "How far a slid order follows the market back toward its limit.",
            vk.kinds.choice("single", "multiple"),
        ),
    )
    invariants = (RankedNearItsDisplay,)
    conflicts = ("price-adjust",)
    precedes = ("linkage", "post-only")

    def __init__(self) -> None:
        self._locking = vk.PriceIndex()  # ranked at an away quote
        self._short = vk.PriceIndex()  # ranked just short of an away quote that is off the grid
        self._pushed = vk.PriceIndex()  # ranked a cent short of an order displayed here
        self._restored: dict[str, int] = {}  # each order's index, until it is adopted

    @vk.hook(watched_by="linkage")
    def remainder(self, order: vk.Order) -> vk.Rest | None:
        book, side = order.book, order.side
        away = self.linkage.away(book, side.opposite)
        locks = side.reaches(side.tightest(order.limit, order.cap), away)
        if away is None or not (order.displays and order.may_reprice and locks):
            return None
        ranked, shown = book.ticks.round(side, away), book.ticks.behind(side, away)
        if ranked is None or shown is None or side.reaches(ranked, book.sides[-side].top):
            return None
        multiple = order.instructions.get("adjust") == "multiple"
        order.notes[self.name] = order.limit if multiple else ranked
        self.watch(book)
        return vk.Rest(ranked, ("SLIDE-1", *order.why("may_reprice")), shown)

    @vk.hook(watched=True)
    def planned(self, fill: vk.Fill) -> None:
        """Say why an older order, ranked at the same price, is not the one to trade."""
        slid = fill.contra
        if slid is None or slid.may_take or slid.priced_by != self.name:
            return
        if slid.side.reaches(slid.price, slid.book.sides[-slid.side].best):
            fill.rules += ("SLIDE-1:locked",)

    @vk.hook(watched=True)
    def rest(self, order: vk.Order) -> None:
        ceiling = order.noted(self.name)
        if order.priced_by != self.name or order.display_price == ceiling:
            return
        side, own = order.side, order.book.sides[-order.side].top
        if side.reaches(order.price, self.linkage.away(order.book, side.opposite)):
            self._locking.add(order)
        elif own is not None and side.reaches(order.price, own - side * vk.CENT):
            self._pushed.add(order)
        else:
            self._short.add(order)

    @vk.hook(watched=True)
    def lift(self, order: vk.Order) -> None:
        for index in self._indexes():
            index.discard(order)

    @vk.hook
    def settle(self, book: vk.Book) -> None:
        """SLIDE-2."""
        if book.state is vk.State.OPEN:
            for side in vk.Side:
                away, own = self.linkage.away(book, side.opposite), book.sides[-side].top
                freed = [
                    *self._locking.short_of(book, side, away),
                    *self._short.short_of(book, side, _rounded(book, side, away, away)),
                    *self._pushed.short_of(book, side, _short_of(side, own, vk.CENT)),
                ]
                for order in sorted(freed, key=lambda order: order.arrival):
                    if order.resting:
                        self.exchange.rematch(order, "SLIDE-2", limit=order.noted(self.name))
                        self._slide(order)
                own = book.sides[-side].top
                for index in self._locking, self._pushed:
                    for order in index.beyond(book, side, _short_of(side, own, 1)):
                        self._slide(order)

    @vk.hook
    def save_state(self) -> dict[str, int]:
        return {order.id: n for n, index in enumerate(self._indexes()) for order in index}

    @vk.hook
    def restore_state(self, state: dict[str, int]) -> None:
        self._restored = dict(state)

    @vk.hook
    def adopt(self, order: vk.Order, carried: vk.Carried) -> None:
        """Wait on what it waited on before, or take over an order whose price has no owner."""
        if order.priced_by is None or not order.displays:
            return
        if order.priced_by == self.name and order.id in self._restored:
            self.lift(order)
            self._indexes()[self._restored.pop(order.id)].add(order)
            self.watch(order.book)
        elif order.priced_by not in self.venue.plugins and order.may_reprice:
            first = order.price if carried.first_price is None else carried.first_price
            multiple = order.instructions.get("adjust") == "multiple"
            order.priced_by, order.notes[self.name] = self.name, order.limit if multiple else first
            self.watch(order.book)
            self.rest(order)

    def _indexes(self) -> tuple[vk.PriceIndex, ...]:
        return self._locking, self._short, self._pushed

    def _slide(self, order: vk.Order) -> None:
        """Move the order as far as it may now go. Its display never retreats."""
        if not order.resting:
            return
        book, side, was = order.book, order.side, order.display_price
        away, own = self.linkage.away(book, side.opposite), book.sides[-side].top
        ceiling, contra = side.tightest(order.noted(self.name), order.cap), side.tightest(away, own)
        ranked = side.tightest(ceiling, _rounded(book, side, away, was))
        if own is not None and side.reaches(ranked, own):
            ranked = own - side * vk.CENT
        shown = side.best(
            was, side.tightest(ceiling, _rounded(book, side, _short_of(side, contra, 1), was))
        )
        ranked = side.best(ranked, shown)
        assert ranked is not None
        if (ranked, shown) == (order.price, was):
            self.lift(order)
            self.rest(order)
        else:
            self.exchange.move(order, vk.Rest(ranked, "SLIDE-2", shown))
