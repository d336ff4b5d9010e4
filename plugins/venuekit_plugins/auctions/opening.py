"""The opening: queue orders, cross them at one price, and then process the rest."""

from collections.abc import Iterator
from functools import partial

from attrs import define

import venuekit as vk
from venuekit_plugins.routing.linkage import Linked

RULES = (
    vk.Rule(
        "OPEN-1",
        vk.Source.FILING,
        "EDGX Rule 21.7",
        "Orders queue until the series opens. The opening is a single cross at a valid price, in "
        "the usual priority.",
        "Market orders go first, and post-only orders take part. What is left is then processed in "
        "order of arrival. Immediate orders do not queue.",
        summary="Orders wait until the series opens, and then cross at a single price.",
    ),
    vk.Rule(
        "OPEN-2",
        vk.Source.FILING,
        "EDGX Rule 21.7(a)",
        "All-or-none orders queue but take no part in the cross. They are processed afterwards.",
        "They come after all the other queued orders.",
        summary="An all-or-none order waits for the opening, and is processed after the cross.",
    ),
    vk.Rule(
        "OPEN-3",
        vk.Source.ASSUMED,
        "",
        "The price is the midpoint of the away quotes, rounded down to a tick; failing that the "
        "last trade, and then the previous close, kept within any away quote. With no price or "
        "nothing to cross, the series simply opens. A halted series reopens in the same way.",
        summary="The opening price is the midpoint of the away quotes or, failing that, the last "
        "known price.",
    ),
)

Share = tuple[vk.Order, int, tuple[str, ...]]


@define
class Queued(vk.Event):
    id: str


class Queue(vk.Custody):
    def __init__(self, plugin: "Opening") -> None:
        self.plugin = plugin

    def received(self, order: vk.Order) -> None:
        exchange, rule = self.plugin.exchange, "OPEN-2" if order.min_fill else "OPEN-1"
        exchange.emit(Queued(exchange.now, order.id, rules=(rule,)))


class OneCross(vk.Invariant["Opening"]):
    """An opening crosses at one price, and leaves all-or-none orders out."""

    def start(self) -> None:
        self._prices: dict[str, vk.Price] = {}

    def on_event(self, event: vk.Event) -> None:
        if isinstance(event, vk.StateChanged):
            self._prices.pop(event.series, None)
        elif isinstance(event, vk.Traded) and "OPEN-1" in event.rules:
            price = self._prices.setdefault(event.series, event.price)
            self.require(price == event.price, f"{event.series} crossed at two")
            self.require(not any(o.min_fill for o in self.parties(event)), "one took part")


