"""The `risk-monitor` plugin.

A trip is foreseen while trades are planned, so that the firm's orders go right after the trade that
causes it. It happens only when that trade is made.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from attrs import define

import venuekit as vk
from venuekit_plugins.risk.firm_controls import FirmControl, Level, is_committed, levels_of
from venuekit_plugins.risk.risk_monitor.limits import (
    FORM,
    Execution,
    Limit,
    RiskLimit,
    restore_limit,
)
from venuekit_plugins.risk.risk_monitor.rules import REASONS, RULES

_FIRM_WIDE = "RISK-2:firm-wide"  # by which one class may affect another


@define
class RiskLimitSet(vk.Event):
    firm: str
    option_class: str | None = None


@define
class RiskTripped(vk.Event):
    firm: str
    counter: str
    option_class: str | None = None


def _completes(order: vk.Order, plan: vk.Plan) -> bool:
    """RISK-1: an AIM's pair goes on, and so does an order that is short of its smallest fill."""
    return is_committed(order) or order.open - order.min_fill < plan.left(order) < order.open


class TrippedFirmsStayOut(vk.Invariant["RiskMonitor"]):
    """A firm that has tripped has nothing resting, and only completes what it has begun."""

    def on_event(self, event: vk.Event) -> None:
        if not isinstance(event, vk.Traded) or event.market is not None:
            return
        parties = self.parties(event)
        is_leg = len(parties) < 2 and not self.exchange.books[event.series].is_strategy
        if not is_leg and all(order.role != "paired" for order in parties):
            for order in filter(self._has_tripped, parties):
                self.require(order.min_fill and order.filled, f"{order.id} traded")

    def after(self, books: Sequence[vk.Book]) -> None:
        for level in self.plugin.barred:
            for order in self.plugin.orders(level):
                self.require(not order.resting, f"{order.id} rests")

    def _has_tripped(self, order: vk.Order) -> bool:
        enabled = self.venue.enabled(self.plugin, order.book.option_class)
        return enabled and self.plugin.is_barred(order)


