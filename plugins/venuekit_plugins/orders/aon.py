"""All-or-none orders, from SR-CboeEDGX-2019-017.

Nearly all of it is traits. Matching, Price Adjust, routing and the auctions read those traits, and
never ask whether an order is all-or-none.
"""

from collections.abc import Sequence
from typing import Literal

from attrs import frozen

import venuekit as vk

RULES = (
    vk.Rule(
        "AON-1",
        vk.Source.FILING,
        "EDGX Rule 21.1(d)(4)",
        "An all-or-none order trades in full or not at all. It may be a market or a limit order, "
        "with any time in force, and several orders may fill it between them.",
        "They may fill it at several prices.",
        summary="An all-or-none order trades in full or not at all.",
    ),
    vk.Rule(
        "AON-2",
        vk.Source.FILING,
        "EDGX Rule 21.1(d)(4)(A)",
        "An all-or-none order is not displayed, and is no part of the best bid or offer.",
        summary="An all-or-none order is never displayed.",
    ),
    vk.Rule(
        "AON-3",
        vk.Source.FILING,
        "EDGX Rule 21.8(m)",
        "An all-or-none order stands last at its price, behind reserve quantity. Such orders go "
        "by time, with customers first where customer priority applies.",
        summary="An all-or-none order trades last at its price.",
    ),
    vk.Rule(
        "AON-4",
        vk.Source.FILING,
        "EDGX Rule 21.8(m)",
        "While an all-or-none order rests, others may trade at its price without it, and through "
        "its price in a size too small to fill it.",
        "So a customer cross that is as large is cancelled, and a complex order does not leg past "
        "one that it could fill. An auction's responses belong to that auction, and may pass it.",
        summary="An order passes over a resting all-or-none order that it is too small to fill.",
    ),
    vk.Rule(
        "AON-5",
        vk.Source.FILING,
        "EDGX Rules 21.1(d)(4), 21.1(d)(4)(B) and 21.9(a)(3)(B)",
        "An all-or-none order is rejected if it is post-only, asks for super-aggressive "
        "re-routing, or is part of a bulk message.",
        summary="An all-or-none order may not be post-only, super-aggressive or part of a bulk "
        "message.",
    ),
    vk.Rule(
        "AON-6",
        vk.Source.FILING,
        "EDGX Rule 21.1(d)(4)(D)",
        "Whatever trade-prevention modifier an all-or-none order carries is handled as cancel "
        "newest.",
        "An incoming one is cancelled on reaching its own firm's order, even if it could not have "
        "filled.",
        summary="Any trade-prevention modifier on an all-or-none order cancels the newer order.",
    ),
    vk.Rule(
        "AON-7",
        vk.Source.FILING,
        "EDGX Rule 21.1(d)(4)(C)",
        "An all-or-none limit order is always subject to Price Adjust.",
        "So Cancel Back does nothing to it.",
        summary="An all-or-none limit order is always repriced, rather than cancelled, to avoid a "
        "lock.",
    ),
    vk.Rule(
        "AON-8",
        vk.Source.FILING,
        "EDGX Rule 21.1(d)(4)(E)",
        "The venue may switch all-or-none orders off in a class or in a series.",
        summary="The venue may switch all-or-none orders off in a class or a series.",
    ),
    vk.Rule(
        "AON-9",
        vk.Source.ASSUMED,
        "",
        "On arrival an all-or-none order takes resting orders in priority order, and does not "
        "search for a subset that fits. At rest it trades with a single incoming order, or when "
        "it is re-ranked. With the setting `rematch`, it is also matched again when it is made "
        "smaller, and whenever what rests within its limit could fill it.",
        summary="An all-or-none order takes resting orders in priority order, with no search for "
        "ones that fit.",
    ),
    vk.Rule(
        "AON-10",
        vk.Source.FILING,
        "Cboe Options Rules 6.45 and 6.81; ISE Rule 715(c); NOM Chapter VI, Section 1(e)(10)",
        "On Cboe Options in 2019 an all-or-none order rests at its limit even if that locks or "
        "crosses, and trades at that limit capped at the national best price. On ISE and NOM it "
        "must be immediate.",
        "The cap needs `linkage`. Immediate means IOC or FOK.",
        summary="On some venues an all-or-none order rests at its limit, and on others it may not "
        "rest.",
    ),
)


@frozen
class AonSettings(vk.Settings):
    """`resting` is `adjusted` on EDGX, `at-limit` on Cboe Options, and `never` on ISE and NOM.

    `disabled-series` lists symbols in which the order type is switched off. With `rematch`, a
    resting order takes from the book whenever it can fill (AON-9).
    """

    resting: Literal["adjusted", "at-limit", "never"] = "adjusted"
    disabled_series: tuple[str, ...] = ()
    rematch: bool = False