class Opening(Linked):
    """Queue orders before the open or in a halt, and open with one cross."""

    name = "opening"
    suite = "venuekit_conformance:suites/opening"
    marks_stage = vk.Stage.QUEUING
    excuses = {"LAW-1": ("OPEN-1",), "LAW-3": ("OPEN-1",)}
    rules = RULES
    events = (Queued,)
    invariants = (OneCross,)
    precedes = ("time-in-force", "collars", "complex", "coa", "sum")

    def __init__(self) -> None:
        self._queue = Queue(self)

    @vk.hook(watched=True)
    def admit(self, order: vk.Order) -> None:
        if order.book.state is not vk.State.CLOSED:
            order.set_traits("OPEN-1", may_queue=True)

    @vk.hook(watched=True)
    def intercept(self, order: vk.Order) -> Queue | None:
        """An order that may not rest goes on, to be cancelled since nothing is trading."""
        return self._queue if order.may_rest else None

    @vk.hook
    def transition(self, book: vk.Book, state: vk.State) -> None:
        self.watch(book, state is not vk.State.OPEN)
        queued = [order for order in book.held if order.custody is self._queue]
        if state is not vk.State.OPEN or not queued:
            return
        if (price := self._opening_price(book)) is not None:
            orders = [*queued, *book.sides[vk.Side.BUY], *book.sides[vk.Side.SELL]]
            self._cross([order for order in orders if _takes_part(order, price)], price)
        for order in sorted(queued, key=lambda order: (bool(order.min_fill), order.arrival)):
            self.exchange.later(partial(self.exchange.release, order))

    @vk.hook
    def adopt(self, order: vk.Order, carried: vk.Carried) -> Queue | None:
        queued = carried.held_by == self.name and order.book.state is not vk.State.OPEN
        return self._queue if queued else None

    def _opening_price(self, book: vk.Book) -> vk.Price | None:
        """OPEN-3. A strategy has none: its orders are simply processed in turn."""
        bid, offer = (self.linkage.away(book, side) for side in vk.Side)
        if bid is not None and offer is not None:
            price: vk.Price | None = (bid + offer) // 2
        else:
            price = book.close if book.last is None else book.last
        if price is None or book.is_strategy or not (price or book.ticks.signed):
            return None
        if bid is not None and offer is not None and bid > offer:
            bid = offer = None  # no price is within a crossed market
        buy, sell = vk.Side
        rounded = book.ticks.round(buy, price if offer is None else min(price, offer))
        rounded = buy.best(rounded, None if bid is None else book.ticks.round(sell, bid))
        return rounded if offer is None or sell.reaches(rounded, offer) else None

    def _cross(self, orders: list[vk.Order], price: vk.Price) -> None:
        """OPEN-1. If two orders may not trade, do as the screen asks and share the rest afresh."""
        while (stopped := self._try_cross(orders, price)) is not None:
            orders = [order for order in orders if order.open and order not in stopped]

    def _try_cross(self, orders: list[vk.Order], price: vk.Price) -> list[vk.Order] | None:
        buys, sells = ([order for order in orders if order.side is side] for side in vk.Side)
        qty = min(sum(order.open for order in buys), sum(order.open for order in sells))
        if not qty:
            return None
        plan = vk.Plan("OPEN-1", "OPEN-3")
        for buy, sell, size, rules in _paired(
            _shares(buys, sells[0], qty), _shares(sells, buys[0], qty)
        ):
            older, newer = sorted((buy, sell), key=lambda order: order.arrival)
            if size > min(plan.left(buy), plan.left(sell)):  # a `planned` hook has cut one
                self.exchange.commit(plan)
                return []
            planned = len(plan.steps)
            if not plan.meet(newer, older, size, price, *rules, cross=True):
                self.exchange.commit(plan)
                return [] if len(plan.steps) > planned else [newer]
        self.exchange.commit(plan)
        return None


def _takes_part(order: vk.Order, price: vk.Price) -> bool:
    """OPEN-2: an order with a smallest fill does not."""
    furthest = order.side.tightest(_rank(order), vk.reach(order)[0])
    return not (order.min_fill or order.min_trade) and order.side.reaches(furthest, price)


def _rank(order: vk.Order) -> vk.Price | None:
    return order.price if order.resting else order.limit


def _shares(orders: list[vk.Order], contra: vk.Order, qty: int) -> Iterator[Share]:
    """Share `qty` among one side's orders: market orders first, then by price, tier and time."""
    groups: dict[tuple[bool, int, vk.Tier], dict[vk.Order, int]] = {}
    for order in sorted(orders, key=lambda order: order.stamp):
        rank = _rank(order)
        peak = order.open if order.peak is None else min(order.peak, order.open)
        shown = order.shown if order.resting else peak
        for tier, size in (vk.Tier.DISPLAYED, shown), (order.tier, order.open - shown):
            if size:
                key = rank is not None, -order.side * (rank or 0), tier
                groups.setdefault(key, {})[order] = size
    for key in sorted(groups):
        allocation = vk.allocate(contra, groups[key], qty)
        yield from allocation.shares
        qty = allocation.left


def _paired(
    buys: Iterator[Share], sells: Iterator[Share]
) -> Iterator[tuple[vk.Order, vk.Order, int, tuple[str, ...]]]:
    """Pair off two runs of shares that add up to the same quantity."""
    offered = 0
    for buy, wanted, buy_rules in buys:
        while wanted:
            if not offered:
                sell, offered, sell_rules = next(sells)
            qty = min(wanted, offered)
            yield buy, sell, qty, buy_rules + sell_rules
            wanted, offered = wanted - qty, offered - qty
