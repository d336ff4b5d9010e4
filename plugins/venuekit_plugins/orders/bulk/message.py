"""The `bulk` command, and how it is written."""

from collections.abc import Mapping, Sequence
from typing import Any

from attrs import define, field

import venuekit as vk
from venuekit import kinds


@define
class Quote:
    """A firm's bid and offer in one series. None, or a size of 0, pulls that side."""

    series: str
    bid: vk.Interest | None
    offer: vk.Interest | None


@define
class Bulk(vk.Command):
    """With no `capacity`, an entry is a market maker's where the firm is appointed."""

    id: str
    quotes: Sequence[Quote]
    firm: str | None = None
    capacity: str | None = None
    instructions: Mapping[str, Any] = field(factory=dict)


def _read(words: kinds.Words) -> list[Quote]:
    quotes = [Quote(kinds.SERIES.read(words), *kinds.QUOTE.read(words))]
    while words.comma():
        quotes.append(Quote(kinds.SERIES.read(words), *kinds.QUOTE.read(words)))
    return quotes


def _write(quotes: Sequence[Quote]) -> str:
    return ", ".join(
        f"{kinds.SERIES.write(quote.series)} {kinds.QUOTE.write((quote.bid, quote.offer))}"
        for quote in quotes
    )


def _draw(dice: kinds.Dice) -> list[Quote]:
    books = dict.fromkeys([dice.book, dice.random.choice(dice.books)])
    return [Quote(book.symbol, *kinds.draw_quote(dice, book)) for book in books]


FORM = vk.Form(
    "bulk",
    Bulk,
    "Enter, change or pull a firm's bids and offers. Their ids are `FIRM.SERIES.bid` and `.offer`.",
    {
        "id": kinds.NEW_ID,
        "quotes": kinds.Phrase("SERIES QTY@BID x QTY@OFFER, ...", _read, _write, _draw),
    },
    (vk.Option("firm", kinds.FIRM), vk.Option("capacity", kinds.CAPACITY)),
    weight=4,
    favours=("post-only", "book-only", "firm"),
)
