"""Time in force: how long an order lives."""

from functools import partial

import venuekit as vk

_TIMES = vk.kinds.choice("day", "gtc", "gtd", "ioc", "fok", "opg", "now")
_UNTIL = vk.kinds.Kind(
    "TIME",
    vk.duration,
    vk.kinds.DURATION.write,
    lambda dice: dice.now + vk.kinds.DURATION.draw(dice),
)


def _time_in_force(order: vk.Order) -> str:
    return str(order.instructions.get("tif", "gtd" if "until" in order.instructions else "day"))


class TimeInForce(vk.Plugin):
    """How long an order lives: day, until cancelled or a time, immediate, or for the opening."""

    name = "time-in-force"
    suite = "venuekit_conformance:suites/time-in-force"
    marks_stage = vk.Stage.TERMS
    excuses = {}
    rules = (
        vk.Rule(
            "TIF-1",
            vk.Source.FILING,
            "EDGX Rule 21.1(f)(5); IOC from Cboe Options BOE specification 2.10.11",
            "A fill-or-kill order is a limit order that trades in full on arrival or is cancelled "
            "untouched. An immediate-or-cancel order trades what it can, and no more.",
            summary="An immediate order trades on arrival or not at all, and a fill-or-kill order "
            "only in full.",
        ),
        vk.Rule(
            "TIF-2",
            vk.Source.SPECIFICATION,
            "Cboe Options BOE specification 2.10.11",
            "A `day` order expires at the close, `gtd` when the clock reaches its `until`, `gtc` "
            "never, and `opg` once the opening is over.",
            "A `now` order trades and routes, and the rest is cancelled.",
            summary="An order ends when its time in force runs out.",
        ),
    )
    reasons = {
        "bad-expiry": "`tif=gtd` and an `until=` that is still to come go together, or not at all.",
        "expired": "The order's time in force has run out.",
        "fok-needs-limit": "A fill-or-kill order must have a limit.",
    }
    instructions = (
        vk.Instruction("tif", "The time in force. The default is `day`.", _TIMES),
        vk.Instruction("until", "When a `gtd` order expires, on the venue's clock.", _UNTIL),
    )

    @vk.hook
    def admit(self, order: vk.Order) -> vk.Refusal | None:
        tif, until = _time_in_force(order), order.instructions.get("until")
        if (tif == "gtd") != (until is not None) or (
            until is not None and until <= self.exchange.now
        ):
            return vk.Refusal("bad-expiry", "TIF-2")
        if tif == "fok":
            if order.limit is None:
                return vk.Refusal("fok-needs-limit", "TIF-1")
            order.set_traits("TIF-1", min_fill=vk.WHOLE, may_rest=False, may_route=False)
        elif tif in ("ioc", "now"):
            order.set_traits("TIF-1" if tif == "ioc" else "TIF-2", may_rest=False)
        return None

    @vk.hook(carrying="until")
    def arrive(self, order: vk.Order) -> None:
        self.exchange.at(order.instructions["until"], partial(self._expire, order), order)

    @vk.hook
    def adopt(self, order: vk.Order) -> None:
        if "until" in order.instructions:
            self.arrive(order)

    @vk.hook(carrying="tif")
    def intercept(self, order: vk.Order) -> vk.Refusal | None:
        """An order gets this far only when any opening is over."""
        return vk.Refusal("expired", "TIF-2") if order.instructions["tif"] == "opg" else None

    @vk.hook
    def transition(self, book: vk.Book, state: vk.State) -> None:
        if state is vk.State.CLOSED:
            for order in book.orders():
                response = order.role == "response"  # which ends with its auction
                if _time_in_force(order) not in ("gtc", "gtd") and not response:
                    self._expire(order)

    def _expire(self, order: vk.Order) -> None:
        self.exchange.cancel(order, "expired", "TIF-2")
