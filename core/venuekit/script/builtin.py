"""The commands that every venue has."""

from venuekit.kernel.book import State
from venuekit.kernel.commands import Cancel, NewOrder, Replace, SetState, Wait
from venuekit.kernel.prices import Side, Ticks
from venuekit.market.listing import CENT_TICKS, PENNY_TICKS, STANDARD_TICKS, Appoint, ListSeries
from venuekit.market.queries import ShowBbo, ShowBook
from venuekit.script import kinds
from venuekit.script.forms import Form, Option
from venuekit.text import numbers
from venuekit.text.errors import InputError, quoted, unknown

_GRIDS = {"standard": STANDARD_TICKS, "penny": PENNY_TICKS}


def _read_ticks(word: str) -> Ticks:
    if word[:1].isalpha():
        if word.lower() not in _GRIDS:
            raise unknown("tick grid", word, _GRIDS)
        return _GRIDS[word.lower()]
    if (size := numbers.price(word)) <= 0:
        raise InputError(f"a tick must be above zero, and {quoted(word)} is not")
    return Ticks(size, size)


def _write_ticks(ticks: Ticks) -> str:
    names = {grid: name for name, grid in _GRIDS.items()}
    return names.get(ticks) or numbers.format_price(ticks.small)


_TICKS = kinds.Kind("standard|penny|SIZE", _read_ticks, _write_ticks, lambda dice: CENT_TICKS)
_SERIES = Option("series", kinds.SERIES)

FORMS = (
    Form(
        "series",
        ListSeries,
        "List a series.",
        {"symbol": kinds.SERIES},
        (
            Option("ticks", _TICKS),
            Option("class", kinds.CLASS, "option_class"),
            Option("kind", kinds.choice("call", "put")),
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
