"""Finding a series, and its ladder as the operator sees it."""

import re
from collections.abc import Iterable
from decimal import Decimal
from itertools import islice
from typing import Any

import venuekit as vk

MOST_FOUND = 50
MOST_WORDS = 6
MOST_ORDERS = 60  # on one side of a book

_NUMBER = re.compile(r"[0-9]{1,5}(\.[0-9]{1,3})?")
_RIGHTS = {"C": "C", "CALL": "C", "CALLS": "C", "P": "P", "PUT": "P", "PUTS": "P"}


def find_series(venue: vk.Venue, words: str) -> dict[str, Any]:
    """Those that fit every word: a strike, `call` or `put`, or any part of the symbol."""
    symbols = list(venue.exchange.books)
    for word in words.upper().split()[:MOST_WORDS]:
        symbols = _fitting(symbols, word)
    return {"series": symbols[:MOST_FOUND], "count": len(symbols)}


def _fitting(symbols: list[str], word: str) -> list[str]:
    """An option's symbol ends in C or P, and then its strike in eight digits of thousandths."""
    options = []
    if word in _RIGHTS:
        right = _RIGHTS[word]
        options = [each for each in symbols if each[-9:-8] == right and each[-8:].isdigit()]
    elif _NUMBER.fullmatch(word):
        strike = f"{int(Decimal(word) * 1000):08}"
        options = [each for each in symbols if each.endswith(strike)]
    return options or [each for each in symbols if word in each]


def ladder(venue: vk.Venue, series: str | None) -> dict[str, Any] | None:
    """Of this series, or else of the first that is listed."""
    books = venue.exchange.books
    if (book := books.get(series or "") or next(iter(books.values()), None)) is None:
        return None
    away: Any = getattr(venue.plugins.get("linkage"), "quotes", lambda book, side: [])
    levels: dict[vk.Price, dict[str, list[dict[str, Any]]]] = {}

    def place(price: vk.Price, side: vk.Side, entry: dict[str, Any]) -> None:
        level = levels.setdefault(price, {"bids": [], "offers": []})
        level["bids" if side is vk.Side.BUY else "offers"].append(entry)

    for side in vk.Side:
        for order in islice(book.sides[side], MOST_ORDERS):
            assert order.price is not None
            place(order.price, side, _resting(order))
        for quote in away(book, side)[:MOST_ORDERS]:
            place(quote.price, side, {"id": quote.market, "qty": quote.qty, "marks": ["away"]})
    return {
        "series": book.symbol,
        "state": book.state.value,
        "last": None if book.last is None else vk.format_price(book.last),
        "levels": [
            {"price": vk.format_price(price), **levels[price]}
            for price in sorted(levels, reverse=True)
        ],
        "held": [_entry(order, [], [_limit(order)]) for order in islice(book.held, MOST_ORDERS)],
        "cut": _overflows(book.held) or any(map(_overflows, book.sides.values())),
    }


def _overflows(orders: Iterable[vk.Order]) -> bool:
    return any(True for _ in islice(orders, MOST_ORDERS, None))


def _limit(order: vk.Order) -> str:
    return "market" if order.limit is None else f"limit {vk.format_price(order.limit)}"


def _resting(order: vk.Order) -> dict[str, Any]:
    marks, notes = [], []
    if order.price != order.limit:
        notes.append(_limit(order))
    if order.display_price is not None and order.display_price != order.price:
        notes.append(f"shown at {vk.format_price(order.display_price)}")
    if notes:
        marks.append("repriced")
    if order.shown < order.open:
        marks.append("hidden")
        notes.append(f"shows {order.shown}" if order.shown else "hidden")
    return _entry(order, marks, notes)


def _entry(order: vk.Order, marks: list[str], notes: list[str]) -> dict[str, Any]:
    side = "buy" if order.side is vk.Side.BUY else "sell"
    return {"id": order.id, "qty": order.open, "marks": [side, *marks], "note": ", ".join(notes)}
