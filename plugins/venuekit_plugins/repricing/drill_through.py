"""Drill-through protection: a cap on how far an order trades through the market that it met.

The cap is the order's `cap` trait, so a plugin that reprices the order keeps within it.
"""

from collections.abc import Sequence
from decimal import Decimal
from functools import partial

from attrs import define, field, frozen

import venuekit as vk
from venuekit_plugins.routing.linkage import Linked, Routed
from venuekit_plugins.thresholds.national import national_contra
from venuekit_plugins.thresholds.tables import (
    Band,
    Percentage,
    above_zero,
    amount_at,
    bands,
    valid_table,
)

_BOE = "Cboe Options BOE specification 2.10.11"

RULES = (
    vk.Rule(
        "DRILL-1",
        vk.Source.SPECIFICATION,
        _BOE,
        "A limit order does not trade beyond a cap: the NBO at its entry, plus the drill-through "
        "amount for that NBO.",
        "Nor does a market order, whose balance is cancelled. A cap that is off the grid is "
        "rounded to the less aggressive tick, and with no NBO there is none. It binds routing, "
        "exposure and repricing too, and an ISO. A replace that arrives anew gets a new cap. A "
        "queued order gets its cap after the opening cross, and a stop order when it is elected. "
        "Post-only orders, responses and paired orders get none.",
        summary="An order trades only so far through the national best price that it met.",
    ),
    vk.Rule(
        "DRILL-2",
        vk.Source.SPECIFICATION,
        _BOE,
        "A balance that the cap keeps from its limit rests at the cap, and is cancelled two "
        "seconds later.",
        "The time runs from when the order is first ranked at the cap, whatever happens next, a "
        "halt included. An order that would lock another quote there is repriced or cancelled as "
        "if the cap were its limit. One that may not be repriced is cancelled at once.",
        summary="What the drill-through cap stops rests there briefly, and is then cancelled.",
    ),
    vk.Rule(
        "DRILL-3",
        vk.Source.SPECIFICATION,
        _BOE,
        "A complex order's amount is 3% of the synthetic national offer, but no less than 0.02 "
        "and no more than 0.10. Its balance rests for the same two seconds.",
        "A negative price counts by its size. The cap is set before any auction, and binds in it. "
        "It is on the net price, and the legs have none of their own.",
        summary="A complex order trades only so far through the legs' national prices.",
    ),
)

_EDGES = "1.99", "5.00", "10.00", "20.00", "50.00", "100.00"
_AMOUNTS = "0.15", "0.30", "0.40", "0.50", "0.70", "0.80"
_COMPLEX_AMOUNT = Percentage(Decimal(3), vk.price("0.02"), vk.price("0.10"))


@frozen
class DrillSettings(vk.Settings):
    """`table` lists bands in rising order, each with an `amount` or a `percent`, and an upper
    edge, `below` or `through`; the last has no edge. `complex-amount` is a `percent` held between
    `at-least` and `at-most`. `period` is how long a balance rests at its cap.
    """

    table: tuple[Band, ...] = field(
        default=bands(_EDGES, _AMOUNTS, Band(vk.price("1.00"))), validator=valid_table
    )
    complex_amount: Percentage = _COMPLEX_AMOUNT
    period: vk.Duration = field(default=vk.duration("2s"), validator=above_zero)


@define
class Capped(vk.Event):
    """The order is about to rest at its cap, and will be cancelled at `until`."""

    id: str
    price: vk.Price
    until: str  # on the venue's clock, as a script writes it

    def as_note(self) -> dict[str, int]:
        """What the plugin remembers of the order from here on."""
        return {"cap": self.price, "due": vk.duration(self.until)}


def _rule(order: vk.Order) -> str:
    return "DRILL-3" if order.book.is_strategy else "DRILL-1"


class NeverPastItsCap(vk.Invariant["DrillThrough"]):
    """No order trades or routes beyond its cap."""

    def on_event(self, event: vk.Event) -> None:
        if isinstance(event, Routed):
            self._check(self.exchange.orders[event.id], event.price)
        elif isinstance(event, vk.Traded):
            for order in self.parties(event):
                self._check(order, event.price)

    def _check(self, order: vk.Order, price: vk.Price) -> None:
        self.require(order.side.reaches(order.cap, price), f"{order.id} did")


class LeavesItsCapInTime(vk.Invariant["DrillThrough"]):
    """No order rests at its cap for longer than the period."""

    def start(self) -> None:
        self._since: dict[vk.Order, int] = {}

    def on_event(self, event: vk.Event) -> None:
        if isinstance(event, vk.Rested | vk.Repriced):
            order = self.exchange.orders[event.id]
            if event.price == order.cap:
                self._since.setdefault(order, event.time)

    def after(self, books: Sequence[vk.Book]) -> None:
        self._since = {order: time for order, time in self._since.items() if order.open}
        for order, time in self._since.items():
            overdue = self.exchange.now >= time + self.plugin.settings(order.book).period
            self.require(not (overdue and order.resting), f"{order.id} does")


