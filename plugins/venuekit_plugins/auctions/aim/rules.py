"""The AIM rules. They are written for an agency order to buy, and a sell mirrors them."""

import venuekit as vk


def _rule(id: str, paragraph: str, text: str, assumed: str = "", *, summary: str) -> vk.Rule:
    citation = f"EDGX Rule 21.19{paragraph}"
    return vk.Rule(id, vk.Source.FILING, citation, text, assumed, summary)


RULES = (
    _rule(
        "AIM-1",
        "(a) and (c)(4)",
        "An agency order of any size is stopped in full by an initiating order of one or more "
        "parts, at a price in cents. Neither is post-only, and no solicited part is for a market "
        "maker registered in the series. It cannot be changed or cancelled.",
        "Registered means appointed in the class. Parts share the initiator's fills by size, and "
        "each may have its own firm and capacity.",
        summary="An agency order, guaranteed in full at its stop price, is auctioned for a better "
        "price.",
    ),
    _rule(
        "AIM-2",
        "(a)(6)",
        "The pair is rejected while the NBBO is crossed, unless it is `iso` or `sweep`.",
        summary="An auction may not start while the national bid is above the national offer.",
    ),
    _rule(
        "AIM-3",
        "(b)(1)",
        "The stop price is no higher than the NBO, unless `iso` or `sweep`. A `sweep` clears only "
        "that side, so its stop price is never lower than the NBB. For fewer than 50 contracts, "
        "or 500 minis, in a market a cent wide, the stop price is at least a cent under the NBO: "
        "that binds a `sweep`, and is not checked for an `iso`.",
        "Nor is an ordinary pair's stop price lower than the NBB. The NBBO is the one at the "
        "start, whatever other markets quote later.",
        summary="The stop price must be within the national best bid and offer.",
    ),
    _rule(
        "AIM-4",
        "(b)(2)",
        "The stop price is at least a cent above this venue's best bid. Where customer priority "
        "applies, a customer's agency order may equal a bid that is not a customer's.",
        summary="The stop price must improve on this venue's best price on the agency order's "
        "side.",
    ),
    _rule(
        "AIM-5",
        "(b)(3)",
        "As a `sweep` starts, the venue routes to every better away quote and takes the better "
        "orders here, and those fills count toward the agency order. Two customers may be paired "
        "as `iso`, but not as `sweep`.",
        "Quantity that comes back unfilled after the end trades with the initiator at the stop "
        "price, unless the series has stopped trading; then it is cancelled.",
        summary="A sweep takes the better prices here and on other exchanges as its auction "
        "starts.",
    ),
    vk.Rule(
        "AIM-6",
        vk.Source.SPECIFICATION,
        "Cboe Options Auction Feed specification 1.1.1",
        "The auction runs for 100 ms by default.",
        "It runs for a second at most. Auctions for 50 contracts or more may overlap, and end in "
        "order; a smaller one is rejected while another runs in the series.",
        summary="An auction runs for a set period, and only large ones may overlap.",
    ),
    _rule(
        "AIM-7",
        "(c)(5) and (e)(6)",
        "A response is hidden, names its auction, may be changed or cancelled, and is not IOC or "
        "FOK. One on the wrong side or in the wrong increment is rejected. A firm's responses at "
        "a price are added up, and capped at the agency order's size. Those left are cancelled "
        "at the end, and not before.",
        summary="A response is hidden, and lasts only as long as its auction.",
    ),
    _rule(
        "AIM-8",
        "(c)(5)(B)",
        "A response is priced no lower than the initial NBB, nor than a cent above a customer's "
        "bid at this venue's best price, unless the auction is `iso` or `sweep`.",
        "The customer's bid is the one that stands at the end. Undisplayed prices are capped too.",
        summary="A response trades at no better a price than the far side of the starting market.",
    ),
    _rule(
        "AIM-9",
        "(d)",
        "A customer's order on the agency side, at or above the stop price, ends the auction "
        "early.",
        "So does any order there that would rest above the stop price, and so does the close. A "
        "halt ends it with no trade, and cancels both orders.",
        summary="A better order on the agency side, a halt or the close ends an auction early.",
    ),
    _rule(
        "AIM-10",
        "(e)(2) and (3)",
        "At each price better than the final one the sequence is: displayed interest and "
        "responses; any auto-match; reserve; and all-or-none orders that fit. Customers go first "
        "in the last two.",
        "The first group goes customers, then Priority Orders, then the others pro rata. Priority "
        "Orders are those of firms that were displayed at the initial NBO, up to that size at "
        "each price as good as it. Without `auto-match` the final price is the stop price.",
        summary="Prices better than the auction's final price fill first, with customers ahead at "
        "each.",
    ),
    _rule(
        "AIM-11",
        "(e)(1), as SR-CboeEDGX-2019-017 sets it out",
        "At the final price the sequence is: customers; the initiator, for 50% of what is left "
        "against one other firm or 40% against more, rounded down but at least one contract; "
        "Priority Orders; all others; and the initiator for the rest. Reserve does not trade "
        "there, and all-or-none orders never trade at the stop price.",
        "The firms counted are those with interest there that is not a customer's, other than the "
        "pair's own.",
        summary="At the auction's final price, customers fill first, then the initiator's share, "
        "then others.",
    ),
    vk.Rule(
        "AIM-12",
        vk.Source.ASSUMED,
        "EDGX Rule 21.19(e)(3)",
        "With `auto-match` the initiator takes as much as all the others, at each price better "
        "than the final one. The final price is the first at which that would complete the order. "
        "Reserve is counted; all-or-none orders are not, as the filing says. It may have a limit.",
        summary="With auto-match, the initiator matches what all the others offer at each better "
        "price.",
    ),
    _rule(
        "AIM-13",
        "(e)(5)",
        "With `last-priority` the initiator comes after everything at the stop price, reserve "
        "included, except all-or-none orders. It cannot be combined with `auto-match`.",
        summary="With last priority, the initiator fills only what nobody else takes at the stop "
        "price.",
    ),
    _rule(
        "AIM-14",
        "(f)",
        "Two customers cross at once, with no auction, at or within the NBBO. Both are cancelled "
        "if a customer rests at that price on either side.",
        "They are also cancelled if they would trade through a resting order that is no larger, "
        "such as an all-or-none order.",
        summary="Two customers' orders cross at once, unless another customer rests at that price.",
    ),
)

REASONS = {
    "aim-appointed-contra": "A solicited order is for a market maker appointed in the class.",
    "aim-contra-size": "The initiating order's parts do not add up to the agency order's size.",
    "aim-crossed-market": "The NBBO is crossed.",
    "aim-customer-sweep": "Two customers may not be paired as a sweep.",
    "aim-in-progress": "An order in an AIM auction cannot be changed or cancelled.",
    "aim-instruction": "An AIM order has an instruction, or a pair of them, that it may not.",
    "aim-no-improvement": "A small order in a market a cent wide must improve on it by a cent.",
    "aim-outside-nbbo": "The stop price is outside the NBBO.",
    "aim-overlap": "A small auction may not start while another runs in the series.",
    "aim-same-side": "The stop price does not improve on this venue's best price on its own side.",
    "customer-resting": "A customer rests at the price of the customer cross.",
    "order-passed": "The cross would trade through a resting order that it could fill.",
    "same-side-order": "The auction ended early because of an order on the agency side.",
}