class RiskMonitor(FirmControl):
    """Count what each firm trades, and take it out of the market when it reaches a limit."""

    name = "risk-monitor"
    suite = "venuekit_conformance:suites/risk-monitor"
    stage = vk.Stage.FIRST  # before an order can route, or an opening can trade
    excuses = {"LAW-4": (_FIRM_WIDE,)}
    rules = RULES
    reasons = REASONS
    events = (RiskLimitSet, RiskTripped)
    invariants = (TrippedFirmsStayOut,)
    refusal = vk.Refusal("risk-tripped", "RISK-1")

    def __init__(self) -> None:
        super().__init__()
        self._limits: dict[Level, list[Limit]] = {}
        self._unclosed: dict[str | None, set[vk.Book]] = {}  # by class, and under None all

    @vk.command(FORM)
    def set_limit(self, command: RiskLimit) -> None:
        """RISK-2."""
        if (refusal := command.refusal()) is not None:
            self.exchange.reject(command.firm, refusal)
            return
        if (level := self.controls.level(self, command.firm, command.option_class)) is None:
            return
        limits = {(limit.counter, limit.window): limit for limit in self._limits.get(level, ())}
        for counter, amount in command.amounts.items():
            key = counter, command.window
            limits.setdefault(key, Limit(*key, amount)).amount = amount
        self._limits[level] = list(limits.values())
        rules = ("RISK-2",) if level.option_class else ("RISK-2", _FIRM_WIDE)
        self.exchange.emit(RiskLimitSet(self.exchange.now, *level, rules=rules))

    def reset(self, level: Level) -> None:
        super().reset(level)
        for limit in self._limits.get(level, ()):
            limit.restart()

    @vk.hook
    def start_up(self) -> None:
        self.venue.observe(self._notice_replace)  # no hook hears of one that keeps its place

    @vk.hook
    def arrive(self, order: vk.Order) -> None:
        order.notes[self.name] = order.open  # its size, which a percentage is of

    @vk.hook
    def planned(self, fill: vk.Fill, plan: vk.Plan) -> None:
        """RISK-1: if this trade will trip a firm, its orders are the next thing to go."""
        for order in filter(None, (fill.order, fill.contra)):
            for level, limit, count in self._counts(order, fill.qty, fill.price):
                reached = limit.is_reached(self.exchange.now, plan.tally(limit, count))
                if reached and not plan.tally(level):
                    plan.tally(level, 1)
                    self._plan_cancels(level, plan)

    @vk.hook
    def screen(self, incoming: vk.Order, resting: vk.Order, plan: vk.Plan) -> vk.Prevent | None:
        """RISK-1, for an order that was on its way in when its firm tripped."""
        if not self._limits:
            return None
        cuts = [self._forfeit(order, plan) for order in (incoming, resting)]
        return vk.Prevent("RISK-1", "risk-tripped", *cuts) if any(cuts) else None

    @vk.hook
    def remainder(self, order: vk.Order) -> vk.Refusal | None:
        """RISK-1: nor may such an order route or rest."""
        return self.admit(order)

    @vk.hook
    def fill(self, order: vk.Order, qty: int, price: vk.Price) -> None:
        for level, limit, count in self._counts(order, qty, price):
            limit.add(self.exchange.now, count)
            if limit.is_reached(self.exchange.now) and level not in self.barred:
                self._trip(level, limit)

    @vk.hook
    def transition(self, book: vk.Book, state: vk.State) -> None:
        """RISK-2: a day starts with the first series that is not closed."""
        for option_class in book.option_class, None:
            unclosed = self._unclosed.setdefault(option_class, set())
            if state is vk.State.CLOSED:
                unclosed.discard(book)
                continue
            if not unclosed:
                self._start_day(option_class)
            unclosed.add(book)

    @vk.hook
    def save_state(self) -> dict[str, Any]:
        limits = [
            [list(level), list(map(Limit.save, each))] for level, each in self._limits.items()
        ]
        return {"limits": limits, "trips": list(map(list, self.barred))}

    @vk.hook
    def restore_state(self, state: dict[str, Any]) -> None:
        limits = state["limits"]
        self._limits = {Level(*level): list(map(restore_limit, each)) for level, each in limits}
        self.barred = dict.fromkeys(map(Level._make, state["trips"]))

    @vk.hook
    def adopt(self, order: vk.Order) -> None:
        order.notes.setdefault(self.name, order.open)  # all that is known, if it has lost its notes

    @vk.hook
    def recall(self, event: vk.Event) -> None:
        if isinstance(event, RiskTripped):
            self.barred[Level(event.firm, event.option_class)] = None

    def _counts(
        self, order: vk.Order, qty: int, price: vk.Price
    ) -> Iterator[tuple[Level, Limit, int]]:
        """RISK-2: each limit that a trade of this order counts toward, and for how much."""
        if self._limits:
            execution = Execution(order.book, qty, price, order.noted(self.name))
            for level in levels_of(order):
                for limit in self._limits.get(level, ()):
                    yield level, limit, execution.counts(limit.counter)

    def _notice_replace(self, event: vk.Event) -> None:
        if isinstance(event, vk.Replaced):
            self.exchange.orders[event.id].notes[self.name] = event.qty

    def _plan_cancels(self, level: Level, plan: vk.Plan) -> None:
        """An order that is neither resting nor held is being processed, and is stopped there."""
        for order in self.orders(level):
            if (order.resting or order.custody) and (qty := self._forfeit(order, plan)):
                plan.add(vk.Cut(order, qty, "risk-tripped", ("RISK-1",)))

    def _forfeit(self, order: vk.Order, plan: vk.Plan) -> int:
        """How much of the order is to be cancelled, at this point in the plan."""
        tripped = self.is_barred(order) or any(map(plan.tally, levels_of(order)))
        whole = self.exchange.orders.get(order.id, order)  # of which it may be one leg
        return plan.left(order) if tripped and not _completes(whole, plan) else 0

    def _trip(self, level: Level, limit: Limit) -> None:
        """RISK-1."""
        exchange, (firm, option_class) = self.exchange, level
        self.barred[level] = None
        rules = "RISK-1", "RISK-2"
        exchange.emit(RiskTripped(exchange.now, firm, limit.counter, option_class, rules=rules))
        exchange.later(partial(self._cancel_the_rest, level))

    def _cancel_the_rest(self, level: Level) -> None:
        """Whatever the plan did not cancel, as when no `planned` hook was told of the trade."""
        for order in self.orders(level):
            if not is_committed(order):
                self.exchange.cancel(order, "risk-tripped", "RISK-1")

    def _start_day(self, option_class: str | None) -> None:
        for level, limits in self._limits.items():
            for limit in limits:
                if level.option_class == option_class and limit.window is None:
                    limit.restart()
