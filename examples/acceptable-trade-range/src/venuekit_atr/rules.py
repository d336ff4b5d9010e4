"""What the filing says of Nasdaq's rule, and what had to be assumed."""

import venuekit as vk

_NOTE = "SR-NYSEAMER-2019-30, note 53, on NOM and BX Chapter VI, Section 18(b)(1)"

RULES = (
    vk.Rule(
        "ATR-1",
        vk.Source.FILING,
        _NOTE,
        "An order or quote does not execute, even in part, beyond its acceptable trade range.",
        assumed="The range ends `width` past the reference price: the national best price on the "
        "other side when the order is first matched. With no such price it has no range. Nor has "
        "a post-only or complex order, or one that is queued for the opening or auctioned in AIM.",
    ),
    vk.Rule(
        "ATR-2",
        vk.Source.FILING,
        _NOTE,
        "An order that reaches the edge of its range posts for up to a second, and then gets a "
        "new range.",
        assumed="It posts at the last tick inside the range, and the old edge is the new reference "
        "price. A market order posts only while the other side shows a price.",
    ),
    vk.Rule(
        "ATR-3",
        vk.Source.ASSUMED,
        "",
        "An order is cancelled, and does not post, if it is undisplayed, may not be repriced, "
        "would lock or cross the NBBO, or has already paused `max-pauses` times. A halt or the "
        "close cancels any order whose limit is beyond its range.",
    ),
)
