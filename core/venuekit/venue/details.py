"""What an event does not itself say: whose order it concerns, and who made and took a trade."""

from collections.abc import Callable

from attrs import frozen

from venuekit.kernel.commands import Command, command_id
from venuekit.kernel.events import Event, Rejected, Traded
from venuekit.kernel.exchange import Exchange
from venuekit.kernel.orders import Order
from venuekit.kernel.prices import Side
from venuekit.market.delays import CommandDelayed, CommandResumed


@frozen
class Party:
    """One side of a trade. In a strategy's leg, `side` is what the order does in that leg."""

    id: str
    side: Side
    firm: str
    capacity: str


@frozen
class Details:
    """Each is None where it does not apply. A trade's side, firm and capacity are its taker's."""

    series: str | None = None
    side: Side | None = None
    firm: str | None = None
    capacity: str | None = None
    trade_id: int | None = None  # a venue's trades are numbered from 1
    buyer: Party | None = None
    seller: Party | None = None
    maker: Party | None = None  # neither makes nor takes in a cross
    taker: Party | None = None


class Detailer:
    """An observer that passes each event on with its details."""

    def __init__(self, exchange: Exchange, observer: Callable[[Event, Details], None]) -> None:
        self._exchange = exchange
        self._observer = observer
        # An order may finish before its last event, such as a leg's trade or its auction's end.
        self._recent: dict[str, Order] = {}
        self._command: Command | None = None

    def __call__(self, event: Event) -> None:
        if self._command is not self._exchange._command:
            self._command = self._exchange._command
            self._recent.clear()
        if isinstance(event, Traded):
            details = self._of_trade(event)
        elif isinstance(event, Rejected | CommandDelayed | CommandResumed):
            details = self._of_command(event.id)
        elif (order := self._order(getattr(event, "id", None))) is not None:
            details = _of_order(order)
        else:
            details = self._stated_by(event)
        self._observer(event, details)

    def _order(self, id: object) -> Order | None:
        if not isinstance(id, str):
            return None
        if (order := self._exchange.orders.get(id)) is not None:
            self._recent[id] = order
        return self._recent.get(id)

    def _of_trade(self, trade: Traded) -> Details:
        parties = {
            side: Party(order.id, side, order.firm, order.capacity)
            for side, id in ((Side.BUY, trade.buy), (Side.SELL, trade.sell))
            if (order := self._order(id)) is not None
        }
        maker = taker = None
        if trade.taker is not None:
            maker, taker = parties.get(trade.taker.opposite), parties.get(trade.taker)
        return Details(
            trade.series,
            trade.taker,
            None if taker is None else taker.firm,
            None if taker is None else taker.capacity,
            self._exchange._trades,
            parties.get(Side.BUY),
            parties.get(Side.SELL),
            maker,
            taker,
        )

    def _of_command(self, id: str) -> Details:
        """A new order is not live yet, so its command describes it. A change has a live order."""
        command = self._exchange._refused or self._exchange._command
        is_new = hasattr(command, "firm") and command_id(command) == id
        if not is_new and (order := self._exchange.orders.get(id)) is not None:
            return _of_order(order)
        return self._stated_by(command, firm=id if is_new else None)

    def _stated_by(self, record: object, firm: str | None = None) -> Details:
        series = getattr(record, "series", None)
        if series is not None or (isinstance(record, Command) and hasattr(record, "side")):
            book = self._exchange.find(series)
            series = series if book is None else book.symbol
        side, capacity = getattr(record, "side", None), getattr(record, "capacity", None)
        return Details(series, side, getattr(record, "firm", None) or firm, capacity)


def _of_order(order: Order) -> Details:
    return Details(order.book.symbol, order.side, order.firm, order.capacity)
