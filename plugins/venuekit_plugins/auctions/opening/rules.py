"""The rules of the opening."""

import venuekit as vk

RULES = (
    vk.Rule(
        "OPEN-1",
        vk.Source.FILING,
        "EDGX Rule 21.7",
        "Orders queue until the series opens. The opening is a single cross at a valid price, in "
        "the usual priority.",
        "Market orders go first, and post-only orders take part. What is left is then processed in "
        "order of arrival. Immediate orders do not queue.",
        summary="Orders wait until the series opens, and then cross at a single price.",
    ),
    vk.Rule(
        "OPEN-2",
        vk.Source.FILING,
        "EDGX Rule 21.7(a)",
        "All-or-none orders queue but take no part in the cross. They are processed afterwards.",
        "They come after all the other queued orders.",
        summary="An all-or-none order waits for the opening, and is processed after the cross.",
    ),
    vk.Rule(
        "OPEN-3",
        vk.Source.ASSUMED,
        "",
        "The price is the midpoint of the away quotes, rounded down to a tick; failing that the "
        "last trade, and then the previous close, kept within any away quote. With no price or "
        "nothing to cross, the series simply opens. A halted series reopens in the same way.",
        summary="The opening price is the midpoint of the away quotes or, failing that, the last "
        "known price.",
    ),
    vk.Rule(
        "OPEN-4",
        vk.Source.SPECIFICATION,
        "Xetra market model, release 14, section 13.1.1",
        'With `price = "most-volume"`, the price is the one at which most trades. Of several, it '
        "is the one that leaves the least surplus; and then the highest if the surplus is bids, or "
        "the lowest if it is offers. Market orders fill first, and the others by price and the "
        "usual priority.",
        "Any tie that remains goes to the price nearest that of OPEN-3 or, if there is none, the "
        "middle of the tie, rounded down. Every tick counts, but none outside uncrossed away "
        "quotes, nor beyond the furthest of the limits, those quotes and the price of OPEN-3. "
        "Reserve counts in full, and a resting order at its ranked price. The price stands if "
        "trade prevention then takes orders out. A strategy has no cross.",
        summary="The opening price is the one at which the most contracts trade.",
    ),
    vk.Rule(
        "OPEN-5",
        vk.Source.FILING,
        "Cboe Options Rule 6.2(c)(i)(B)",
        'With `all-or-none = "join"`, all-or-none orders take part in the opening, as on Cboe '
        "Options in classes that open with the Hybrid Agency Liaison (HAL).",
        "Each stands last at its own price, and is passed over unless it fills whole, from one "
        "order or several. It counts toward OPEN-4 only at prices where it fills. One that is "
        "passed over, or whose fill is interrupted by trade prevention, is processed as in OPEN-2. "
        "The search is bounded: it tries the 32 likeliest prices with them and the 32 without, "
        "and they all sit out if 32 passes find no quantity that both sides can make up. Nothing "
        "is exposed.",
        summary="An all-or-none order joins the opening, last at its price, if it can fill whole.",
    ),
)
