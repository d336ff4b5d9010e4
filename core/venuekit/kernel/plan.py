"""Matching. A plan lists trades without making them; `Exchange.commit` makes them."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager
from operator import index

from attrs import define, field

from venuekit.kernel.answers import At, Prevent
from venuekit.kernel.book import Queue
from venuekit.kernel.orders import Order, Tier
from venuekit.kernel.prices import Price

_DISPLAYED = Tier.DISPLAYED
_BY_TIME = ("BOOK-1",)


@define(weakref_slot=False)
class Fill:
    order: Order
    contra: Order | None  # None if the far side is not an order here
    qty: int
    price: Price
    rules: tuple[str, ...]
    cross: bool = False  # if so, `order` is not a taker
    market: str | None = None


@define
class Cut:
    order: Order
    qty: int
    reason: str
    rules: tuple[str, ...]


@define
class Allocation:
    """`left` contracts of `order` to hand out among `sizes`, which stand in time order."""

    order: Order
    sizes: dict[Order, int]
    left: int
    shares: list[tuple[Order, int, tuple[str, ...]]] = field(factory=list)
    tier: Tier | None = None  # None unless `order` is taking from the book

    def give(self, to: Order, qty: int, *rules: str) -> None:
        """Give up to `qty`: never more than is left or offered, nor less than `to` accepts."""
        qty = min(index(qty), self.left, self.sizes[to])
        if qty > 0 and (qty >= to.min_trade or qty >= to.open):
            self.shares.append((to, qty, rules))
            self.sizes[to] -= qty
            self.left -= qty

    def by_time(self, *rules: str, only: Callable[[Order], bool] | None = None) -> None:
        for order, qty in self.sizes.items():
            if not self.left:
                return
            if only is None or only(order):
                self.give(order, qty, *rules)


def allocate(
    order: Order, sizes: dict[Order, int], qty: int, tier: Tier | None = None
) -> Allocation:
    """Share `qty` of `order` among `sizes` as its venue does."""
    allocation = Allocation(order, dict(sizes), qty, [], tier)
    for hook in order.book._wiring[order._tags | order.book._tags].allocate:
        hook(allocation)
    if allocation.left:
        allocation.by_time(*_BY_TIME)
    return allocation


def reach(order: Order) -> tuple[Price | None, tuple[str, ...]]:
    """The furthest price at which the order may trade now, and the rules that say so."""
    price = order.limit
    rules: tuple[str, ...] = ()
    for hook in order.book._wiring[order._tags | order.book._tags].bound:
        if (answer := hook(order)) is not None:
            if not isinstance(answer, At):
                raise order.book._wiring.misanswered(hook, answer)
            if price is None or order.side * answer.price < order.side * price:
                price, rules = answer.price, answer.rules
    return price, rules


class Plan:
    """Trades and cuts to make together. It may span books, and orders that are held."""

    __slots__ = ("_has_min_fill", "_tallies", "_together", "_used", "cited", "steps")

    def __init__(self, *rules: str) -> None:
        self.steps: list[Fill | Cut] = []
        self.cited = rules
        self._has_min_fill = False  # whether any order in it has a smallest fill
        self._together = False
        self._used: dict[Order, int] = {}
        # For each key, its total as it stood at each length of the plan.
        self._tallies: dict[Hashable, list[tuple[int, int]]] | None = None

    def cite(self, *rules: str) -> None:
        """Name rules in each later step, and in what becomes of the order's remainder."""
        for rule in rules:
            if rule not in self.cited:
                self.cited += (rule,)

    def left(self, order: Order) -> int:
        """What will be open once the plan is committed."""
        return order.open - self._used.get(order, 0)

    def offered(self, order: Order, tier: Tier) -> int:
        """What a resting order still offers in one of its tiers."""
        used = self._used.get(order, 0)
        if tier is _DISPLAYED:
            return order.shown - used if used < order.shown else 0
        return order.open - max(used, order.shown)

    def add(self, step: Fill | Cut) -> None:
        """Add a step as stated. No hook screens it, but it must fit the orders' terms."""
        qty, price = index(step.qty), index(step.price) if isinstance(step, Fill) else None
        for order in _parties(step):
            used = self._used[order] = self._used.get(order, 0) + qty
            if qty < 1 or used > order.open:
                raise ValueError(f"{qty} is not a size that {order.id} has open")
            if price is not None and not order.side.reaches(order.limit, price):
                raise ValueError(f"the price is beyond the limit of {order.id}")
            if order.min_fill:
                self._has_min_fill = True
        self.steps.append(step)

    def set_aside(self, order: Order, qty: int) -> None:
        """Keep some of an order out of the rest of this plan."""
        self._used[order] = self._used.get(order, 0) + qty

    def tally(self, key: Hashable, amount: int = 0) -> int:
        """Add to a running total, and return it. Undoing the latest step takes `amount` back."""
        self._tallies = self._tallies or {}
        totals = self._tallies.setdefault(key, [(0, 0)])
        totals.append((len(self.steps), totals[-1][1] + amount))
        return totals[-1][1]

    @contextmanager
    def together(self) -> Iterator[None]:
        """Plan trades that nothing may come between. The `planned` hooks hear of them after."""
        start, self._together = len(self.steps), True
        yield
        self._together = False
        for fill in [step for step in self.steps[start:] if isinstance(step, Fill)]:
            book, tags = fill.order.book, fill.order._tags | (fill.contra or fill.order)._tags
            for hook in book._wiring[tags | book._tags].planned:
                hook(fill, self)

    def undo(self, length: int = 0) -> None:
        """Keep only the first `length` steps."""
        while len(self.steps) > length:
            step = self.steps.pop()
            for order in _parties(step):
                self._used[order] -= step.qty
        for totals in (self._tallies or {}).values():
            while totals[-1][0] > length:
                totals.pop()

    def holds(self) -> bool:
        """Does each order that trades, other than as a resting order, get its smallest fill?"""
        short: dict[Order, int] = {}
        for step in self.steps:
            if isinstance(step, Fill):
                for order in _parties(step):
                    if order.min_fill and (order is step.order or not order.resting):
                        short[order] = short.get(order, min(order.min_fill, order.open)) - step.qty
        return not short or max(short.values()) <= 0

    def meet(
        self, order: Order, resting: Order, qty: int, price: Price, *rules: str, cross: bool = False
    ) -> bool:
        """Plan up to `qty` between two orders, if their terms and the screens allow it.

        In a `cross` neither takes, and no screen can change the price.
        """
        if not resting.side.reaches(resting.limit, index(price)):
            raise ValueError(f"the price is beyond the limit of {resting.id}")
        qty = min(index(qty), self.left(order), self.left(resting))
        if not order.side.reaches(order.limit, price):
            self.cite(*rules)
            return False
        return qty > 0 and self._pair(Fill(order, resting, qty, price, rules, cross), resting)

    def _pair(self, fill: Fill, resting: Order) -> bool:
        """Add a fill that is within both orders' size and limit, unless something objects."""
        order, qty, used = fill.order, fill.qty, self._used
        if resting.min_trade and qty < min(resting.min_trade, resting.open):
            self.cite(*resting.why("min_trade"))
            return False
        if (tags := order._tags | resting._tags | order.book._tags) and not self._screen(
            fill, resting, tags
        ):
            return False
        if self.cited:
            fill.rules += self.cited
        if order.min_fill or resting.min_fill:
            self._has_min_fill = True
        used[order] = used.get(order, 0) + qty
        used[resting] = used.get(resting, 0) + qty
        self.steps.append(fill)
        if tags and not self._together:
            for hook in order.book._wiring[tags].planned:
                hook(fill, self)
        return True

    def _screen(self, fill: Fill, resting: Order, tags: int) -> bool:
        order, asked = fill.order, fill.price
        for hook in order.book._wiring[tags].screen:
            answer = hook(order, resting, fill.price, self)
            if isinstance(answer, At) and resting.side.reaches(resting.limit, answer.price):
                if not fill.cross:
                    fill.price, fill.rules = answer.price, fill.rules + answer.rules
            elif isinstance(answer, Prevent):
                for party, cut in (resting, answer.resting), (order, answer.incoming):
                    if cut:
                        self.add(Cut(party, cut, answer.reason, answer.rules))
                if not (answer.resting or answer.incoming):
                    self.cite(*answer.rules)
                return False
            elif answer is not None:
                raise order.book._wiring.misanswered(hook, answer)
        if fill.price != asked:
            furthest, bounds = reach(order)
            if not order.side.reaches(furthest, fill.price):
                self.cite(*fill.rules, *bounds)
                return False
        return True

    def take(
        self, order: Order, limit: Price | None = None, only: Callable[[Order], bool] | None = None
    ) -> None:
        """Walk the contra side in priority order, as far as the order may go or to `limit`."""
        sign, best = order._ladder._sign, order._ladder._contra.best
        if best is None or (order.limit is not None and sign * (order.limit - best) < 0):
            return
        used, tags = self._used, order._tags | order.book._tags
        furthest, bounds = reach(order) if tags else (order.limit, ())
        shared = tags and order.book._wiring[tags].allocate
        left = order.open - used.get(order, 0)
        for queue in order._ladder._contra.queues():
            price = queue.price
            if not left or (limit is not None and sign * (limit - price) < 0):
                return
            if furthest is not None and sign * (furthest - price) < 0:
                if bounds and order.side.reaches(order.limit, price):
                    self.cite(*bounds)
                return
            orders = queue.orders if only is None else filter(only, queue.orders)
            if shared:
                self._share(order, queue, orders)
                left = self.left(order)
                continue
            for resting in orders:
                if qty := self.offered(resting, queue.tier):
                    rules = _BY_TIME + _priority_rules(resting, queue.tier)
                    self._pair(
                        Fill(order, resting, qty if qty < left else left, price, rules), resting
                    )
                    if not (left := order.open - used.get(order, 0)):
                        return

    def _share(self, order: Order, queue: Queue, orders: Iterable[Order]) -> None:
        """Allocate one queue. If an order may not have its share, start again without it."""
        tier, steps = queue.tier, self.steps
        offers = {o: qty for o in orders if (qty := self.offered(o, tier))}
        while left := self.left(order):
            start, cut = len(steps), False
            for resting, qty, rules in allocate(order, offers, left, tier).shares:
                if cut and not (qty := min(qty, self.left(order), self.offered(resting, tier))):
                    continue
                before, why = len(steps), rules + _priority_rules(resting, tier)
                if not self._pair(Fill(order, resting, qty, queue.price, why), resting):
                    break
                cut = cut or len(steps) > before + 1  # by a `planned` hook
            else:
                if cut:  # the shares of the orders that were cut go to the others
                    offers = {o: qty for o in offers if (qty := self.offered(o, tier))}
                    continue
                if self.left(order):
                    for passed in offers:
                        if passed._causes and self.left(passed):
                            self.cite(*passed.why("min_trade"))
                return
            if self.left(order):
                prevented = steps[before:]
                self.undo(start)
                for step in prevented:
                    self.add(step)
                del offers[resting]


def _priority_rules(resting: Order, tier: Tier) -> tuple[str, ...]:
    """The rules, beyond price and time, that put the order where it stands in this tier."""
    if tier is _DISPLAYED:
        return ("BOOK-2",) if resting.filled and resting.peak is None else ()
    return resting.why("tier")


def _parties(step: Fill | Cut) -> tuple[Order, ...]:
    if isinstance(step, Fill) and step.contra is not None:
        return step.order, step.contra
    return (step.order,)
