"""A stranger's plugin, which the gateway has never heard of. Some of it is broken on purpose."""

import venuekit as vk

_NUMBER = vk.kinds.Kind("N", int, str, lambda dice: 1)  # `int` raises no InputError


class Stranger(vk.Plugin):
    """Round lots, orders that cancel others, and faults."""

    name = "stranger"
    reasons = {"odd-lot": "The size is not a multiple of the lot.", "ousted": "Another took over."}
    instructions = (
        vk.Instruction("lot", "The size must be a multiple of this.", _NUMBER),
        vk.Instruction("oust", "Cancel this order.", vk.kinds.LIVE_ID),
        vk.Instruction("memo", "Any text.", vk.kinds.FIRM),
        vk.Instruction("fail", "When to fail.", vk.kinds.choice("fill", "lift", "timer", "name")),
    )

    @vk.hook
    def translate(self, command: vk.Command) -> None:
        if getattr(command, "instructions", {}).get("fail") == "name":
            raise RuntimeError("broken on purpose")

    @vk.hook
    def admit(self, order: vk.Order) -> vk.Refusal | None:
        return vk.Refusal("odd-lot") if order.open % order.instructions.get("lot", 1) else None

    @vk.hook
    def arrive(self, order: vk.Order) -> None:
        if (other := self.exchange.orders.get(order.instructions.get("oust"))) is not None:
            self.exchange.cancel(other, "ousted")
        due = self.exchange.now + vk.duration("1s")
        self.exchange.at(due, lambda: self._fail(order, "timer"), order)

    @vk.hook
    def fill(self, order: vk.Order) -> None:
        self._fail(order, "fill")

    @vk.hook
    def lift(self, order: vk.Order) -> None:
        self._fail(order, "lift")

    def _fail(self, order: vk.Order, when: str) -> None:
        if order.instructions.get("fail") == when:
            raise RuntimeError("broken on purpose")
