"""Cancel Back, from SR-CboeEDGX-2019-034."""

import venuekit as vk
from venuekit_plugins.routing.linkage import Linked


class NeverAdjusted(vk.Invariant["CancelBack"]):
    """A displayed Cancel Back order rests at its limit or not at all."""

    def on_event(self, event: vk.Event) -> None:
        if isinstance(event, vk.Rested | vk.Repriced):
            order = self.exchange.orders[event.id]
            if "cancel-back" in order.instructions and order.shown:
                self.require(order.price == order.display_price == order.limit, f"{order.id} moved")


class CancelBack(Linked):
    """Orders that are cancelled rather than repriced."""

    name = "cancel-back"
    suite = "venuekit_conformance:suites/cancel-back"
    marks_stage = vk.Stage.PRICING
    excuses = {}
    rules = (
        vk.Rule(
            "CB-1",
            vk.Source.FILING,
            "EDGX Rule 21.1(l)",
            "A Cancel Back order is not repriced. If it can neither "
            "trade nor be displayed at its limit, on arrival or on return from routing, it is "
            "cancelled.",
            "An all-or-none order is an exception, by AON-7.",
            summary="A Cancel Back order is cancelled rather than repriced.",
        ),
        vk.Rule(
            "CB-2",
            vk.Source.FILING,
            "EDGX Rule 21.1(l)",
            "If book-only, it first trades here at prices no worse than the away quote. If "
            "post-only, it is cancelled when it locks or crosses a price displayed here or away.",
            summary="A Cancel Back order that may not route is cancelled where it would lock "
            "another quote.",
        ),
    )
    reasons = {"cancel-back": "The order could not be displayed at its limit."}
    instructions = (vk.Instruction("cancel-back", "Cancel it rather than reprice it."),)
    invariants = (NeverAdjusted,)
    precedes = ("aon", "collars", "price-adjust", "display-sliding", "linkage", "post-only")

    @vk.hook
    def admit(self, order: vk.Order) -> None:
        order.set_traits("CB-1", may_reprice=False)

    @vk.hook
    def remainder(self, order: vk.Order) -> vk.Refusal | None:
        contra = self.linkage.national(order.book, order.side.opposite)
        if not (order.displays and order.side.reaches(order.limit, contra)):
            return None
        combined = "book-only" in order.instructions or not order.may_take
        return vk.Refusal("cancel-back", ("CB-1", "CB-2") if combined else "CB-1")