class DrillThrough(Linked[DrillSettings]):
    """Cap how far an order trades through the NBBO, and rest its balance there briefly."""

    name = "drill-through"
    suite = "venuekit_conformance:suites/drill-through"
    stage = vk.Stage.PROTECTION  # the repricing plugins go first, and keep within the cap
    precedes = ("coa",)  # which takes an order before it is first matched
    excuses = {}
    rules = RULES
    reasons = {"drill-through": "The drill-through cap kept the order from trading any further."}
    events = (Capped,)
    invariants = (NeverPastItsCap, LeavesItsCapInTime)
    defaults = DrillSettings()

    @vk.hook
    def intercept(self, order: vk.Order) -> None:
        self._set_cap(order)

    @vk.hook
    def bound(self, order: vk.Order) -> vk.At | None:
        """DRILL-1."""
        return None if order.cap is None else vk.At(order.cap, _rule(order))

    @vk.hook
    def screen(self, resting: vk.Order, price: vk.Price) -> vk.Prevent | None:
        """DRILL-1, where another plugin would trade a resting order beyond its ranked price."""
        return None if resting.side.reaches(resting.cap, price) else vk.Prevent(_rule(resting))

    @vk.hook
    def remainder(self, order: vk.Order) -> vk.Rest | vk.Refusal | None:
        if order.cap is None or not order.may_rest:
            return None
        if order.limit is None:
            return self._cancel_market_balance(order)
        return self._rest_at_cap(order, order.cap)

    @vk.hook
    def rest(self, order: vk.Order) -> None:
        """DRILL-2: the time starts, whichever plugin has brought the order to its cap."""
        if order.cap is None or order.price != order.cap or "due" in order.notes[self.name]:
            return
        now, rules = self.exchange.now, ("DRILL-2", _rule(order))
        until = order.notes[self.name]["due"] = now + self.settings(order.book).period
        written = vk.kinds.DURATION.write(until)
        self.exchange.emit(Capped(now, order.id, order.cap, written, rules=rules))
        self._act_on_note(order)

    @vk.hook
    def adopt(self, order: vk.Order) -> None:
        """The notes hold all that there is to save. A resting order with none gets a new cap."""
        self._act_on_note(order)
        if order.resting:
            self._set_cap(order)

    def _set_cap(self, order: vk.Order) -> None:
        """DRILL-1, once: not again when the order is back from an auction or another market."""
        if self.name in order.notes:
            return
        note = order.notes[self.name] = {}
        side = order.side
        start = side.best(national_contra(self.linkage, order), order.price)  # if it is adopted
        if start is None or not order.may_take:
            return
        cap = order.book.ticks.round(side, start + side * self._amount(order.book, start))
        if cap is not None and not side.reaches(cap, order.limit):
            note["cap"] = cap
            self._act_on_note(order)

    def _act_on_note(self, order: vk.Order) -> None:
        """Give the order its cap (DRILL-1) and, once that is due, its cancel (DRILL-2)."""
        note, rule = order.notes.get(self.name, {}), _rule(order)
        if "cap" in note:
            order.set_traits(rule, cap=note["cap"])
        if "due" in note:
            cancel = partial(self.exchange.cancel, order, "drill-through", "DRILL-2", rule)
            self.exchange.at(note["due"], cancel, order)

    def _amount(self, book: vk.Book, contra: vk.Price) -> vk.Price:
        """DRILL-1 and DRILL-3."""
        settings = self.settings(book)
        if book.is_strategy:
            return settings.complex_amount.of(contra)
        return amount_at(settings.table, contra)

    def _cancel_market_balance(self, order: vk.Order) -> vk.Refusal | None:
        """DRILL-1. If the cap is not what stopped it, the kernel cancels it as unfilled."""
        contra = national_contra(self.linkage, order)
        if contra is None or order.side.reaches(order.cap, contra):
            return None
        return vk.Refusal("drill-through", _rule(order))

    def _rest_at_cap(self, order: vk.Order, cap: vk.Price) -> vk.Rest | vk.Refusal | None:
        """DRILL-2. One that would lock an away quote there is left for linkage to cancel."""
        away = self.linkage.away(order.book, order.side.opposite)
        if order.displays and order.side.reaches(cap, away):
            return None
        if not order.may_reprice:
            return vk.Refusal("drill-through", ("DRILL-2", *order.why("may_reprice")))
        return vk.Rest(cap, ("DRILL-2", _rule(order)))
