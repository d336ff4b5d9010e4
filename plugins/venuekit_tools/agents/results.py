"""What happened in a simulation, as plain records or as DataFrames."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from operator import attrgetter
from typing import Any

import venuekit as vk
from venuekit_tools.agents.clerk import Clerk
from venuekit_tools.agents.line import Line
from venuekit_tools.agents.tape import Tape

Record = dict[str, Any]

_DOLLAR = vk.price("1")
_COLUMNS = {
    "trades": "time series qty price buyer seller buy sell taker market",
    "quotes": "time series bid_qty bid offer offer_qty",
    "orders": "time agent id series side qty price filled status ended",
    "positions": "agent series position mark",
    "agents": "agent volume position cash profit",
}
_ORDER = attrgetter("time", "line.name", *_COLUMNS["orders"].split()[2:])


class Results:
    """Each table is a list of dicts, as things stood when the results were taken.

    Times are in nanoseconds, and prices and money in dollars.
    """

    def __init__(
        self,
        venue: vk.Venue,
        lines: Sequence[Line],
        clerk: Clerk,
        tape: Tape,
        marks: Mapping[str, vk.Price],
    ) -> None:
        self._trades = list(clerk.trades)
        self._quotes = {series: list(quotes) for series, quotes in tape.quotes.items()}
        self._orders = list(map(_ORDER, clerk.orders))
        self.counts: dict[str, int] = {}  # after a replay: its messages, executions and so on
        self.positions: list[Record] = []
        self.agents: list[Record] = []
        for line in lines:
            account, worth = line.settled, 0.0
            for series, position in account.positions.items():
                book = venue.exchange.books[series]
                mark = marks[series] if series in marks else self._mark(book)
                worth += position * mark * book.multiplier
                self.positions.append(
                    _record("positions", line.name, series, position, _dollars(mark))
                )
            money = map(_dollars, (account.cash, account.cash + worth))
            net = sum(account.positions.values())
            self.agents.append(_record("agents", line.name, account.volume, net, *money))

    @cached_property
    def trades(self) -> list[Record]:
        return [
            _record(
                "trades",
                *(trade.time, trade.series, trade.qty, _dollars(trade.price)),
                *(None if line is None else line.name for line in (buyer, seller)),
                *(trade.buy, trade.sell, _word(trade.taker), trade.market),
            )
            for trade, buyer, seller in self._trades
        ]

    @cached_property
    def quotes(self) -> list[Record]:
        changes = [(*quote, series) for series, each in self._quotes.items() for quote in each[1:]]
        return [
            _record("quotes", time, series, *_terms(bid), *_terms(offer)[::-1])
            for _, time, bid, offer, series in sorted(changes, key=lambda change: change[0])
        ]

    @cached_property
    def orders(self) -> list[Record]:
        return [
            _record("orders", *head, _word(side), qty, _dollars(price), filled, status, ended)
            for *head, side, qty, price, filled, status, ended in self._orders
        ]

    def frame(self, table: str) -> Any:
        """One of the tables as a pandas DataFrame. It needs the `pandas` extra."""
        if table not in _COLUMNS:
            raise vk.InputError(f"unknown table {table!r}; choose from {', '.join(_COLUMNS)}")
        try:
            import pandas
        except ImportError:
            raise vk.InputError(
                "a DataFrame needs pandas: install venuekit's `pandas` extra"
            ) from None
        return pandas.DataFrame(getattr(self, table), columns=_COLUMNS[table].split())

    def _mark(self, book: vk.Book) -> float:
        """The midpoint; or else the last price here; or else that of a trade on another market."""
        _, _, bid, offer = self._quotes[book.symbol][-1]
        if bid is not None and offer is not None:
            return (bid.price + offer.price) / 2
        if book.last is not None:
            return book.last
        return next((t.price for t, *_ in reversed(self._trades) if t.series == book.symbol), 0)


def _record(table: str, *values: object) -> Record:
    return dict(zip(_COLUMNS[table].split(), values, strict=True))


def _dollars(price: float | None) -> float | None:
    return None if price is None else price / _DOLLAR


def _word(side: vk.Side | None) -> str | None:
    return None if side is None else "buy" if side == vk.Side.BUY else "sell"


def _terms(interest: vk.Interest | None) -> tuple[int, float | None]:
    return (0, None) if interest is None else (interest.qty, _dollars(interest.price))
