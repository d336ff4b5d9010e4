"""An acceptable trade range: an order walks through the book one range at a time."""

from functools import partial

import venuekit as vk
from attrs import define, frozen
from venuekit_plugins.routing.linkage import Linked

from venuekit_atr.rules import RULES

SECOND = vk.duration("1s")
OUT_OF_RANGE = vk.Refusal("out-of-range", "ATR-3")


@frozen
class RangeSettings(vk.Settings):
    width: vk.Price = 25 * vk.CENT  # the filing gives no figure
    pause: vk.Duration = SECOND
    max_pauses: int = 5

    def __attrs_post_init__(self) -> None:
        if self.width <= 0 or self.max_pauses < 0:
            raise ValueError("width must be over zero, and max-pauses at least zero")
        if not 0 < self.pause <= SECOND:
            raise ValueError("a pause must be over zero, and at most 1s")


@define
class Range:
    """One order's range. It is kept in the order's notes, and so ends with the order."""

    edge: vk.Price
    pauses: int = 0
    paused: bool = False


def range_of(order: vk.Order) -> Range | None:
    """The order's range, if that stops it short of its limit."""
    span: Range | None = order.noted("atr")
    return None if span is None or order.side.reaches(span.edge, order.limit) else span


class StaysInRange(vk.Invariant["AcceptableTradeRange"]):
    """No order trades beyond its range, here or on another market."""

    def on_event(self, event: vk.Event) -> None:
        if isinstance(event, vk.Traded):
            for order in self.parties(event):
                if (span := range_of(order)) is not None:
                    self.require(order.side.reaches(span.edge, event.price), f"{order.id} did")


class AcceptableTradeRange(Linked[RangeSettings]):
    """Stop an order at the edge of its range, post it there briefly, then let it go on."""

    name = "atr"
    rules = RULES
    reasons = {"out-of-range": "The order's range held it back, and it could not stay posted."}
    invariants = (StaysInRange,)
    defaults = RangeSettings()
    conflicts = ("collars",)
    follows = ("auction", "opening", "sum", "routing")  # each may take the order first
    overrides = ("BOOK-1",)  # an order no longer sweeps the whole book
    precedes = ("price-adjust", "display-sliding", "linkage")  # these go by its limit

    @vk.hook
    def intercept(self, order: vk.Order) -> None:
        """ATR-1: set the range."""
        reference = self.linkage.national(order.book, order.side.opposite)
        if reference is not None and order.may_take and not order.book.ticks.signed:
            edge = reference + order.side * self.settings(order.book).width
            order.notes.setdefault(self.name, Range(edge))

    @vk.hook
    def bound(self, order: vk.Order) -> vk.At | None:
        """ATR-1: trade and route no further than its edge."""
        span = range_of(order)
        return None if span is None else vk.At(span.edge, "ATR-1")

    @vk.hook
    def remainder(self, order: vk.Order) -> vk.Rest | vk.Refusal | None:
        """ATR-2 and ATR-3: what would go further posts at the edge, or is cancelled."""
        span, side, settings = range_of(order), order.side, self.settings(order.book)
        contra = self.linkage.national(order.book, side.opposite)
        if span is None or not order.may_rest or (order.limit is None and contra is None):
            return None
        price = order.book.ticks.round(side, span.edge)
        barred = order.peak == 0 or not order.may_reprice or span.pauses == settings.max_pauses
        if barred or price is None or side.reaches(price, contra):
            return OUT_OF_RANGE
        if not span.paused:  # it may have been re-routed, and come back, within one pause
            span.paused = True
            due = self.exchange.now + settings.pause
            self.exchange.at(due, partial(self._go_on, order, span), order)
        return vk.Rest(price, "ATR-2")

    @vk.hook
    def transition(self, book: vk.Book, state: vk.State) -> None:
        """ATR-3: an opening cross would pay no heed to the range."""
        if state is not vk.State.OPEN:
            for order in filter(range_of, book.orders()):
                self.exchange.cancel(order, OUT_OF_RANGE.reason, *OUT_OF_RANGE.rules)

    def _go_on(self, order: vk.Order, span: Range) -> None:
        """ATR-2: the pause is over."""
        span.edge += order.side * self.settings(order.book).width
        span.pauses += 1
        span.paused = False
        if order.resting:
            self.exchange.resubmit(order)
