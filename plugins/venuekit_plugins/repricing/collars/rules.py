"""The collar rules. They are written for a buy, and a sell mirrors them."""

import venuekit as vk


def _rule(id: str, paragraph: str, text: str, assumed: str = "", *, summary: str) -> vk.Rule:
    citation = f"NYSE American Rule 967NY{paragraph}"
    return vk.Rule(id, vk.Source.FILING, citation, text, assumed, summary)


RULES = (
    _rule(
        "COL-1",
        "(a)(2)",
        "The collar is set by class. It goes by the NBB, the order's own display included, and is "
        "looked up at each step: 0.25 under 2.00, 0.40 through 5.00, and then 0.50.",
        "0.50 holds through 10.00, then 0.80 through 20.00, then 1.00. A sell goes by the NBO.",
        summary="A collar's width depends on the best price on the order's own side.",
    ),
    _rule(
        "COL-2",
        "(a)(1) and (a)(3)",
        "Market orders and marketable limit orders are collared: from the start if the NBBO is "
        "wider than a collar, and otherwise in their balance. IOC, NOW, FOK and all-or-none "
        "orders are not.",
        "Nor are post-only orders, market makers' quotes, or orders in a book that allows "
        "negative prices, such as a strategy's.",
        summary="An order that could trade at once is collared: it may go only so far at a time.",
    ),
    _rule(
        "COL-3",
        "(a)(4)(B)",
        "If no other order is collared on its side, a market order's collar execution price is "
        "one collar above the NBB.",
        "If the NBBO is no wider than a collar, it is the NBO.",
        summary="A market order starts one collar past the best price on its own side, at most.",
    ),
    _rule(
        "COL-4",
        "(a)(4)(B)(i) and (ii)",
        "With no NBB a market buy starts at one collar, whatever is offered. With no NBO a market "
        "sell is rejected.",
        summary="With no bid, a market buy starts at one collar; with no offer, a market sell is "
        "refused.",
    ),
    _rule(
        "COL-5",
        "(a)(4)(C)",
        "If no other order is collared on its side, a marketable limit order's collar execution "
        "price is the NBO.",
        summary="A limit order that could trade at once is collared at the best opposite price.",
    ),
    _rule(
        "COL-6",
        "(a)(4)(D)",
        "A collared order trades and routes within the Collar Range, which reaches one collar "
        "past its collar execution price, but never past its limit. It remains eligible in that "
        "range while it is displayed.",
        "An order that arrives inside the range trades with it at the arriving order's price, but "
        "never ahead of an order with priority that already rests inside the range.",
        summary="A collared order may trade up to one collar past its current price, and no "
        "further.",
    ),
    _rule(
        "COL-7",
        "(a)(5)",
        "A collared order that does not trade is displayed at its collar execution price, and "
        "otherwise at its last execution price. But with contra interest within a collar of that, "
        "it is displayed at the higher of its collar execution price and its best execution that "
        "is a full collar from that interest. The display becomes its collar execution price.",
        "COL-6 and COL-7 run again only after a move under COL-9 to COL-11, with the collar that "
        "held before it. Orders that are collared together share one display.",
        summary="What is left of a collared order is displayed at its collar price, or near its "
        "last trade.",
    ),
    _rule(
        "COL-8",
        "(a)(5)",
        "A collared order is displayed on the tick grid.",
        "It is rounded to the less aggressive tick, but each step moves it at least one.",
        summary="A collared order is displayed on the tick grid.",
    ),
    _rule(
        "COL-9",
        "(a)(6)(A)",
        "A better NBB becomes a collared order's new collar execution price, if it comes from "
        "another market, from a quote here, or from a limit order within one collar. Its own "
        "display is not one.",
        summary="A better price has appeared on the collared order's own side, so the order joins "
        "it.",
    ),
    _rule(
        "COL-10",
        "(a)(4)(A) and (a)(6)(B)",
        "A later market or marketable limit order joins a collared one. If that is a limit order "
        "more than one collar above the display, both move up by one collar as it arrives.",
        summary="A later order joins the collared one, and both move up a collar if its limit is "
        "far enough.",
    ),
    _rule(
        "COL-11",
        "(a)(6)(C)",
        "After a second with no better price on its side (COL-9) and no trade of its own, a "
        "collared order moves one collar past its displayed price.",
        "The second starts afresh after a halt. An order that has stepped `max-steps` times with "
        "no trade is cancelled, so that none walks toward a stray price for ever.",
        summary="A second has passed with no trade and no better price, so the order moves one "
        "more collar.",
    ),
    _rule(
        "COL-12",
        "(a)(6)(C) and (a)(7)",
        "A limit order that reaches its limit rests there, and is no longer collared. A market "
        "sell that reaches zero rests at the smallest tick.",
        summary="A collared order that can go no further rests there as an ordinary order.",
    ),
    _rule(
        "COL-13",
        "(a)(4)(E)",
        "A collared market order that has exhausted its range is cancelled if there is no "
        "Available Interest: a quote here, or interest on another market. An ordinary order here "
        "is neither.",
        "Any market maker's displayed order is a quote, and a setting lets every displayed order "
        "count. A buy needs an offer, and a sell a bid or an offer; collared orders do not count. "
        "One that cannot route is cancelled rather than lock an away quote.",
        summary="A collared market order is cancelled when no quote, here or away, gives it a "
        "price to go by.",
    ),
    _rule(
        "COL-14",
        "(a)(8)",
        "At each price a collared order has the usual priority.",
        summary="A collared order has the usual priority at its price.",
    ),
)
