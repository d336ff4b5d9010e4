"""The rules of the risk monitor, and its reason codes."""

import venuekit as vk

RULES = (
    vk.Rule(
        "RISK-1",
        vk.Source.SPECIFICATION,
        "Cboe Options BOE specification 2.10.11",
        "When a trade takes a firm to one of its limits, its orders in that class are cancelled, "
        "and new ones are rejected until a `risk-reset`.",
        "That trade stands. Nothing of the firm's trades there after it, even with the same "
        "incoming order; but a complex trade or an AIM under way completes, and an order that has "
        "begun to trade gets its smallest fill. What is away may still fill, and is cancelled on "
        "its return. A firm-wide limit does all this in every class. The reset must be at the "
        "limit's level.",
        summary="A firm that reaches a risk limit has its orders cancelled, and new ones rejected.",
    ),
    vk.Rule(
        "RISK-2",
        vk.Source.ASSUMED,
        "",
        "A limit is for a class or the whole firm, over a rolling window or the whole day. It "
        "counts contracts; trades; notional value, which is price times contracts times the "
        "multiplier; or the sum of each trade's percentage of its order's size, as last entered or "
        "replaced. Fills on other markets count. A complex order counts by its legs, except as a "
        "percentage. A trade leaves the window when it is just that old. A day ends once every "
        "series at the limit's level has closed. Counting starts when the limit is set, and again "
        "at a reset. Setting the same counter and window again changes the limit and keeps the "
        "count.",
        summary="A risk limit counts contracts, trades, notional value or percentage of size.",
    ),
)

REASONS = {
    "bad-contracts": "A limit on `contracts` must be a whole number above zero.",
    "bad-notional": "A limit on `notional` must be above zero.",
    "bad-percent": "A limit on `percent` must be a whole number above zero.",
    "bad-trades": "A limit on `trades` must be a whole number above zero.",
    "bad-window": "A limit's `window` must be longer than zero.",
    "no-limit": "A risk limit needs `contracts`, `trades`, `notional` or `percent`.",
    "risk-tripped": "The firm has reached one of its risk limits, and has not been reset.",
}
