"""Reserve orders."""

from collections.abc import Sequence

import venuekit as vk


class ShowsItsSize(vk.Invariant["Reserve"]):
    """A resting reserve order always displays something, and never more than it asked to."""

    def after(self, books: Sequence[vk.Book]) -> None:
        for order in (order for book in books for side in vk.Side for order in book.sides[side]):
            if "show" in order.instructions and order.peak != 0:
                most = order.instructions["show"]
                self.require(0 < order.shown <= most, f"{order.id} shows {order.shown}")


class Reserve(vk.Plugin):
    """Orders that display only part of their size, and refill it."""

    name = "reserve"
    suite = "venuekit_conformance:suites/reserve"
    marks_stage = vk.Stage.TERMS
    excuses = {}
    rules = (
        vk.Rule(
            "RES-1",
            vk.Source.FILING,
            "EDGX Rule 21.8(l)",
            "At a price, every displayed contract trades before any in reserve. Where customer "
            "priority applies, customers' reserve goes before the rest.",
            summary="Reserve quantity trades only after everything that is displayed at its price.",
        ),
        vk.Rule(
            "RES-2",
            vk.Source.SPECIFICATION,
            "Cboe Options BOE specification 2.10.11, MaxFloor",
            "Once the displayed part is used up, it is refilled from the reserve.",
            "That happens after the incoming order is done, and brings a new timestamp.",
            summary="A reserve order displays part of its size, and refills that part when it is "
            "used up.",
        ),
    )
    reasons = {"bad-show": "A reserve order must display at least one contract."}
    instructions = (vk.Instruction("show", "Display only this many at once.", vk.kinds.QUANTITY),)
    invariants = (ShowsItsSize,)
    precedes = ("aon",)  # which displays nothing, whatever this asks

    @vk.hook
    def admit(self, order: vk.Order) -> vk.Refusal | None:
        if order.instructions["show"] < 1:
            return vk.Refusal("bad-show", "RES-2")
        order.set_traits("RES-1", tier=vk.Tier.RESERVE)
        order.set_traits("RES-2", peak=order.instructions["show"])
        return None
