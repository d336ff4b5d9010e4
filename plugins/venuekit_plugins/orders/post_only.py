"""Post-only orders."""

import venuekit as vk


class NeverTakes(vk.Invariant["PostOnly"]):
    """A post-only order never takes liquidity, here or away."""

    def on_event(self, event: vk.Event) -> None:
        if isinstance(event, vk.Traded):
            for order in self.parties(event):
                took = "post-only" in order.instructions and order.side is event.taker
                self.require(not took, f"{order.id} took")


class PostOnly(vk.Plugin):
    """Orders that only ever add liquidity."""

    name = "post-only"
    suite = "venuekit_conformance:suites/post-only"
    marks_stage = vk.Stage.PROTECTION
    excuses = {}
    rules = (
        vk.Rule(
            "POST-1",
            vk.Source.FILING,
            "EDGX Rule 21.1(d)(8)",
            "A post-only order neither takes liquidity nor routes. One that would lock or cross is "
            "price-adjusted or, where Price Adjust does not apply to it, cancelled.",
            "It may lock an undisplayed order. As a market order it is simply cancelled.",
            summary="A post-only order never takes liquidity, and is never routed.",
        ),
    )
    reasons = {"would-take": "A post-only order would lock or cross an order displayed here."}
    instructions = (vk.Instruction("post-only", "Never take liquidity."),)
    invariants = (NeverTakes,)

    @vk.hook
    def admit(self, order: vk.Order) -> None:
        order.set_traits("POST-1", may_take=False, may_route=False)

    @vk.hook
    def remainder(self, order: vk.Order) -> vk.Refusal | None:
        """A repricing plugin has had its chance by now."""
        if order.side.reaches(order.limit, order.book.sides[-order.side].top):
            return vk.Refusal("would-take", "POST-1")
        return None
