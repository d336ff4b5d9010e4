"""The seeded order flow that every engine is given."""

import random
from collections.abc import Iterator
from typing import NamedTuple

import venuekit as vk

SERIES = "XYZ"


class Message(NamedTuple):
    """An order, or with no size the cancel of one. Prices are in cents."""

    id: str
    buy: bool
    qty: int
    cents: int


def messages(count: int, seed: int = 1, most_live: int | None = None) -> Iterator[Message]:
    """55% passive adds near a drifting midpoint, 35% cancels of live orders, 10% marketable.

    With `most_live`, an add becomes a cancel while that many orders rest, so the book is steady.
    """
    rng, venue = random.Random(seed), vk.Venue.of()
    venue.apply(vk.ListSeries(SERIES))
    book, live = venue.exchange.books[SERIES], venue.exchange.orders
    ids: list[str] = []
    midpoint = 10_000
    for number in range(count):
        if rng.random() < 0.01:
            midpoint += rng.choice((-1, 1))
        roll, side = rng.random(), rng.choice(list(vk.Side))
        if live and (roll < 0.35 or (roll < 0.9 and len(live) >= (most_live or count))):
            id = _pop_any(ids, rng)
            while id not in live:
                id = _pop_any(ids, rng)
            venue.apply(vk.Cancel(id))
            yield Message(id, False, 0, 0)
            continue
        best = book.sides[-side].best
        contra = midpoint + side if best is None else best // vk.CENT
        if roll < 0.9:
            cents = side * min(side * midpoint - rng.randint(1, 20), side * contra - 1)
        else:
            cents = contra + side * rng.randint(0, 2)
        message = Message(f"o{number}", side is vk.Side.BUY, rng.randint(1, 100), cents)
        venue.apply(vk.NewOrder(message.id, SERIES, side, message.qty, cents * vk.CENT))
        ids.append(message.id)
        yield message


def _pop_any(ids: list[str], rng: random.Random) -> str:
    index = rng.randrange(len(ids))
    ids[index], ids[-1] = ids[-1], ids[index]
    return ids.pop()


def command(message: Message) -> vk.Command:
    id, buy, qty, cents = message
    side = vk.Side.BUY if buy else vk.Side.SELL
    return vk.NewOrder(id, SERIES, side, qty, cents * vk.CENT) if qty else vk.Cancel(id)
