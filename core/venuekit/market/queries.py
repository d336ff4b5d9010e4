"""Commands that only look, and their events."""

from attrs import define

from venuekit.kernel.book import Book, Ladder
from venuekit.kernel.commands import Command
from venuekit.kernel.events import Event
from venuekit.kernel.prices import Price, Side


@define
class ShowBook(Command):
    series: str | None = None


@define
class ShowBbo(Command):
    series: str | None = None


@define
class Interest:
    """One side of a quote: a size at a price."""

    qty: int
    price: Price


@define
class Entry:
    id: str
    side: Side
    qty: int
    price: Price
    shown: int
    display_price: Price | None = None


@define
class BookShown(Event):
    """The resting orders: bids, then offers, each by price, tier and time."""

    series: str
    orders: list[Entry]


@define
class BboShown(Event):
    series: str
    bid: Interest | None
    offer: Interest | None


def show_book(book: Book, time: int) -> BookShown:
    entries = [
        Entry(
            o.id,
            side,
            o.open,
            o.price,
            o.shown,
            None if o.display_price == o.price else o.display_price,
        )
        for side in Side
        for o in book.sides[side]
        if o.price is not None
    ]
    return BookShown(time, book.symbol, entries)


def best(ladder: Ladder) -> Interest | None:
    """The best displayed price on one side of a book, and the size displayed there."""
    top = ladder.top
    return None if top is None else Interest(sum(order.shown for order in ladder.at_top()), top)


def show_bbo(book: Book, time: int) -> BboShown:
    bid, offer = (best(book.sides[side]) for side in Side)
    return BboShown(time, book.symbol, bid, offer, rules=("BOOK-7",))
