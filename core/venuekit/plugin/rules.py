"""How a rule is declared, and the kernel's own rules and reason codes."""

import re
from enum import StrEnum

from attrs import field, frozen


class Source(StrEnum):
    FILING = "filing"  # stated in an SEC rule filing
    SPECIFICATION = "specification"  # from an exchange's technical specification or product page
    ASSUMED = "assumed"  # the published text is silent, so this is venuekit's reading


@frozen
class Rule:
    """A numbered rule. `assumed` holds any clauses that its source does not state.

    `summary` is the plain sentence that explains an event: by default, the first of `text`.
    """

    id: str
    source: Source
    citation: str
    text: str
    assumed: str = ""
    summary: str = field()

    @summary.default
    def _first_sentence(self) -> str:
        return re.split(r"(?<=[.!?])\s+(?=[A-Z`])", self.text.strip())[0].replace("`", "")

    @property
    def authority(self) -> str:
        """The citation, saying plainly how much of the rule is assumed."""
        if self.source is Source.ASSUMED:
            return f"assumed; see {self.citation}" if self.citation else "assumed"
        return f"{self.citation}; partly assumed" if self.assumed else self.citation


KERNEL = "kernel"

KERNEL_RULES = (
    Rule(
        "BOOK-1",
        Source.ASSUMED,
        "",
        "Resting orders trade by price, then tier, then time, each at its own ranked price.",
        summary="The best price trades first and, at one price, the oldest displayed order.",
    ),
    Rule(
        "BOOK-2",
        Source.ASSUMED,
        "",
        "An order that is partly filled keeps its place.",
        summary="An order that is partly filled keeps its place in the queue.",
    ),
    Rule(
        "BOOK-3",
        Source.SPECIFICATION,
        "Cboe Options BOE specification 2.10.11",
        "A replace keeps the order's place only if it lowers the size and leaves the price; "
        "otherwise the order arrives anew. A total no greater than what has filled cancels it. "
        "If the replace is rejected, the order stands as it was.",
        "An order that arrives anew trades as it would after a cancel: whatever the old order held "
        "back moves first. If it then fails a check, it is cancelled.",
        summary="A replaced order keeps its place only if it is made smaller at the same price.",
    ),
    Rule(
        "BOOK-4",
        Source.FILING,
        "SR-CboeEDGX-2019-017, note 14",
        "The unfilled part of a market order is cancelled, unless a plugin holds it.",
        summary="The part of a market order that cannot trade is cancelled.",
    ),
    Rule(
        "BOOK-5",
        Source.SPECIFICATION,
        "Cboe product specifications, minimum increments",
        "Standard ticks are 0.05 under 3.00 and 0.10 from 3.00; penny ticks are 0.01 and 0.05. "
        "An off-grid price is rejected, not rounded, and a step of one tick follows the grid.",
        summary="A price must be on the series' tick grid.",
    ),
    Rule(
        "BOOK-6",
        Source.SPECIFICATION,
        "Cboe Options BOE specification 2.10.11",
        "An id that is already live, and an unknown id or series, are rejected.",
        "So is a size under 1. Once an order finishes, its id is free and its timers are gone.",
        summary="An order needs a free id, a listed series and a size of at least 1.",
    ),
    Rule(
        "BOOK-7",
        Source.FILING,
        "EDGX Rule 21.1(d)(4)(A)",
        "Only displayed quantity counts toward the best bid and offer.",
        summary="The best bid and offer count only displayed quantity.",
    ),
    Rule(
        "BOOK-8",
        Source.ASSUMED,
        "",
        "A series that is not open does not trade. It accepts cancels and smaller sizes, and "
        "rejects new orders unless a plugin queues them. Likewise it cancels an order that comes "
        "back from another market or an auction.",
        summary="Nothing trades in a series that is not open.",
    ),
)

KERNEL_REASONS = {
    "bad-capacity": "The capacity is not one of the five that venuekit knows.",
    "bad-duration": "A wait is negative or not a whole number of nanoseconds.",
    "bad-instruction": "An instruction's value is not valid for it.",
    "bad-price": "The price is off the series' tick grid, or out of range.",
    "bad-quantity": "The size is under 1, or over the limit.",
    "bad-series": "The series' terms are not valid.",
    "bad-side": "The side is not a `Side`.",
    "closed": "The series is closed.",
    "disabled": "The venue has switched this order type or command off here.",
    "duplicate-id": "A live order already has this id.",
    "duplicate-series": "The symbol is already listed.",
    "halted": "The series is halted.",
    "not-carried": "The venue was rebuilt under new rules, and could not keep this order.",
    "preopen": "The series has not opened yet.",
    "requested": "The order's owner cancelled it.",
    "unfilled": "The order could not trade at once, and may not rest.",
    "unknown-order": "No live order has this id.",
    "unknown-series": "No such series is listed.",
    "unsupported": "No plugin of this venue handles the instruction or command.",
}
