"""Commands in, events out: what is checked before an order's life begins or changes."""

import traceback
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar, cast

from attrs import evolve

from venuekit.kernel import events as ev
from venuekit.kernel.answers import Refusal
from venuekit.kernel.book import Book, State, normalise_symbol
from venuekit.kernel.commands import Cancel, Command, NewOrder, Replace, SetState, Wait, command_id
from venuekit.kernel.errors import PluginError
from venuekit.kernel.lifecycle import OrderLifecycle
from venuekit.kernel.orders import Order
from venuekit.kernel.prices import MAX_QTY, Side
from venuekit.kernel.wiring import Wiring
from venuekit.kernel.work import Blame

_OPEN = State.OPEN
_UNKNOWN = Refusal("unknown-order", "BOOK-6")
_NESTED = (
    "apply was called while the venue was running a command. A hook should use exchange.later, "
    "and an observer should keep its command until apply has returned"
)

C = TypeVar("C", bound=Command)


class Exchange(OrderLifecycle):
    """The kernel of one venue, as plugins see it."""

    _general: Wiring  # for a command that has no book yet

    def __init__(self, blame: Blame) -> None:
        super().__init__(blame)
        self._blame = blame
        self._failure: BaseException | None = None
        self._command: Command | None = None  # the one that is running, or that failed
        self._refused: Command | None = None  # the one whose rejection is being emitted
        self._gate: Callable[[Command], None] | None = None
        self._handlers: dict[type, Callable[[Any], object]] = {
            NewOrder: self.submit,
            Cancel: self._cancel,
            Replace: lambda command: self.replace(self.translate(command)),
            Wait: self._wait,
            SetState: self.set_state,
        }

    def apply(self, command: Command) -> list[ev.Event]:
        """Run one command until the venue is quiet, and return the events that it caused."""
        if self._command is not None:
            raise self._not_now(command)
        self._command = command
        try:
            (self._gate or self._handlers.get(type(command)) or self._unsupported)(command)
            if self._work.pending:
                self._work.allow()
                self._work.drain()
        except BaseException as error:
            self._failure = self._attribute(error, command)
            if self._failure is error:
                raise
            raise self._failure from error
        self._command = None
        events = self._log.copy()
        self._log.clear()
        return events

    def reject(self, id: str, refusal: Refusal, command: Command | None = None) -> None:
        """Report a rejection. Give the `command` if it is not the one that the venue was given."""
        self._refused = command
        reason, rules, detail = refusal.reason, refusal.rules, refusal.detail
        self.emit(ev.Rejected(self.now, id, reason, rules=rules, detail=detail))
        self._refused = None

    def find(self, series: str | None) -> Book | None:
        """The book with this symbol, in any letter case; for None, the first listed."""
        if series is None:
            return next(iter(self.books.values()), None)
        return self.books.get(series) or self.books.get(normalise_symbol(series))

    def unlisted(self, id: str, command: Command) -> None:
        """Deal with a command whose series `find` does not know."""
        if (meant := self.translate(command)) is command:
            self.reject(id, Refusal("unknown-series", "BOOK-6"), command)
        else:
            self._handlers[type(meant)](meant)

    def submit(self, command: NewOrder) -> None:
        """Check, accept and process an order. Plugins call this through `later`."""
        if (book := self.books.get(command.series)) is None:  # type: ignore[arg-type]
            if (meant := self.translate(command)) is not command:
                self.submit(meant)
                return
            if (book := self.find(command.series)) is None:
                self.unlisted(command.id, command)
                return
        order = self.prepare(command, book)
        if isinstance(order, Order):
            self.accept(order)
            self.enter(order)
        else:
            self.reject(command.id, order, command)

    def prepare(self, command: NewOrder, book: Book, old: Order | None = None) -> Order | Refusal:
        """Check an order and give it its traits, changing nothing. It may replace `old`."""
        id, qty, price, wiring = command.id, command.qty, command.price, book._wiring
        if id in self.orders and old is None:
            return Refusal("duplicate-id", "BOOK-6")
        if type(qty) is not int or not 0 < qty <= MAX_QTY:
            return Refusal("bad-quantity", "BOOK-6")
        tags = wiring.capacities.get(command.capacity)
        if tags is None or type(side := command.side) is not Side:
            return Refusal("bad-capacity" if tags is None else "bad-side")
        if price is not None and type(price) is not int:
            return Refusal("bad-price", "BOOK-5")
        if command.instructions:
            more = wiring.tag(command.instructions)
            if isinstance(more, Refusal):
                return more
            tags |= more
        order = Order(
            id, book, side, book.sides[side], qty, price,
            command.firm or id, command.capacity, command.instructions, tags,
        )  # fmt: skip
        if tags or book._tags:
            for hook in wiring[tags | book._tags].checks:  # each `admit`, then each `vet`
                if (veto := hook(order)) is not None:
                    if not isinstance(veto, Refusal):
                        raise wiring.misanswered(hook, veto)
                    return veto
        if price is not None and not (order.ticks or book.ticks).allows(price):
            return Refusal("bad-price", "BOOK-5")
        if book.state is not _OPEN and not order.may_queue:
            return Refusal(book.state.value, "BOOK-8")
        return order

    def accept(self, order: Order, event: ev.Event | None = None) -> None:
        """Make a prepared order live. A plugin that calls this must then `enter` or `hold` it."""
        self.orders[order.id] = order
        order.arrival = order.stamp = self._serial = self._serial + 1
        self.emit(event or ev.Accepted(self.now, order.id))
        if tags := order._tags | order.book._tags:
            for hook in order.book._wiring[tags].arrive:
                if (answer := hook(order)) is not None:
                    raise order.book._wiring.misanswered(hook, answer)

    def renew(self, old: Order, event: ev.Event, spent: str) -> None:
        """Let a held order arrive anew, with its traits and notes but not the `spent` word."""
        words, wiring = {k: v for k, v in old.instructions.items() if k != spent}, old.book._wiring
        tags = wiring.capacities[old.capacity] | cast("int", wiring.tag(words))
        order = evolve(old, instructions=words, tags=tags, custody=None, timers=())
        self._finish(old)
        self.accept(order, event)
        self.enter(order)

    def set_state(self, command: SetState, *rules: str) -> None:
        """Open, halt or close one series, or all."""
        state = command.state
        if command.series is None:
            books = list(self.books.values())
        elif (found := self.find(command.series)) is not None:
            books = [found]
        else:
            self.unlisted(command.series, command)
            return
        for book in books:
            if book.state is not state:
                self._change(book, state, rules)

    def _change(self, book: Book, state: State, rules: tuple[str, ...]) -> None:
        """Plugins are told before a series stops trading, and after it starts."""
        hooks = book._wiring[book._tags].transition
        before, after = ((), hooks) if state is _OPEN else (hooks, ())
        for hook in before:
            hook(book, state)
        book.state = state
        self.emit(ev.StateChanged(self.now, book.symbol, state, rules=rules))
        for hook in after:
            hook(book, state)
        self.touch(book)

    def cancel_as_owner(self, order: Order, *rules: str) -> None:
        """Cancel as its owner would, so that its holder may refuse or postpone it."""
        retry = partial(self.cancel_as_owner, order, *rules)
        if order.open and self._allowed(order, Cancel(order.id), retry):
            self.cancel(order, "requested", *rules)

    def _cancel(self, command: Cancel) -> None:
        order = self.orders.get(command.id)
        if order is None:
            self.reject(command.id, _UNKNOWN, command)
        elif order.custody is None:
            self.emit(ev.Cancelled(self.now, order.id, order.open, "requested"))
            self._finish(order)
        elif self._allowed(order, command, partial(self._cancel, command)):
            self.cancel(order, "requested")

    def replace(self, command: Replace) -> None:
        """BOOK-3."""
        if (old := self.orders.get(command.id)) is None:
            self.reject(command.id, _UNKNOWN)
            return
        if not self._allowed(old, command, partial(self.replace, command)):
            return
        if type(command.qty) is not int or not 0 < command.qty <= MAX_QTY:
            self.reject(old.id, Refusal("bad-quantity", "BOOK-6"))
            return
        qty, price = command.qty - old.filled, command.price
        if qty < 1:
            self.cancel(old, "requested", "BOOK-3")
            return
        event = ev.Replaced(self.now, old.id, qty, price, rules=("BOOK-3",))
        if price == old.limit and qty < old.open:
            self.emit(event)
            self._shrink(old, old.open - qty, 0)
            return
        terms = NewOrder(
            old.id, None, old.side, qty, price, old.firm, old.capacity, old.instructions
        )
        order = self.prepare(terms, old.book, old)
        if isinstance(order, Refusal):
            self.reject(old.id, order)
            return
        order.filled = old.filled
        self._finish(old)
        veto = None
        if self._work.pending:  # what the old order held back moves first, as after a cancel
            self.settle()
            vets = old.book._wiring[order._tags | old.book._tags].vet  # for the book as it now is
            veto = next(filter(None, (vet(order) for vet in vets)), None)
        self.accept(order, event)
        if isinstance(veto, Refusal):
            self.cancel(order, veto.reason, *veto.rules)
        else:
            self.enter(order)

    def _allowed(self, order: Order, request: Cancel | Replace, retry: Callable[[], None]) -> bool:
        """May its owner change the order now? Its holder may refuse, or make the owner wait."""
        if order.custody is not None and order.custody.refusal is not None:
            self.reject(order.id, order.custody.refusal, request)
            return False
        return order.custody is None or not order.custody.postpone_owner(order, request, retry)

    def _wait(self, command: Wait) -> None:
        if type(command.duration) is not int or command.duration < 0:
            self.reject("wait", Refusal("bad-duration"))
            return
        end = self.now + command.duration
        began, queue = False, self.timers._queue
        while queue and (due := queue[0][0]) <= end:
            if due > self.now or not began:
                self.now, began = due, True
                self._work.allow()
            self._work.add(self.timers._pop())
            self._work.drain()
        self.now = end

    def translate(self, command: C) -> C:
        """The command as the plugins understand it: itself, unless one says otherwise."""
        for hook in self._general[0].translate:
            if (meant := hook(command)) is not None:
                if not isinstance(meant, type(command)):
                    raise self._general.misanswered(hook, meant)
                return meant
        return command

    def _unsupported(self, command: object) -> None:
        self.reject(command_id(command), Refusal("unsupported"))

    def _attribute(self, error: BaseException, command: Command) -> BaseException:
        """Turn an exception that passed through a plugin into a `PluginError`."""
        if isinstance(error, PluginError):
            error.command = command
            return error
        frames = self._blame(traceback.walk_tb(error.__traceback__))
        if not frames or not isinstance(error, Exception):
            return error
        plugin = frames[-1][0]
        hook = next(function for name, function in frames if name == plugin)
        return PluginError(plugin, hook, f"{type(error).__name__}: {error}", command)

    def _not_now(self, command: Command) -> Exception:
        if (failure := self._failure) is None:
            return RuntimeError(_NESTED)
        plugin, hook = getattr(failure, "plugin", "(none)"), getattr(failure, "hook", "the kernel")
        problem = f"the venue has stopped after an earlier failure ({failure})"
        return PluginError(plugin, hook, problem, command)
