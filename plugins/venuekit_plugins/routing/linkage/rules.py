"""The order-protection rules."""

import venuekit as vk

RULES = (
    vk.Rule(
        "LINK-1",
        vk.Source.FILING,
        "EDGX Rule 27.2",
        "Neither party to a trade gets a price worse than an away market quotes.",
        "An undisplayed order that is ranked through the national best price trades at that price. "
        "An AIM auction is judged by the NBBO at its start, unless it is `iso` or `sweep`.",
        summary="No order trades here at a worse price than another exchange quotes.",
    ),
    vk.Rule(
        "LINK-2",
        vk.Source.FILING,
        "EDGX Rule 27.3",
        "An order is never put on display at a price that locks or crosses an away quote.",
        "If no plugin reprices it, it is cancelled.",
        summary="No order is displayed at a price that meets or passes another exchange's "
        "opposite quote.",
    ),
    vk.Rule(
        "LINK-3",
        vk.Source.ASSUMED,
        "",
        "An intermarket sweep order may trade through away quotes, which its sender has already "
        "taken. It is not routed.",
        summary="An intermarket sweep order may trade past other exchanges' quotes, and is not "
        "routed.",
    ),
    vk.Rule(
        "LINK-4",
        vk.Source.FILING,
        "EDGX Rule 21.1(d)(7)",
        "A book-only order is not routed.",
        summary="A book-only order is never sent to another exchange.",
    ),
    vk.Rule(
        "LINK-5",
        vk.Source.ASSUMED,
        "",
        "An order that is already displayed stays where it is when an away quote locks or crosses "
        "it. For as long as the NBBO is crossed, trades through away quotes are allowed.",
        summary="While the national bid is above the national offer, a trade may pass other "
        "exchanges' quotes.",
    ),
)
