"""Kinds of value. One declaration gives a value's syntax, help, checking and random examples."""

import re
from collections.abc import Callable, Mapping
from functools import lru_cache
from random import Random
from typing import Any, Protocol

from attrs import frozen

from venuekit.kernel.book import Book
from venuekit.kernel.prices import Price, Side
from venuekit.market.listing import Capacity
from venuekit.market.queries import Interest
from venuekit.script.words import Words, read_name, write_name
from venuekit.text import numbers
from venuekit.text.errors import InputError, quoted, unknown

_THEN_COMMA = re.compile(r"([^,]*)(,(?:\D.*)?)")  # but not a decimal comma
_REMEMBERED = 4096  # a flow has few symbols, sizes and prices, and repeats them


class Dice(Protocol):
    """What a kind can draw on to make a plausible random value for a running venue."""

    random: Random
    book: Book  # the series that the command is about
    side: Side
    size: int  # the quantity in its terms

    @property
    def now(self) -> int: ...
    @property
    def books(self) -> list[Book]: ...
    def price(self, book: Book | None = None, side: Side | None = None) -> Price: ...
    def qty(self) -> int: ...
    def new_id(self) -> str: ...
    def live_id(self, *, held: bool = False) -> str: ...
    def firm(self) -> str: ...


@frozen
class Kind:
    """A value that is written as one word. `parse` raises `InputError` for a bad one."""

    hint: str
    parse: Callable[[str], Any]
    write: Callable[[Any], str]
    draw: Callable[[Dice], Any]

    def read(self, words: Words) -> Any:
        return self.parse(words.take(self.hint))

    def accepts(self, value: object) -> bool:
        try:
            return bool(self.parse(self.write(value)) == value)
        except (ValueError, TypeError, LookupError, AttributeError):
            return False


@frozen
class Phrase:
    """A value that is written as several words."""

    hint: str
    read: Callable[[Words], Any]
    write: Callable[[Any], str]
    draw: Callable[[Dice], Any]


def choice(*words: str, **more: Any) -> Kind:
    """One of these words, which stand for themselves; a keyword stands for its value."""
    values: Mapping[str, Any] = {str(word): word for word in words} | more
    names = {value: name for name, value in values.items()}

    def parse(word: str) -> Any:
        if word.lower() not in values:
            raise unknown("value", word, values)
        return values[word.lower()]

    return Kind("|".join(values), parse, names.__getitem__, lambda d: d.random.choice([*names]))


@lru_cache(maxsize=_REMEMBERED)
def _symbol(word: str) -> str:
    return read_name(word).upper()


def _read_terms(words: Words) -> tuple[int, Price | None]:
    word = words.joined("QTY@PRICE", "@")
    if "," in word and (listed := _THEN_COMMA.fullmatch(word)):
        word = listed[1]
        words.put_back(listed[2])
    return _parse_terms(word)


@lru_cache(maxsize=_REMEMBERED)
def _parse_terms(word: str) -> tuple[int, Price | None]:
    qty, at, price = word.partition("@")
    if not at:
        raise InputError(f"{quoted(word)} is not a size at a price; write it like 5@1.10")
    if price[:1].isalpha() and price.lower() not in ("market", "nan", "inf", "infinity"):
        raise unknown("price", price, ["market"])
    return numbers.quantity(qty), None if price.lower() == "market" else numbers.price(price)


@lru_cache(maxsize=_REMEMBERED, typed=True)
def write_terms(qty: int, price: Price | None) -> str:
    return f"{qty}@{'market' if price is None else numbers.format_price(price)}"


def _read_interest(words: Words) -> Interest | None:
    word = words.joined("a side of the quote", "@")
    if word == "-" or word.startswith("-,"):
        if word != "-":
            words.put_back(word[1:])
        return None
    words.put_back(word)
    qty, price = _read_terms(words)
    if price is None:
        raise InputError("a quote needs a price; for an empty side write -")
    return Interest(qty, price)


def read_by(words: Words) -> None:
    """Read the `x` that stands between a bid and an offer."""
    if (word := words.joined("the x between bid and offer", "@")).lower() != "x":
        raise InputError(f"expected x between the bid and the offer, not {quoted(word)}")


def _read_quote(words: Words) -> tuple[Interest | None, Interest | None]:
    bid = _read_interest(words)
    read_by(words)
    return bid, _read_interest(words)


def _write_quote(quote: tuple[Interest | None, Interest | None]) -> str:
    return " x ".join("-" if side is None else write_terms(side.qty, side.price) for side in quote)


def draw_quote(dice: Dice, book: Book | None = None) -> tuple[Interest | None, Interest | None]:
    prices = sorted(dice.price(book, side) for side in Side)
    bid, offer = (None if dice.random.random() < 0.1 else Interest(dice.qty(), p) for p in prices)
    return bid, offer


def _draw_duration(dice: Dice) -> int:
    return (
        dice.random.choice([1, 5, 20, 50, 50, 100, 100, 1000, 1000, 20_000])
        * numbers.SECOND
        // 1000
    )


_write_duration = lru_cache(maxsize=_REMEMBERED, typed=True)(numbers.format_duration)

FLAG = Kind("", lambda word: True, lambda value: "", lambda dice: True)
NEW_ID = Kind("ID", read_name, write_name, lambda dice: dice.new_id())
LIVE_ID = Kind("ID", read_name, write_name, lambda dice: dice.live_id())
FIRM = Kind("FIRM", read_name, write_name, lambda dice: dice.firm())
SERIES = Kind("SERIES", _symbol, write_name, lambda dice: dice.book.symbol)
CLASS = Kind("CLASS", _symbol, write_name, lambda dice: dice.book.option_class)
QUANTITY = Kind("N", numbers.quantity, str, lambda dice: dice.qty())
PRICE = Kind("PRICE", numbers.price, numbers.format_price, lambda dice: dice.price())
DURATION = Kind("DURATION", numbers.duration, _write_duration, _draw_duration)
SIDE = Kind(
    "buy|sell",
    choice(buy=Side.BUY, sell=Side.SELL).parse,
    lambda s: Side(s).name.lower(),
    lambda d: d.side,
)
CAPACITY = choice(*map(str, Capacity))
TERMS = Phrase(
    "QTY@PRICE",
    _read_terms,
    lambda terms: write_terms(*terms),
    lambda dice: (dice.size, None if dice.random.random() < 0.06 else dice.price()),
)
QUOTE = Phrase("QTY@BID x QTY@OFFER", _read_quote, _write_quote, draw_quote)
