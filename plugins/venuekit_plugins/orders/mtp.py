"""Match trade prevention: keep a firm from trading with itself."""

from attrs import evolve

import venuekit as vk

RULES = (
    vk.Rule(
        "MTP-1",
        vk.Source.FILING,
        "EDGX Rule 21.1(g)(1)",
        "Two orders do not trade if they are from one firm and both carry a modifier. With "
        "`newest`, the incoming order is cancelled.",
        "It applies only where they would trade: not to a share that rounds to nothing, nor to an "
        "all-or-none order that is too large. Shares handed out before that point stand.",
        summary="An incoming order marked newest is cancelled rather than trade with its own firm.",
    ),
    vk.Rule(
        "MTP-2",
        vk.Source.SPECIFICATION,
        "Cboe Options BOE specification 2.10.11, PreventMatch",
        "`oldest` cancels the resting order, `both` cancels both, and `smallest` the smaller. "
        "`decrement` cancels the smaller, and takes its size off the larger.",
        "If the sizes are equal, `smallest` cancels both. Reserve counts, and is taken off first.",
        summary="Two orders of one firm are cancelled or reduced, as the modifier says, rather "
        "than trade.",
    ),
    vk.Rule(
        "MTP-3",
        vk.Source.SPECIFICATION,
        "Cboe Options BOE specification 2.10.11, PreventMatch",
        "The incoming order's modifier decides. But an incoming `decrement` cancels both orders "
        "if the resting one is larger and is not `decrement` too.",
        summary="A decrement order that meets a larger order of its own firm, marked otherwise, "
        "cancels both.",
    ),
    vk.Rule(
        "MTP-4",
        vk.Source.ASSUMED,
        "",
        "A firm's own orders do not count toward a fill-or-kill, all-or-none or minimum quantity. "
        "If the order then cannot fill, the resting orders are left as they were.",
        summary="A firm's own orders do not count toward the least that its order must fill.",
    ),
    vk.Rule(
        "MTP-5",
        vk.Source.SPECIFICATION,
        "Cboe Options BOE specification 2.10.11, PreventMatch",
        "An order may name a trading group. If both orders name one, they are kept from trading "
        "only if it is the same.",
        "A group has no effect on an order that has no modifier.",
        summary="Orders of one firm that name different trading groups may trade.",
    ),
)

_GROUP = evolve(vk.kinds.FIRM, hint="GROUP", draw=lambda dice: dice.random.choice("AB"))


def _own(one: vk.Order, other: vk.Order) -> bool:
    if one.firm != other.firm or "mtp" not in one.instructions or "mtp" not in other.instructions:
        return False
    ours, theirs = one.instructions.get("mtp-group"), other.instructions.get("mtp-group")
    return ours is None or theirs is None or ours == theirs  # MTP-5


class NoSelfTrade(vk.Invariant["TradePrevention"]):
    """Two orders of one firm that both carry a modifier never trade, except across groups."""

    def on_event(self, event: vk.Event) -> None:
        if isinstance(event, vk.Traded) and event.buy is not None and event.sell is not None:
            buy, sell = map(self.exchange.orders.get, (event.buy, event.sell))
            self.require(
                not (buy and sell and _own(buy, sell)), f"{event.buy} and {event.sell} did"
            )


class TradePrevention(vk.Plugin):
    """Match trade prevention: cancel or reduce a firm's orders rather than let them trade."""

    name = "mtp"
    suite = "venuekit_conformance:suites/mtp"
    marks_stage = vk.Stage.TERMS
    excuses = {}
    rules = RULES
    reasons = {"mtp": "The order would have traded with its own firm's."}
    instructions = (
        vk.Instruction(
            "mtp",
            "What to cancel if the order meets another of its firm's that has a modifier.",
            vk.kinds.choice("newest", "oldest", "both", "smallest", "decrement"),
        ),
        vk.Instruction("mtp-group", "The order may trade with its firm's other groups.", _GROUP),
    )
    invariants = (NoSelfTrade,)

    @vk.hook
    def screen(self, incoming: vk.Order, resting: vk.Order, plan: vk.Plan) -> vk.Prevent | None:
        if not _own(incoming, resting):
            return None
        auctioned = incoming.custody is not None or resting.role == "response"
        if auctioned and resting.arrival > incoming.arrival:  # it waited, and the other came to it
            prevent = self._prevent(resting, incoming, plan)
            return vk.Prevent(prevent.rules, prevent.reason, prevent.resting, prevent.incoming)
        return self._prevent(incoming, resting, plan)

    def _prevent(self, incoming: vk.Order, resting: vk.Order, plan: vk.Plan) -> vk.Prevent:
        new, old = plan.left(incoming), plan.left(resting)
        modifier, rule = incoming.instructions["mtp"], "MTP-2"
        if modifier == "newest":
            rule = "MTP-1"
        elif modifier == "decrement" and old > new and resting.instructions["mtp"] != "decrement":
            modifier, rule = "both", "MTP-3"
        off_incoming, off_resting = {
            "newest": (new, 0),
            "oldest": (0, old),
            "both": (new, old),
            "smallest": (new if new <= old else 0, old if old <= new else 0),
            "decrement": (min(new, old), min(new, old)),
        }[modifier]
        rules = (rule, *incoming.why("mtp"))
        if "mtp-group" in incoming.instructions or "mtp-group" in resting.instructions:
            rules += ("MTP-5",)
        if incoming.min_fill:
            rules += ("MTP-4",)
        return vk.Prevent(rules, "mtp", off_incoming, off_resting)
