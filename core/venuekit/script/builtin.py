"""The commands that every venue has."""

import json

from attrs import evolve

from venuekit.kernel.book import State
from venuekit.kernel.commands import Cancel, NewOrder, Replace, SetState, Wait
from venuekit.kernel.prices import Side, Ticks
from venuekit.market.listing import CENT_TICKS, PENNY_TICKS, STANDARD_TICKS, Appoint, ListSeries
from venuekit.market.queries import ShowBbo, ShowBook
from venuekit.script import kinds
from venuekit.script.forms import Form, Option
from venuekit.script.words import read_name
from venuekit.text import numbers
from venuekit.text.errors import InputError, quoted, unknown

_GRIDS = {"standard": STANDARD_TICKS, "penny": PENNY_TICKS}


def _read_ticks(word: str) -> Ticks:
    """A grid's name, one size, or `SMALL/LARGE@SPLIT`; then `,signed` if need be."""
    grid, comma, flag = word.rpartition(",")
    if comma and not flag[:1].isdigit():  # a decimal comma has its own error
        if flag.lower() != "signed":
            raise unknown("word", flag, ["signed"])
        return evolve(_read_grid(grid), signed=True)
    return _read_grid(word)


def _read_grid(word: str) -> Ticks:
    if word[:1].isalpha():
        if word.lower() not in _GRIDS:
            raise unknown("tick grid", word, _GRIDS)
        return _GRIDS[word.lower()]
    if "/" not in word:
        return Ticks(_read_tick(word), _read_tick(word))
    small, _, rest = word.partition("/")
    large, at, split = rest.partition("@")
    if not at:
        raise InputError("write two tick sizes with the price where they change, as 0.05/0.10@3.00")
    return Ticks(_read_tick(small), _read_tick(large), numbers.price(split))


def _read_tick(word: str) -> int:
    if (size := numbers.price(word)) <= 0:
        raise InputError(f"a tick must be above zero, and {quoted(word)} is not")
    return size


def _write_ticks(ticks: Ticks) -> str:
    if ticks.signed:
        return f"{_write_ticks(evolve(ticks, signed=False))},signed"
    if ticks == Ticks(ticks.small, ticks.small):
        return numbers.format_price(ticks.small)
    small, large, split = map(numbers.format_price, (ticks.small, ticks.large, ticks.split))
    return {grid: name for name, grid in _GRIDS.items()}.get(ticks, f"{small}/{large}@{split}")


def _read_kind(word: str) -> str:
    """A kind of one's own goes in quotes, so that a misspelt `call` is still caught."""
    return read_name(word) if word.startswith('"') else str(_USUAL_KINDS.parse(word))


def _write_kind(kind: str) -> str:
    return kind if _USUAL_KINDS.accepts(kind) else json.dumps(kind)


_USUAL_KINDS = kinds.choice("call", "put")
_KIND = kinds.Kind('call|put|"OTHER"', _read_kind, _write_kind, _USUAL_KINDS.draw)
_TICKS = kinds.Kind("standard|penny|SIZE", _read_ticks, _write_ticks, lambda dice: CENT_TICKS)
_SERIES = Option("series", kinds.SERIES)

FORMS = (
    Form(
        "series",
        ListSeries,
        "List a series. `ticks=0.05/0.10@5.00` changes size at 5.00, and `,signed` after a grid "
        "allows prices of zero or less.",
        {"symbol": kinds.SERIES},
        (
            Option("ticks", _TICKS),
            Option("class", kinds.CLASS, "option_class"),
            Option("kind", _KIND),
            Option("multiplier", kinds.QUANTITY),
            Option("close", kinds.PRICE),
            Option("state", kinds.choice(*State)),
        ),
        weight=0,
    ),
    *(
        Form(
            side.name.lower(),
            NewOrder,
            f"Enter an order to {side.name.lower()}. The price may be `market`.",
            {"id": kinds.NEW_ID, "qty price": kinds.TERMS},
            (_SERIES, Option("firm", kinds.FIRM), Option("capacity", kinds.CAPACITY)),
            {"side": side, "series": None},
            weight=10,
        )
        for side in Side
    ),
    Form("cancel", Cancel, "Cancel an order.", {"id": kinds.LIVE_ID}, weight=5),
    Form(
        "replace",
        Replace,
        "Change an order. The quantity is the new total, fills included.",
        {"id": kinds.LIVE_ID, "qty price": kinds.TERMS},
        weight=2,
    ),
    Form("wait", Wait, "Move the clock, firing timers.", {"duration": kinds.DURATION}, weight=2),
    *(
        Form(
            word,
            SetState,
            f"{word.title()} every series, or one.",
            {},
            (_SERIES,),
            {"state": state},
            weight,
        )
        for word, state, weight in (
            ("open", State.OPEN, 1.5),
            ("halt", State.HALTED, 0.1),
            ("close", State.CLOSED, 0.05),
        )
    ),
    Form(
        "appoint",
        Appoint,
        "Appoint a market maker in a class.",
        {"firm": kinds.FIRM, "option_class": kinds.CLASS},
        weight=0.05,
    ),
    Form("book", ShowBook, "List a series' resting orders.", {}, (_SERIES,), weight=0.1),
    Form(
        "bbo", ShowBbo, "Show a series' best displayed bid and offer.", {}, (_SERIES,), weight=0.1
    ),
)
