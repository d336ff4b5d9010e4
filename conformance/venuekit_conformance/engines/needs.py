"""What a command asks of an engine beyond matching limit orders: the names in its `lacks`."""

from collections.abc import Iterable, Iterator

import venuekit as vk
from venuekit.kernel.book import normalise_symbol
from venuekit.script.cases import Line

BOOK = "book"
STATES = "states"

LACKS = (
    "market-orders", "ticks", "size-checks", STATES, "listing", "replace", "keep-place", BOOK,
    "id-checks", "support-checks",
)  # fmt: skip

_CHECKS = {
    "bad-price": "ticks",
    "bad-quantity": "size-checks",
    "bad-series": "listing",
    "duplicate-series": "listing",
    "unknown-series": "listing",
    "duplicate-id": "id-checks",
    "unsupported": "support-checks",
}


def of_command(command: vk.Command, venue: vk.Venue) -> Iterator[str]:
    """What can be told before the venue has had the command."""
    if hasattr(command, "qty") and getattr(command, "price", 0) is None:
        yield "market-orders"
    if isinstance(command, vk.SetState):
        yield STATES
    if isinstance(command, vk.ListSeries) and command.state is not vk.State.OPEN:
        yield STATES
    for name in "symbol", "series":
        symbol = getattr(command, name, None)
        if isinstance(symbol, str) and symbol != normalise_symbol(symbol):
            yield "listing"
    if isinstance(command, vk.Replace):
        yield "replace"
        if _place_matters(command, venue.exchange.orders.get(command.id)):
            yield "keep-place"


def of_events(events: Iterable[vk.Event]) -> Iterator[str]:
    """The checks that the venue made."""
    for event in events:
        if isinstance(event, vk.Rejected) and event.reason in _CHECKS:
            yield _CHECKS[event.reason]


def of_expected(lines: Iterable[Line]) -> Iterator[str]:
    """The checks that a case expects."""
    for words in (line.words for line in lines):
        if words[0].lower() == "rejected" and len(words) > 2 and words[2].lower() in _CHECKS:
            yield _CHECKS[words[2].lower()]


def _place_matters(replace: vk.Replace, order: vk.Order | None) -> bool:
    """Is the order made smaller, where entering it afresh would come to something else?"""
    if order is None or replace.price != order.limit:
        return False
    if not 0 < replace.qty - order.filled < order.open:
        return False
    if order.book.state is not vk.State.OPEN or order.instructions or order.price != order.limit:
        return True
    beside = (other for other in order.book.sides[order.side] if other.price == order.price)
    return any(other.stamp > order.stamp for other in beside)
