"""Minimum quantity orders."""

from collections.abc import Sequence

import venuekit as vk


class GetsItsMinimum(vk.Invariant["MinimumQuantity"]):
    """A minimum quantity order trades at least that much or nothing, and never rests."""

    def start(self) -> None:
        self._traded: set[vk.Order] = set()

    def on_event(self, event: vk.Event) -> None:
        if isinstance(event, vk.Traded):
            self._traded.update(o for o in self.parties(event) if "min-qty" in o.instructions)
        elif isinstance(event, vk.Rested):
            rested = self.exchange.orders[event.id]
            self.require("min-qty" not in rested.instructions, f"{rested.id} rested")

    def after(self, books: Sequence[vk.Book]) -> None:
        for order in self._traded:
            self.require(order.filled >= order.instructions["min-qty"], f"{order.id} got less")
        self._traded.clear()


class MinimumQuantity(vk.Plugin):
    """Immediate orders that trade only if at least so much can fill."""

    name = "min-qty"
    suite = "venuekit_conformance:suites/min-qty"
    marks_stage = vk.Stage.TERMS
    excuses = {}
    rules = (
        vk.Rule(
            "MIN-1",
            vk.Source.FILING,
            "EDGX Rule 21.1(d)(3)",
            "The order trades only if at least its minimum can fill on arrival. It is always "
            "immediate-or-cancel.",
            "Several orders, at several prices, may make up the minimum.",
            summary="A minimum quantity order trades only if at least its minimum can fill at "
            "once.",
        ),
    )
    reasons = {"bad-min-qty": "The minimum is under 1, or more than the order's size."}
    instructions = (vk.Instruction("min-qty", "Fill at least this many.", vk.kinds.QUANTITY),)
    invariants = (GetsItsMinimum,)

    @vk.hook
    def admit(self, order: vk.Order) -> vk.Refusal | None:
        minimum = order.instructions["min-qty"]
        if not 1 <= minimum <= order.open:
            return vk.Refusal("bad-min-qty", "MIN-1")
        order.set_traits(
            "MIN-1", min_fill=max(minimum, order.min_fill), may_rest=False, may_route=False
        )
        return None
