"""Whose each event is, and the record of orders and trades."""

from collections.abc import Callable
from typing import Any

from attrs import define

import venuekit as vk
from venuekit_tools.agents.agent import WorkingOrder
from venuekit_tools.agents.line import Line, Report


@define(eq=False, weakref_slot=False)
class OrderRecord:
    line: Line
    time: int
    id: str
    series: str | None
    side: vk.Side
    qty: int  # the total, as last replaced
    price: vk.Price | None
    filled: int = 0
    status: str = "open"
    ended: int | None = None


class Clerk:
    """Observes the venue. An agent gets only its own events, and is not told whom it met."""

    def __init__(self, venue: vk.Venue, *, recording: bool) -> None:
        self.sender: Line | None = None  # of the command that is running
        self.command: vk.Command | None = None
        self.firms: dict[str, Line] = {}
        self.reports: dict[Line, list[Report]] = {}  # that the command has caused
        self.live: dict[str, OrderRecord] = {}
        self.orders: list[OrderRecord] = []
        self.trades: list[tuple[vk.Traded, Line | None, Line | None]] = []
        self._recording = recording
        self._ended: list[OrderRecord] = []  # in this command, and may yet trade in their legs
        self._delayed: dict[str, list[tuple[Line | None, vk.Command | None]]] = {}
        self._handlers: dict[type, Callable[[Any], None]] = {
            vk.Accepted: self._accepted,
            vk.Rejected: self._rejected,
            vk.Rested: self._rested,
            vk.Traded: self._traded,
            vk.Cancelled: self._cancelled,
            vk.Replaced: self._resized,
            vk.Reduced: self._resized,
            vk.CommandDelayed: self._delay,
            vk.CommandResumed: self._resume,
            vk.StateChanged: lambda event: None,  # the feed has it
        }
        self.follow(venue)

    def follow(self, venue: vk.Venue) -> None:
        """Observe this venue, which has the same live orders as any before it."""
        self._exchange = venue.exchange
        self.reports.clear()
        venue.observe(self._observe)

    def close(self) -> None:
        """The command is over."""
        self.sender = self.command = None
        while self._ended:
            if self.live.get((record := self._ended.pop()).id) is record:
                del self.live[record.id]

    def tell(self, line: Line | None, event: vk.Event, more: object = None) -> None:
        if line in self.reports:
            self.reports[line].append((event, more))
        elif line is not None:
            self.reports[line] = [(event, more)]

    def is_anothers(self, id: str, line: Line) -> bool:
        """Of an id that is not live for this line: is it in use, perhaps still at the gate?"""
        return id in self._exchange.orders or any(
            sender is not line and not isinstance(command, (vk.Cancel, vk.Replace))
            for sender, command in self._delayed.get(id, ())
        )

    def _observe(self, event: vk.Event) -> None:
        (self._handlers.get(type(event)) or self._other)(event)

    def _accepted(self, event: vk.Accepted) -> None:
        order = self._exchange.orders[event.id]
        line = self.firms.get(order.firm)
        if line is not self.sender and self.sender is not None:
            # Agents may share a firm. Only a further party, such as a contra, goes by its name.
            is_named = line is not None and line.name == order.firm
            if not is_named or event.id == getattr(self.command, "id", None):
                line = self.sender
        if line is None and self.command is None and event.id in self.live:
            line = self.live[event.id].line  # a timer has had a held order arrive anew
        if line is None:
            self.live.pop(event.id, None)
            return
        id, series, side, qty = event.id, order.book.symbol, order.side, order.open
        record = self.live[id] = OrderRecord(line, event.time, id, series, side, qty, order.limit)
        if self._recording:
            self.orders.append(record)
        self.tell(line, event, WorkingOrder(id, series, side, qty, order.limit, 0, True))

    def _rested(self, event: vk.Rested) -> None:
        """It tells an agent nothing that `orders` keeps, so it goes only to one that listens."""
        if (record := self.live.get(event.id)) is not None and record.line.hears_reports:
            self.tell(record.line, event)

    def _rejected(self, event: vk.Rejected) -> None:
        """A refusal is its sender's, even if the id is that of someone else's order."""
        line, order = self.sender, self.command
        if order is None and (record := self.live.get(event.id)) is not None:
            line = record.line  # of a change that its order's holder had made wait
        self.tell(line, event, isinstance(order, (vk.Cancel, vk.Replace)))
        if self._recording and line and isinstance(order, vk.NewOrder) and order.id == event.id:
            terms = order.id, order.series, order.side, order.qty, order.price
            self.orders.append(OrderRecord(line, event.time, *terms, 0, "rejected", event.time))

    def _traded(self, trade: vk.Traded) -> None:
        book = self._exchange.books[trade.series]
        multiplier = 0 if book.is_strategy else book.multiplier  # a strategy counts in its legs
        buyer = self._fill(trade, trade.buy, 1, multiplier)
        seller = self._fill(trade, trade.sell, -1, multiplier)
        if self._recording:
            self.trades.append((trade, buyer, seller))
        if buyer is seller:
            self.tell(buyer, trade, multiplier)
            return
        terms = trade.time, trade.series, trade.qty, trade.price
        rest = trade.taker, trade.market, trade.rules
        if buyer is not None:
            self.tell(buyer, vk.Traded(*terms, trade.buy, None, *rest), multiplier)
        if seller is not None:
            self.tell(seller, vk.Traded(*terms, None, trade.sell, *rest), multiplier)

    def _fill(self, trade: vk.Traded, id: str | None, side: int, multiplier: int) -> Line | None:
        if id is None or (record := self.live.get(id)) is None:
            return None
        if multiplier:
            record.line.settled.trade(trade, side, multiplier)
        if record.series == trade.series:
            record.filled += trade.qty
            if record.filled >= record.qty:
                self._end(record, "filled", trade.time)
        return record.line

    def _cancelled(self, event: vk.Cancelled) -> None:
        if (record := self.live.get(event.id)) is not None:
            self._end(record, "cancelled", event.time)
            self.tell(record.line, event)

    def _resized(self, event: vk.Replaced | vk.Reduced) -> None:
        if (record := self.live.get(event.id)) is not None:
            if isinstance(event, vk.Replaced):
                record.qty, record.price = record.filled + event.qty, event.price
            else:
                record.qty -= event.qty
            self.tell(record.line, event)

    def _delay(self, event: vk.CommandDelayed) -> None:
        self._delayed.setdefault(event.id, []).append((self.sender, self.command))
        self.tell(self.sender, event)

    def _resume(self, event: vk.CommandResumed) -> None:
        waiting = self._delayed.get(event.id) or [(None, None)]
        self.sender, self.command = waiting.pop(0)
        if not waiting:
            self._delayed.pop(event.id, None)
        self.tell(self.sender, event)

    def _other(self, event: vk.Event) -> None:
        """An event is its order's, or else its firm's. One that names neither is its sender's."""
        id, firm = getattr(event, "id", None), getattr(event, "firm", None)
        if id is not None and (record := self.live.get(id)) is not None:
            self.tell(record.line, event)
        elif firm is not None:
            self.tell(self.firms.get(firm), event)
        elif id is None or (id == getattr(self.command, "id", None)):
            self.tell(self.sender, event)

    def _end(self, record: OrderRecord, status: str, time: int) -> None:
        record.status, record.ended = status, time
        self._ended.append(record)