class FillsWhole(vk.Invariant["AllOrNone"]):
    """An all-or-none order never part-fills."""

    def start(self) -> None:
        self._traded: list[vk.Order] = []

    def on_event(self, event: vk.Event) -> None:
        if isinstance(event, vk.Traded):
            self._traded += [o for o in self.parties(event) if "aon" in o.instructions]
        elif isinstance(event, vk.Cancelled | vk.Reduced):
            order = self.exchange.orders[event.id]
            if "aon" in order.instructions:
                whole = not order.filled and event.qty == order.open
                self.require(whole, f"{event.id} lost {event.qty} after {order.filled} filled")

    def after(self, books: Sequence[vk.Book]) -> None:
        for order in self._traded:
            self.require(not order.open, f"{order.id} has {order.open} left")
        self._traded.clear()


class NeverShows(vk.Invariant["AllOrNone"]):
    """An all-or-none order is never displayed."""

    def on_event(self, event: vk.Event) -> None:
        if isinstance(event, vk.Rested | vk.Repriced | vk.Refilled):
            order = self.exchange.orders[event.id]
            self.require(not ("aon" in order.instructions and order.shown), f"{order.id} shows")


class AllOrNone(vk.Plugin[AonSettings]):
    """All-or-none orders: hidden, last at their price, and filled whole or not at all."""

    name = "aon"
    suite = "venuekit_conformance:suites/aon"
    marks_stage = vk.Stage.TERMS
    excuses = {"LAW-1": ("AON-9:locked",), "LAW-3": ("AON-9:locked",)}
    refers_to = {
        "post-only": "AON-5",
        "routing": "AON-5",
        "mtp": "AON-6",
        "price-adjust": "AON-7",
        "time-in-force": "AON-10",
    }
    rules = RULES
    reasons = {
        "aon-conflict": "An all-or-none order is post-only, super-aggressive, or sent in bulk.",
        "aon-must-be-ioc": "This venue takes all-or-none orders only if they are immediate.",
    }
    instructions = (vk.Instruction("aon", "Fill all of it or none."),)
    invariants = (FillsWhole, NeverShows)
    defaults = AonSettings()
    switch_rule = "AON-8"

    def __init__(self) -> None:
        self._waiting: dict[vk.Book, dict[vk.Order, None]] = {}  # resting, if they are to rematch

    @vk.hook
    def admit(self, order: vk.Order) -> vk.Refusal | None:
        settings, words = self.settings(order.book), order.instructions
        if order.book.symbol in map(str.upper, settings.disabled_series):
            return vk.Refusal("disabled", "AON-8")
        if "post-only" in words or words.get("reroute") == "super-aggressive":
            return vk.Refusal("aon-conflict", "AON-5")
        if settings.resting == "never" and words.get("tif") not in ("ioc", "fok"):
            return vk.Refusal("aon-must-be-ioc", "AON-10")
        order.set_traits("AON-1", min_fill=vk.WHOLE)
        order.set_traits("AON-2", peak=0)
        order.set_traits("AON-3", tier=vk.Tier.LAST)
        order.set_traits("AON-4", min_trade=vk.WHOLE)
        if "mtp" in words:
            order.reword("AON-6", "mtp", "newest")
        if settings.resting == "at-limit":
            order.set_traits("AON-10", may_reprice=False)
        elif "price-adjust" in self.venue.plugins:
            order.set_traits("AON-7", may_reprice=True)
        return None

    @vk.hook
    def match(self, order: vk.Order, plan: vk.Plan) -> None:
        if order.resting:
            plan.cite("AON-9")

    @vk.hook
    def planned(self, fill: vk.Fill) -> None:
        """Say why an older order, which rests at a price that would do, is not the one to trade."""
        resting = fill.contra
        if resting is None or not resting.resting or "aon" not in resting.instructions:
            return
        older = resting.book.sides[-resting.side].best
        if resting.side.reaches(resting.price, older) and not self.settings(resting.book).rematch:
            fill.rules += ("AON-9:locked",)

    @vk.hook
    def rest(self, order: vk.Order) -> None:
        if self.settings(order.book).rematch:
            self._waiting.setdefault(order.book, {})[order] = None
            self.watch(order.book)

    @vk.hook
    def lift(self, order: vk.Order) -> None:
        self._waiting.get(order.book, {}).pop(order, None)

    @vk.hook
    def settle(self, book: vk.Book) -> None:
        """AON-9, with `rematch`. The better-placed order has the first chance."""
        waiting = self._waiting.get(book, {})
        in_reach = [o for o in waiting if o.side.reaches(o.limit, book.sides[-o.side].best)]
        for order in sorted(in_reach, key=lambda order: (order.side, vk.priority(order))):
            if order.resting:
                self.exchange.rematch(order, "AON-9")
        self.watch(book, bool(waiting))

    @vk.hook
    def save_state(self) -> None:
        """What it keeps is filled in again as the orders rest."""
