"""An accepted order's life, and everything that a plugin may do to one."""

from collections.abc import Callable
from functools import partial

from venuekit.kernel import events as ev
from venuekit.kernel.answers import Custody, Refusal, Rest
from venuekit.kernel.book import Book, State
from venuekit.kernel.clock import Timer, Timers
from venuekit.kernel.orders import Order, Tier
from venuekit.kernel.plan import Cut, Fill, Plan
from venuekit.kernel.prices import Price, Side
from venuekit.kernel.work import Action, Blame, Work

_OPEN = State.OPEN
_DISPLAYED = Tier.DISPLAYED


class Life:
    def __init__(self, blame: Blame) -> None:
        self.now = 0
        self.books: dict[str, Book] = {}
        self.orders: dict[str, Order] = {}
        self.timers = Timers()
        self._work = Work(blame)
        self._log: list[ev.Event] = []
        self._serial = 0
        self.emit: Callable[[ev.Event], None] = self._log.append

    def later(self, action: Action) -> None:
        """Do this within the current command, once the books have settled."""
        self._work.add(action)

    def at(self, time: int, action: Action, order: Order | None = None) -> Timer:
        """Do this when the clock reaches `time`, unless `order` has finished by then."""
        timer = self.timers.start(max(time, self.now), action)
        if order is not None:
            order.timers += (timer,)
        self._work.suspect()
        return timer

    def touch(self, book: Book) -> None:
        """Have the book's watchers settle it, as they do whenever its orders change."""
        if book.tags:
            self._work.touch(book)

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
        self.release(order, afresh=True)

    def rematch(self, order: Order, *rules: str, limit: Price | None = None) -> None:
        """Let a resting order take what it can, up to `limit`. What is left keeps its place."""
        if order.may_take and order.book.state is _OPEN:
            self._match(order, Plan(*rules), limit)

    def move(self, order: Order, to: Rest) -> None:
        """Re-rank a resting order, with a new timestamp. It does not trade."""
        self._lift(order)
        self._rest(order, to.price, to.rules, to.display_price)

    def cancel(self, order: Order, reason: str, *rules: str) -> None:
        """Cancel what is open, as soon as the order's holder allows."""
        custody = order.custody
        if order.open and not (
            custody and custody.postpone(order, partial(self.cancel, order, reason, *rules))
        ):
            self.emit(ev.Cancelled(self.now, order.id, order.open, reason, rules=rules))
            self._finish(order)

    def commit(self, plan: Plan) -> bool:
        """Carry out every step of the plan, or none if some order's smallest fill is not met."""
        if not plan.holds():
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
        book = order.book
        hooks = book.wiring[order.tags | book.tags]
        for hook in hooks.intercept:
            if order.open and hook not in passed:
                passed += (hook,)
                if (claim := hook(order)) is not None:
                    return self._obey(order, hook, claim, passed)
                hooks = book.wiring[order.tags | book.tags]
        if book.state is not _OPEN:
            return self.cancel(order, book.state.value, "BOOK-8")
        limit, best = order.limit, book.sides[-order.side].best
        rules: tuple[str, ...] = ()
        if order.may_take and (hooks.match or order.side.reaches(limit, best)):
            rules = self._match(order, Plan(), None)
        for hook in hooks.remainder:
            if order.open and (claim := hook(order)) is not None:
                return self._obey(order, hook, claim, (), rules)
        if not order.open:
            return None
        if not order.may_rest:
            return self.cancel(order, "unfilled", *order.why("may_rest", "min_fill"), *rules)
        if limit is None:
            return self.cancel(order, "unfilled", "BOOK-4", *order.why("min_fill"), *rules)
        return self._rest(order, limit, rules)

    def _match(self, order: Order, plan: Plan, limit: Price | None) -> tuple[str, ...]:
        book = order.book
        if order.min_fill:
            plan.cite(*order.why("min_fill"))
        for hook in book.wiring[order.tags | book.tags].match:
            if (answer := hook(order, plan)) is True:
                break
            if answer not in (None, False):
                raise book.wiring.misanswered(hook, answer)
        else:
            plan.take(order, limit)
        unfilled = order.min_fill and not any(isinstance(step, Fill) for step in plan.steps)
        # If nothing is done, a screen that would have ended an arriving order still does.
        if (unfilled or not self.commit(plan)) and not order.resting and not plan.left(order):
            last = plan.steps[-1]
            if isinstance(last, Cut) and last.order is order:
                self.cancel(order, last.reason, *last.rules)
        return plan.cited

    def _obey(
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
        elif isinstance(claim, Rest) and not passed and claim.suits(order):
            self._rest(order, claim.price, claim.rules + rules, claim.display_price)
        else:
            raise order.book.wiring.misanswered(hook, claim)

    def _hold(self, order: Order, custody: Custody, passed: tuple[object, ...]) -> None:
        if order.resting:
            self._lift(order)
        order.price = order.display_price = None
        order.custody = custody
        order.book.held[order] = passed
        custody.received(order)

    def _resume(self, order: Order) -> None:
        if order.open and order.custody is None and order in order.book.held:
            self.enter(order, order.book.held.pop(order))

    def _rest(
        self, order: Order, price: Price, rules: tuple[str, ...], display: Price | None = None
    ) -> None:
        book, moved, qty = order.book, order.price is not None, order.open
        order.price = price
        order.display_price = price if display is None else display
        for hook in book.wiring[order.tags | book.tags].rest:
            hook(order)
        self._file(order, price)
        apart = None if display == price else display
        if moved:
            self.emit(ev.Repriced(self.now, order.id, price, apart, rules=rules))
        else:
            if order.peak is not None:
                rules += order.why("peak", "may_reprice")
            self.emit(ev.Rested(self.now, order.id, qty, price, order.shown, apart, rules=rules))
        if book.tags:
            self._work.touch(book)

    def _file(self, order: Order, price: Price) -> None:
        """Put the order at the back of each queue in which it offers quantity."""
        ladder = order.book.sides[order.side]
        order.stamp = self._serial = self._serial + 1
        order.shown = order.open if order.peak is None else min(order.peak, order.open)
        order.resting = True
        if order.shown:
            ladder.add(order, price, _DISPLAYED)
        if order.shown < order.open:
            ladder.add(order, price, order.tier)

    def _unfile(self, order: Order, shown: int, open_: int) -> None:
        """Take the order out of each queue in which it will no longer offer quantity."""
        ladder, price = order.book.sides[order.side], order.price
        assert price is not None
        if order.shown and not shown:
            ladder.remove(order, price, _DISPLAYED)
        if order.shown < order.open and shown == open_:
            ladder.remove(order, price, order.tier)
        order.shown = shown

    def _lift(self, order: Order) -> None:
        book = order.book
        self._unfile(order, 0, 0)
        order.resting = False
        for hook in book.wiring[order.tags | book.tags].lift:
            hook(order)
        if book.tags:
            self._work.touch(book)

    def _refill(self, order: Order) -> None:
        assert order.price is not None
        self._unfile(order, 0, 0)
        self._file(order, order.price)
        self.emit(ev.Refilled(self.now, order.id, order.shown, rules=order.why("peak")))

    def _trade(self, fill: Fill, spent: list[Order]) -> None:
        order, contra, qty, price = fill.order, fill.contra, fill.qty, fill.price
        book = order.book
        if fill.market is None:
            if book.state is not _OPEN:
                raise ValueError(f"{book.symbol} is {book.state}, so nothing trades (BOOK-8)")
            book.last = price
        other = None if contra is None else contra.id
        buy, sell = (order.id, other) if order.side is Side.BUY else (other, order.id)
        taker = None if fill.cross else order.side
        self.emit(
            ev.Traded(
                self.now, book.symbol, qty, price, buy, sell, taker, fill.market, rules=fill.rules
            )
        )
        for party in (order,) if contra is None else (order, contra):
            party.filled += qty
            if 0 < party.shown <= qty < party.open:
                spent.append(party)
            for hook in book.wiring[party.tags | book.tags].fill:
                hook(party, qty, price)
            self._shrink(party, qty, qty)

    def _shrink(self, order: Order, qty: int, displayed: int) -> None:
        """Take `qty` off the order, `displayed` of it from the display. It keeps its place."""
        left = order.open - qty
        if not left:
            return self._finish(order, filled=True)
        if order.resting:
            self._unfile(order, min(max(order.shown - displayed, 0), left), left)
        order.open = left
        return self.touch(order.book)

    def _finish(self, order: Order, *, filled: bool = False) -> None:
        """Nothing of a finished order lingers (BOOK-6)."""
        if order.resting:
            self._lift(order)
        else:
            order.book.held.pop(order, None)
            self.touch(order.book)
        order.open = 0
        if self.orders.get(order.id) is order:  # a stand-in for one leg of an order is not listed
            del self.orders[order.id]
        for timer in order.timers:
            self.timers.stop(timer)
        if (custody := order.custody) is not None:
            order.custody = None
            (custody.filled if filled else custody.lost)(order)
