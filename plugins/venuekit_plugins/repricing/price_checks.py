"""Checks on an order's price and size as it is entered."""

from decimal import Decimal

from attrs import field, frozen, validators

import venuekit as vk
from venuekit_plugins.routing.linkage import Linked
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
        "CHECK-1",
        vk.Source.SPECIFICATION,
        f"{_BOE}, section 1.6.5",
        "A market order is rejected if the NBBO's width is more than its midpoint, where that "
        "threshold is never under 5.00 or over 10.00.",
        "Nothing is checked while a side of the NBBO is missing, nor for a complex order or a "
        "stop order. An order that is being replaced does not count toward the NBBO.",
        summary="A market order is rejected when the national market is too wide.",
    ),
    vk.Rule(
        "CHECK-2",
        vk.Source.SPECIFICATION,
        _BOE,
        "A simple or complex limit order is rejected if it is priced through the NBO by more than "
        "the fat-finger amount. The amount goes by the limit price, and doubles before the open.",
        "Nothing is checked with no NBO, nor for a bulk entry, a response, a paired order or a "
        "stop order. A strategy's NBO is made up from its legs', and a negative price counts by "
        "its size. A halted series is treated as before the open.",
        summary="A limit order is rejected if it is too far through the opposite national price.",
    ),
    vk.Rule(
        "CHECK-3",
        vk.Source.SPECIFICATION,
        _BOE,
        "An order for more than 25,000 contracts is rejected.",
        "That holds for every kind of order. A complex order counts in units of its strategy, and "
        "a replace by what it leaves open.",
        summary="An order is rejected if it is larger than the venue allows.",
    ),
    vk.Rule(
        "CHECK-4",
        vk.Source.FILING,
        "Cboe Options Rule 6.13(b)(v), as note 53 of NYSE American's collar filing describes it",
        "Where the venue sets these limits, a marketable order does not trade if the NBBO is wider "
        "than the acceptable range, nor, once partly filled, beyond the acceptable number of "
        "ticks. It is not repriced.",
        "What is stopped is cancelled. The ticks count from the NBO when the order is first "
        "matched, and bind it until it rests. The width is not checked while a side is missing. "
        "Complex orders and bulk entries are exempt.",
        summary="A marketable order is cancelled rather than trade in too wide a market, or too "
        "many ticks away.",
    ),
)

_EDGES = "1.99", "5.00", "10.00", "20.00", "50.00", "100.00"
_WHILE_OPEN = "0.50", "0.75", "1.00", "1.50", "2.00", "3.00"
_BEFORE_OPEN = "1.00", "1.50", "2.00", "3.00", "4.00", "6.00"
_MARKET_WIDTH = Percentage(Decimal(100), vk.price("5.00"), vk.price("10.00"))


@frozen
class CheckSettings(vk.Settings):
    """`market-width` is the widest NBBO for a market order: a `percent` of the midpoint, held
    between `at-least` and `at-most`. `fat-finger` and `fat-finger-before-open` list bands in rising
    order, each with an `amount` or a `percent`, and an upper edge, `below` or `through`; the last
    has no edge. `acceptable-width` and `acceptable-ticks` are the limits of CHECK-4, and 0 is none.
    """

    market_width: Percentage = _MARKET_WIDTH
    fat_finger: tuple[Band, ...] = field(
        default=bands(_EDGES, _WHILE_OPEN, Band(percent=Decimal(4))), validator=valid_table
    )
    fat_finger_before_open: tuple[Band, ...] = field(
        default=bands(_EDGES, _BEFORE_OPEN, Band(percent=Decimal(8))), validator=valid_table
    )
    max_qty: int = field(default=25_000, validator=above_zero)
    acceptable_width: vk.Price = field(default=0, validator=validators.ge(0))
    acceptable_ticks: int = field(default=0, validator=[validators.ge(0), validators.le(100)])


class WithinTheLimits(vk.Invariant["PriceChecks"]):
    """No order is accepted that is too large, or too far through the NBBO."""

    def on_event(self, event: vk.Event) -> None:
        if not isinstance(event, vk.Accepted):
            return
        order = self.exchange.orders[event.id]
        if not self.venue.enabled(self.plugin, order.book.option_class):
            return
        settings, contra = (
            self.plugin.settings(order.book),
            national_contra(self.plugin.linkage, order),
        )
        self.require(order.open <= settings.max_qty, f"{order.id} is for {order.open}")
        if order.role is None and order.limit is not None and contra is not None:
            tables = settings.fat_finger, settings.fat_finger_before_open
            most = amount_at(tables[order.book.state is not vk.State.OPEN], order.limit)
            self.require(order.side * (order.limit - contra) <= most, f"{order.id} is through")


class WithinItsTicks(vk.Invariant["PriceChecks"]):
    """No order trades beyond the acceptable number of ticks."""

    def on_event(self, event: vk.Event) -> None:
        if isinstance(event, vk.Traded):
            for order in self.parties(event):
                furthest = order.noted(self.plugin.name)
                self.require(order.side.reaches(furthest, event.price), f"{order.id} did")


