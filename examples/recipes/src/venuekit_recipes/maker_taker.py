"""Maker and taker fees, and each firm's positions."""

from collections import Counter
from functools import partial
from typing import Any

import venuekit as vk
from attrs import define, field, frozen


@frozen
class FeeSettings(vk.Settings):
    """Dollars a contract. A negative fee is a rebate. In a cross, both sides pay `cross`."""

    maker: vk.Price = field(default=vk.price("-0.25"))
    taker: vk.Price = field(default=vk.price("0.50"))
    cross: vk.Price = field(default=vk.price("0.05"))


@define
class ShowPosition(vk.Command):
    firm: str
    series: str | None = None


@define
class Fee(vk.Event):
    firm: str
    amount: vk.Price
    trade: int


@define
class Position(vk.Event):
    firm: str
    series: str
    contracts: int
    fees: vk.Price


class PositionsNetOut(vk.Invariant["MakerTaker"]):
    """Every contract that one firm bought here, another sold."""

    def start(self) -> None:
        self._bought_away: Counter[str] = Counter()

    def on_event(self, event: vk.Event) -> None:
        if isinstance(event, vk.Traded) and event.market is not None:
            self._bought_away[event.series] += event.qty if event.buy else -event.qty
        elif isinstance(event, Position):
            held = sum(self.plugin.positions.get(event.series, {}).values())
            self.require(
                held == self._bought_away[event.series], f"{event.series} is out by {held}"
            )


class MakerTaker(vk.Plugin[FeeSettings]):
    """Charge whoever takes liquidity, pay whoever made it, and keep positions."""

    name = "maker-taker"
    suite = "suites/maker-taker"
    rules = (
        vk.Rule(
            "FEE-1",
            vk.Source.ASSUMED,
            "",
            "For each contract traded here, the taker pays a fee and the maker gets a rebate. In a "
            "cross both sides pay. A complex order pays on its legs.",
        ),
        vk.Rule(
            "FEE-2",
            vk.Source.ASSUMED,
            "",
            "A firm's position is what it has bought less what it has sold, here or by routing.",
        ),
    )
    events = (Fee, Position)
    invariants = (PositionsNetOut,)
    defaults = FeeSettings()

    def __init__(self) -> None:
        self.positions: dict[str, Counter[str]] = {}  # by series, then firm
        self._fees: Counter[tuple[str, str]] = Counter()

    @vk.hook
    def start_up(self) -> None:
        self.venue.observe(self._count, details=True)

    @vk.command(
        vk.Form(
            "position",
            ShowPosition,
            "Show a firm's position and fees in a series.",
            {"firm": vk.kinds.FIRM},
            (vk.Option("series", vk.kinds.SERIES),),
        )
    )
    def show(self, query: ShowPosition) -> None:
        if (book := self.exchange.find(query.series)) is None:
            self.exchange.unlisted(query.firm, query)
            return
        firm, series = query.firm, book.symbol
        held, fees = self.positions.get(series, Counter())[firm], self._fees[series, firm]
        self.exchange.emit(Position(self.exchange.now, firm, series, held, fees, rules=("FEE-2",)))

    @vk.hook
    def save_state(self) -> dict[str, Any]:
        return {
            "positions": {series: dict(held) for series, held in self.positions.items()},
            "fees": [[series, firm, amount] for (series, firm), amount in self._fees.items()],
        }

    @vk.hook
    def restore_state(self, state: dict[str, Any]) -> None:
        self.positions = {series: Counter(held) for series, held in state["positions"].items()}
        self._fees = Counter({(series, firm): amount for series, firm, amount in state["fees"]})

    def _count(self, trade: vk.Event, details: vk.Details) -> None:
        if not isinstance(trade, vk.Traded) or details.trade_id is None:
            return
        if (book := self.exchange.books[trade.series]).is_strategy:
            return
        for party in filter(None, (details.buyer, details.seller)):
            self.positions.setdefault(book.symbol, Counter())[party.firm] += party.side * trade.qty
            if trade.market is None and self.venue.enabled(self, book.option_class):
                amount = trade.qty * self._rate(book, party, details)
                self._fees[book.symbol, party.firm] += amount
                fee = Fee(trade.time, party.firm, amount, details.trade_id, rules=("FEE-1",))
                self.exchange.later(partial(self.exchange.emit, fee))  # an observer may not act

    def _rate(self, book: vk.Book, party: vk.Party, details: vk.Details) -> vk.Price:
        rates = self.settings(book)
        if details.taker is None:
            return rates.cross
        return rates.taker if party == details.taker else rates.maker
