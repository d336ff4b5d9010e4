"""The rules for complex orders. They are written for a buy, and a sell mirrors them."""

import venuekit as vk

RULES = (
    vk.Rule(
        "CPX-1",
        vk.Source.SPECIFICATION,
        "Cboe Options BOE specification 2.10.11",
        "A strategy has 2 to 12 legs in one class, in ratios between 1:3 and 3:1. Its net price is "
        "in cents, and may be zero or negative.",
        "No leg's ratio is over 99.",
        summary="A strategy has 2 to 12 legs in one class, and its orders rest at a net price in "
        "cents.",
    ),
    vk.Rule(
        "CPX-2",
        vk.Source.ASSUMED,
        "",
        "The synthetic offer is the bought legs' offers less the sold legs' bids, each by its "
        "ratio, and the synthetic bid mirrors it. A strategy with the same legs in another order, "
        "or reversed, is another name for the same book; its events use the first name and signs.",
        summary="A strategy's synthetic price is the sum of its legs' best prices, each by its "
        "ratio.",
    ),
    vk.Rule(
        "CPX-3",
        vk.Source.FILING,
        "EDGX Rule 21.20(d)(7)",
        "The best net price goes first. At one price: customers in the legs, then responses and "
        "complex orders by time, then other orders in the legs.",
        "The same holds outside an auction.",
        summary="At one net price, customers in the legs go first, then complex orders, then "
        "others in the legs.",
    ),
    vk.Rule(
        "CPX-4",
        vk.Source.ASSUMED,
        "",
        "Legging trades every leg at once, in ratio, and not through an away quote. It does not "
        "trade with an all-or-none order in a leg, and does not go past one that it is large "
        "enough to fill. It stops where trade prevention objects. A resting complex order legs in "
        "when the legs come to its price.",
        summary="A complex order trades all of its legs at once, in ratio, against the orders "
        "resting in them.",
    ),
    vk.Rule(
        "CPX-5",
        vk.Source.ASSUMED,
        "",
        "Two complex orders trade at or within the synthetic market, and one priced through it "
        "trades at it. Each leg is priced at a cent "
        "or more, within its best bid and offer, so that the legs add up to the net price. A leg "
        "is priced at a resting customer's price only if another is strictly inside its own "
        "market. If there are no such prices, or a leg is not open, there is no trade.",
        summary="Two complex orders trade at leg prices that lie within each leg's market and add "
        "up to the net.",
    ),
)
