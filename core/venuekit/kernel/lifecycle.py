"""An accepted order's life, and everything that a plugin may do to one.

An order and its book each carry tags, which select the hooks to call. With no tags there are none.
"""

from collections.abc import Callable, Iterable
from functools import partial

from venuekit.kernel import events as ev
from venuekit.kernel.answers import Custody, Refusal, Rest
from venuekit.kernel.book import Book, State
from venuekit.kernel.clock import Timer, Timers
from venuekit.kernel.orders import Order
from venuekit.kernel.plan import Cut, Fill, Plan
from venuekit.kernel.prices import Price
from venuekit.kernel.work import Action, Blame, WorkQueue

_OPEN = State.OPEN
_BUSY = "orders may not be changed from here; do it through exchange.later"


class OrderLifecycle:
    def __init__(self, blame: Blame) -> None:
        self.now = 0
        self.books: dict[str, Book] = {}
        self.orders: dict[str, Order] = {}
        self.timers = Timers()
        self._work = WorkQueue(blame, self.orders, self.books, self.timers._queue)
        self._log: list[ev.Event] = []
        self._serial = 0
        self._busy = False  # with a plan or a trade, which no hook may disturb
        self._trades = 0
        self._redisplay: Callable[[Order], None] | None = None  # told of each change in display
        self.emit: Callable[[ev.Event], None] = self._log.append

    def later(self, action: Action) -> None:
        """Do this within the current command, once the books have settled."""
        self._work.add(action)

    def at(self, time: int, action: Action, order: Order | None = None) -> Timer:
        """Do this when the clock reaches `time`, unless `order` has finished by then."""
        timer = self.timers._start(max(time, self.now), action)
        if order is not None:
            order._timers += (timer,)
        self._work.suspect()
        return timer

    def touch(self, book: Book) -> None:
        """Have the book's watchers settle it, as they do whenever its orders change."""
        if book._settled:
            self._work.touch(book)

    def settle(self) -> None:
        """Let the books that have changed settle now. Not for hooks, which may be mid-order."""
        self._work.settle()

    def hold(self, order: Order, custody: Custody) -> None:
        """Take a resting or newly accepted order into custody."""
        self._hold(order, custody, ())

    def release(self, order: Order, *, afresh: bool = False) -> None:
        """Hand an order back: to the intercept after the one that claimed it, or to the first."""
        order.custody = None
        if afresh:
            order.book.held[order] = ()
        self._work.add(partial(self._resume, order), urgent=True)

    def resubmit(self, order: Order) -> None:
        """Take a resting order off the book, and process it as if it were incoming."""
        self._lift(order)
        order.priced_by = None
        self.release(order, afresh=True)

    def rematch(self, order: Order, *rules: str, limit: Price | None = None) -> None:
        """Let a resting order take what it can, up to `limit`. What is left keeps its place."""
        if order.may_take and order.book.state is _OPEN:
            self._match(order, Plan(*rules), limit)

    def move(self, order: Order, to: Rest) -> None:
        """Re-rank a resting order, with a new timestamp. It does not trade."""
        self._lift(order)
        if to.rules or order.priced_by is None:
            order.priced_by = order.book._wiring.plugin_behind(None, to.rules)
        self._rest(order, to.price, to.rules, to.display_price)

    def cancel(self, order: Order, reason: str, *rules: str) -> None:
        """Cancel what is open, as soon as the order's holder allows."""
        if self._busy:
            raise RuntimeError(_BUSY)
        if order.open and not (
            order.custody
            and order.custody.postpone(order, partial(self.cancel, order, reason, *rules))
        ):
            self.emit(ev.Cancelled(self.now, order.id, order.open, reason, rules))
            self._finish(order)

    def commit(self, plan: Plan) -> bool:
        """Carry out every step of the plan, or none if some order's smallest fill is not met."""
        if self._busy:
            raise RuntimeError(_BUSY)
        if plan._has_min_fill and not plan.holds():
            return False
        spent: list[Order] = []
        for step in plan.steps:
            if isinstance(step, Fill):
                self._trade(step, spent)
            elif step.qty == step.order.open:
                self.cancel(step.order, step.reason, *step.rules)
            else:
                self.emit(
                    ev.Reduced(self.now, step.order.id, step.qty, step.reason, rules=step.rules)
                )
                self._shrink(step.order, step.qty, 0)
        for order in spent:
            if order.resting:
                self._refill(order)
        return True

    def enter(self, order: Order, passed: tuple[object, ...] = ()) -> None:
        """Process an accepted order: intercept it, match it, then dispose of the remainder."""
        book, limit, contra = order.book, order.limit, order._ladder._contra
        hooks = None
        if order._tags or book._tags:
            hooks = book._wiring[order._tags | book._tags]
            if hooks.intercept:
                if self._intercepted(order, hooks.intercept, passed):
                    return
                hooks = book._wiring[order._tags | book._tags]  # its book may now be watched
        if book.state is not _OPEN:
            self.cancel(order, book.state.value, "BOOK-8")
            return
        rules: tuple[str, ...] = ()
        best = contra.best
        reaches = best is not None and (limit is None or contra._sign * (best - limit) >= 0)
        if order.may_take and (reaches or (hooks is not None and hooks.match)):
            rules = self._match(order, Plan(), None)
        if hooks is not None:
            for hook in hooks.remainder:
                if order.open and (claim := hook(order)) is not None:
                    self._carry_out(order, hook, claim, (), rules)
                    return
        if not order.open:
            return
        if not order.may_rest:
            self.cancel(order, "unfilled", *order.why("may_rest", "min_fill"), *rules)
            return
        if limit is None:
            self.cancel(order, "unfilled", "BOOK-4", *order.why("min_fill"), *rules)
            return
        self._rest(order, limit, rules, None)

    def _intercepted(
        self, order: Order, hooks: Iterable[Callable[[Order], object]], passed: tuple[object, ...]
    ) -> bool:
        for hook in hooks:
            if order.open and hook not in passed:
                passed += (hook,)
                if (claim := hook(order)) is not None:
                    self._carry_out(order, hook, claim, passed)
                    return True
        return False

    def _match(self, order: Order, plan: Plan, limit: Price | None) -> tuple[str, ...]:
        book = order.book
        if order.min_fill:
            plan.cite(*order.why("min_fill"))
        self._busy = True
        for hook in book._wiring[tags].match if (tags := order._tags | book._tags) else ():
            if (answer := hook(order, plan)) is True:
                break
            if answer not in (None, False):
                raise book._wiring.misanswered(hook, answer)
        else:
            plan.take(order, limit)
        self._busy = False
        if not plan.steps:
            return plan.cited
        unfilled = order.min_fill and not any(isinstance(step, Fill) for step in plan.steps)
        # If nothing is done, a screen that would have ended an arriving order still does.
        if (unfilled or not self.commit(plan)) and not order.resting and not plan.left(order):
            last = plan.steps[-1]
            if isinstance(last, Cut) and last.order is order:
                self.cancel(order, last.reason, *last.rules)
        return plan.cited

    def _carry_out(
        self,
        order: Order,
        hook: Callable[..., object],
        claim: object,
        passed: tuple[object, ...],
        rules: tuple[str, ...] = (),
    ) -> None:
        if isinstance(claim, Custody):
            self._hold(order, claim, passed)
        elif isinstance(claim, Refusal):
            self.cancel(order, claim.reason, *claim.rules, *rules)
        elif isinstance(claim, Rest) and not passed and claim._is_valid_for(order):
            order.priced_by = order.book._wiring.plugin_behind(hook, ())
            self._rest(order, claim.price, claim.rules + rules, claim.display_price)
        else:
            raise order.book._wiring.misanswered(hook, claim)

    def _hold(self, order: Order, custody: Custody, passed: tuple[object, ...]) -> None:
        if order.resting:
            self._lift(order)
        order.price = order.display_price = order.priced_by = None
        order.custody = custody
        order.book.held[order] = passed
        custody.received(order)

    def _resume(self, order: Order) -> None:
        if order.open and order.custody is None and order in order.book.held:
            self.enter(order, order.book.held.pop(order))

    def _rest(
        self, order: Order, price: Price, rules: tuple[str, ...], display: Price | None
    ) -> None:
        """Put the order at the back of each queue in which it offers quantity."""
        book, moved, qty = order.book, order.price is not None, order.open
        order.price = price
        order.display_price = price if display is None else display
        if tags := order._tags | book._tags:
            for hook in book._wiring[tags].rest:
                hook(order)
        order.stamp = self._serial = self._serial + 1
        order.resting = True
        if order.peak is None:
            order.shown = qty
            order._ladder._add(order, price)
        else:
            self._display_part(order, price, order.peak)
            rules += () if moved else order.why("peak", "may_reprice")
        apart = None if display is None or display == price else display
        if moved:
            self.emit(ev.Repriced(self.now, order.id, price, apart, rules=rules))
        else:
            self.emit(ev.Rested(self.now, order.id, qty, price, order.shown, apart, rules))
        if self._redisplay:
            self._redisplay(order)
        if book._settled:
            self._work.touch(book)

    def _display_part(self, order: Order, price: Price, peak: int) -> None:
        order.shown = min(peak, order.open)
        if order.shown:
            order._ladder._add(order, price)
        if order.shown < order.open:
            order._ladder._add(order, price, order.tier)

    def _refill(self, order: Order) -> None:
        assert order.price is not None and order.peak is not None
        order._ladder._remove(order, order.price, order.tier)
        order.stamp = self._serial = self._serial + 1
        self._display_part(order, order.price, order.peak)
        self.emit(ev.Refilled(self.now, order.id, order.shown, rules=order.why("peak")))
        if self._redisplay:
            self._redisplay(order)

    def _lift(self, order: Order) -> None:
        if self._busy:
            raise RuntimeError(_BUSY)
        book, price = order.book, order.price
        assert price is not None
        if order.shown:
            order._ladder._remove(order, price)
        if order.shown < order.open:
            order._ladder._remove(order, price, order.tier)
        order.shown, order.resting = 0, False
        if self._redisplay:
            self._redisplay(order)
        if tags := order._tags | book._tags:
            if hooks := book._wiring[tags].lift:
                self._notify(hooks, order)
            if book._settled:
                self._work.touch(book)

    def _notify(self, hooks: tuple[Callable[..., object], ...], *news: object) -> None:
        self._busy = True
        for hook in hooks:
            hook(*news)
        self._busy = False

    def _trade(self, fill: Fill, spent: list[Order]) -> None:
        order, contra, qty, price = fill.order, fill.contra, fill.qty, fill.price
        book = order.book
        if fill.market is None:
            if book.state is not _OPEN:
                raise ValueError(f"{book.symbol} is {book.state}, so nothing trades (BOOK-8)")
            book.last = price
        buy: str | None = order.id
        sell = None if contra is None else contra.id
        if order._ladder._sign < 0:
            buy, sell = sell, buy
        taker = None if fill.cross else order.side
        self._trades += 1
        self.emit(
            ev.Traded(self.now, book.symbol, qty, price, buy, sell, taker, fill.market, fill.rules)
        )
        for party in (order,) if contra is None else (order, contra):
            party.filled += qty
            if (tags := party._tags | book._tags) and (hooks := book._wiring[tags].fill):
                self._notify(hooks, party, qty, price)
            if qty == party.open:
                self._finish(party, True)
                continue
            if 0 < party.shown <= qty:
                spent.append(party)
            self._shrink(party, qty, qty)

    def _shrink(self, order: Order, qty: int, displayed: int) -> None:
        """Take part of the order off, `displayed` of that from its display. It keeps its place."""
        left = order.open - qty
        if order.peak is None and order.resting:
            order.shown = left
        elif order.resting and order.price is not None:
            shown = min(max(order.shown - displayed, 0), left)
            if order.shown and not shown:
                order._ladder._remove(order, order.price)
            if order.shown < order.open and shown == left:
                order._ladder._remove(order, order.price, order.tier)
            order.shown = shown
        order.open = left
        if self._redisplay:
            self._redisplay(order)
        if order.book._settled:
            self._work.touch(order.book)

    def _finish(self, order: Order, filled: bool = False) -> None:
        """Nothing of a finished order lingers (BOOK-6)."""
        if order.resting:
            self._lift(order)
        elif order.book.held or order.book._settled:
            order.book.held.pop(order, None)
            self.touch(order.book)
        order.open = 0
        if order.arrival:  # a stand-in for one leg of an order never arrived, and is not listed
            del self.orders[order.id]
        if order._timers:
            for timer in order._timers:
                self.timers.stop(timer)
        if (custody := order.custody) is not None:
            order.custody = None
            (custody.filled if filled else custody.lost)(order)