class PriceChecks(Linked[CheckSettings]):
    """Reject an order that is too large or too far through the market, or meets too wide a one."""

    name = "price-checks"
    suite = "venuekit_conformance:suites/price-checks"
    stage = vk.Stage.PRICING  # CHECK-4 cancels what routing has left, before it is repriced
    excuses = {}
    rules = RULES
    reasons = {
        "fat-finger": "The limit is too far through the national best price on the other side.",
        "market-too-wide": "The national best bid and offer are too far apart for this order.",
        "too-large": "The order is for more contracts than the venue allows.",
        "too-many-ticks": "The order's next trade would be too many ticks from its first.",
    }
    invariants = (WithinTheLimits, WithinItsTicks)
    defaults = CheckSettings()

    @vk.hook
    def vet(self, order: vk.Order) -> vk.Refusal | None:
        if order.open > self.settings(order.book).max_qty:
            return vk.Refusal("too-large", "CHECK-3")
        if order.role is not None:  # a quote, a response, one of a pair, or a waiting stop order
            return None
        return (
            self._too_wide(order) if order.limit is None else self._fat_finger(order, order.limit)
        )

    @vk.hook
    def transition(self, book: vk.Book) -> None:
        """CHECK-4 costs nothing where it is off."""
        settings = self.settings(book)
        wanted = bool(settings.acceptable_width or settings.acceptable_ticks)
        self.watch(book, wanted and not book.is_strategy)

    @vk.hook(watched=True)
    def intercept(self, order: vk.Order) -> vk.Refusal | None:
        """CHECK-4, once for each order: not again when it returns from another market."""
        if self.name in order.notes or order.book.state is not vk.State.OPEN:
            return None
        order.notes[self.name] = None
        contra = self._marketable_at(order)
        if contra is None or order.role is not None or not order.may_take:
            return None
        order.notes[self.name] = self._last_acceptable_tick(order, contra)
        return self._outside_acceptable_range(order)

    @vk.hook(watched=True)
    def bound(self, order: vk.Order) -> vk.At | None:
        furthest = order.noted(self.name)
        return None if furthest is None else vk.At(furthest, "CHECK-4")

    @vk.hook(watched=True)
    def remainder(self, order: vk.Order) -> vk.Refusal | None:
        """CHECK-4: it would have traded on."""
        contra = self._marketable_at(order)
        if contra is None or order.side.reaches(order.noted(self.name), contra):
            return None
        return vk.Refusal("too-many-ticks", "CHECK-4")

    @vk.hook(watched=True)
    def rest(self, order: vk.Order) -> None:
        order.notes[self.name] = None

    def _too_wide(self, order: vk.Order) -> vk.Refusal | None:
        """CHECK-1."""
        bid, offer = (self._national_without(order, side) for side in vk.Side)
        if bid is None or offer is None or order.book.is_strategy:
            return None
        widest = self.settings(order.book).market_width.of((bid + offer) // 2)
        return vk.Refusal("market-too-wide", "CHECK-1") if offer - bid > widest else None

    def _fat_finger(self, order: vk.Order, limit: vk.Price) -> vk.Refusal | None:
        """CHECK-2."""
        if (contra := national_contra(self.linkage, order)) is None:
            return None
        settings, is_open = self.settings(order.book), order.book.state is vk.State.OPEN
        most = amount_at(settings.fat_finger if is_open else settings.fat_finger_before_open, limit)
        return vk.Refusal("fat-finger", "CHECK-2") if order.side * (limit - contra) > most else None

    def _outside_acceptable_range(self, order: vk.Order) -> vk.Refusal | None:
        """CHECK-4."""
        bid, offer = (self.linkage.national(order.book, side) for side in vk.Side)
        widest = self.settings(order.book).acceptable_width
        if widest and bid is not None and offer is not None and offer - bid > widest:
            return vk.Refusal("market-too-wide", "CHECK-4")
        return None

    def _last_acceptable_tick(self, order: vk.Order, price: vk.Price) -> vk.Price | None:
        """CHECK-4. None is no bound: the venue sets none, or the grid ends first."""
        ticks = self.settings(order.book).acceptable_ticks
        for _ in range(ticks):
            further = order.book.ticks.behind(order.side.opposite, price)
            if further is None:
                return None
            price = further
        return price if ticks else None

    def _marketable_at(self, order: vk.Order) -> vk.Price | None:
        contra = national_contra(self.linkage, order)
        return contra if order.side.reaches(order.limit, contra) else None

    def _national_without(self, order: vk.Order, side: vk.Side) -> vk.Price | None:
        """The national best price, less the order that this one replaces."""
        book = order.book
        if (old := self.exchange.orders.get(order.id)) is None:
            return self.linkage.national(book, side)
        others = (other.display_price for other in book.sides[side].displayed() if other is not old)
        return side.best(self.linkage.away(book, side), *others)
