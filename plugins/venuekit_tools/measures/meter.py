"""Measuring what a venue does with a flow of commands. docs/replay.md defines each measure."""

from collections import Counter, defaultdict
from collections.abc import Callable
from typing import Any

from attrs import astuple, define, evolve

import venuekit as vk
from venuekit_tools.measures.timeline import Timeline
from venuekit_tools.readers.reader import Apply

CHARTED_SERIES = 4

_BUY, _SELL = vk.Side
_DOLLAR = vk.price("1")
_SECOND = vk.duration("1s")


@define
class _Mean:
    total: int = 0
    weight: int = 0

    def add(self, value: int, weight: int = 1) -> None:
        self.total += value * weight
        self.weight += weight

    def per(self, unit: int) -> float | None:
        return round(self.total / self.weight / unit, 6) if self.weight else None


@define
class _Market:
    """A series as the last command or timer left it."""

    since: int = 0
    spread: int | None = None  # this venue's
    bid: vk.Price | None = None  # national
    offer: vk.Price | None = None


@define(weakref_slot=False)
class _LiveOrder:
    capacity: str
    arrived: int
    open: int


class Meter:
    """Apply commands through it. It keeps nothing for an order that has finished."""

    def __init__(
        self, venue: vk.Venue, apply: Apply | None = None, *, charts: bool = False
    ) -> None:
        self.venue = venue
        self._apply = apply or venue.apply
        self._exchange = venue.exchange
        self._orders = venue.exchange.orders
        self._national = getattr(venue.plugins.get("linkage"), "national", None)
        self._counts = Counter(dict.fromkeys(("trades", "volume", "routed_volume", "rejected"), 0))
        self._entered: dict[str, int] = defaultdict(int)
        self._filled: Counter[str] = Counter()
        self._citations: dict[tuple[str, ...], int] = defaultdict(int)
        self._rejections: Counter[str] = Counter()
        self.reasons: dict[str, str] = {}  # what each code of a rejection means
        self._by_time, self._by_update = _Mean(), _Mean()
        self._effective, self._improvement, self._improved = _Mean(), _Mean(), _Mean()
        self._to_fill = _Mean()
        self._live_orders: dict[str, _LiveOrder] = {}
        self._markets: dict[vk.Book, _Market] = defaultdict(_Market)
        self._timelines: dict[vk.Book, Timeline] | None = defaultdict(Timeline) if charts else None
        self._touched: dict[vk.Book, None] = {}
        self._steps = self._sent = 0
        self._began = 0  # the time of the command, or of the last timer within a wait
        self._handlers: dict[type, Callable[[Any], None]] = {
            vk.Replaced: self._replaced,
            vk.Cancelled: self._withdrawn,
            vk.Reduced: self._withdrawn,
            vk.Traded: self._traded,
            vk.Rejected: self._rejected,
        }
        venue.observe(self._observe)

    def apply(self, command: vk.Command) -> list[vk.Event]:
        self._began = self._exchange.now
        events = self._apply(command)
        self._steps += 1
        if (kind := type(command)) is vk.NewOrder and events and type(events[0]) is vk.Accepted:
            self._sent += "auction" not in command.instructions  # type: ignore[attr-defined]
        elif kind is not vk.Wait and kind is not vk.Cancel:
            self._note(command)
        if self._touched:
            self._look()
        return events

    def _note(self, command: vk.Command) -> None:
        if hasattr(command, "side") and "auction" not in getattr(command, "instructions", ()):
            self._sent += 1
        if hasattr(command, "series") and (book := self._exchange.find(command.series)):
            self._touched[book] = None

    def summary(self) -> dict[str, Any]:
        for book in self._markets:
            self._accrue(self._markets[book])
        fired: Counter[str] = Counter()
        for rules, count in self._citations.items():
            fired.update({rule.partition(":")[0]: count for rule in rules})
        quoted = self._by_time if self._by_time.weight else self._by_update
        return {
            "series": sum(not book.is_strategy for book in self._exchange.books.values()),
            "orders": self._sent,
            **self._counts,
            "rejections": dict(self._rejections.most_common()),
            "fill_rate": {
                str(capacity): round(self._filled[capacity] / self._entered[capacity], 6)
                for capacity in vk.Capacity
                if self._entered[capacity]
            },
            "quoted_spread": quoted.per(_DOLLAR),
            "effective_spread": self._effective.per(_DOLLAR),
            "price_improvement": self._improvement.per(_DOLLAR),
            "improved_share": self._improved.per(1),
            "time_to_fill": self._to_fill.per(_SECOND),
            "rules": {rule: fired[rule] for rule in self.venue.rules if fired[rule]},
        }

    def charts(self) -> dict[str, list[tuple[Any, ...]]]:
        """The points of the busiest series."""
        lines = sorted((self._timelines or {}).items(), key=lambda item: -item[1].volume)
        return {
            book.symbol: list(map(astuple, line.points)) for book, line in lines[:CHARTED_SERIES]
        }

    def _observe(self, event: vk.Event) -> None:
        if event.time > self._began:
            # A timer fired within a wait. Look at what it leaves, before more time passes.
            self._began = event.time
            self._exchange.at(event.time, self._look)
        if event.rules:
            self._citations[event.rules] += 1
        if (order := self._orders.get(getattr(event, "id", ""))) is not None:
            self._touched[order.book] = None
            if type(event) is vk.Accepted:
                self._live_orders[order.id] = _LiveOrder(order.capacity, event.time, order.open)
                self._entered[order.capacity] += order.open
                return
        if (handler := self._handlers.get(type(event))) is not None:
            handler(event)

    def _rejected(self, event: vk.Rejected) -> None:
        self._counts["rejected"] += 1
        self._rejections[event.reason] += 1
        if event.reason not in self.reasons:
            self.reasons[event.reason] = vk.why(self.venue, evolve(event, detail=None))

    def _replaced(self, event: vk.Replaced) -> None:
        live = self._live_orders[event.id]
        self._entered[live.capacity] += max(0, event.qty - live.open)
        live.open = event.qty

    def _withdrawn(self, event: vk.Cancelled | vk.Reduced) -> None:
        live = self._live_orders[event.id]
        live.open -= event.qty
        if not live.open:
            del self._live_orders[event.id]

    def _traded(self, trade: vk.Traded) -> None:
        book, taker = self._exchange.books[trade.series], trade.taker
        self._touched[book] = None
        for id in filter(None, (trade.buy, trade.sell)):
            if (order := self._exchange.orders.get(id)) is not None and order.book is book:
                self._fill(id, trade)
                if order.instructions.get("aim") == "agency":
                    taker = order.side
        if book.is_strategy:
            return  # a strategy's contracts are counted in its legs
        self._counts["trades"] += 1
        self._counts["volume"] += trade.qty
        if trade.market is not None:
            self._counts["routed_volume"] += trade.qty
        if self._timelines is not None:
            self._timelines[book].trade(trade.qty, trade.price)
        if taker is not None:
            self._price(trade, taker, self._markets[book])

    def _fill(self, id: str, trade: vk.Traded) -> None:
        live = self._live_orders[id]
        self._filled[live.capacity] += trade.qty
        live.open -= trade.qty
        if not live.open:
            self._to_fill.add(trade.time - self._live_orders.pop(id).arrived)

    def _price(self, trade: vk.Traded, taker: vk.Side, market: _Market) -> None:
        if market.bid is not None and market.offer is not None:
            self._effective.add(taker * (2 * trade.price - market.bid - market.offer), trade.qty)
        if (far := market.offer if taker is _BUY else market.bid) is not None:
            gain = max(0, taker * (far - trade.price))
            self._improvement.add(gain, trade.qty)
            self._improved.add(gain > 0, trade.qty)

    def _look(self) -> None:
        for book in self._touched:
            if (market := self._markets.get(book)) is None:
                if book.is_strategy:
                    continue
                market = self._markets[book]
            bid, offer = book.sides[1].top, book.sides[-1].top
            spread = None if bid is None or offer is None else offer - bid
            if spread != market.spread:
                self._accrue(market).spread = spread
            if spread is not None and not self._by_time.weight:
                self._by_update.add(spread)
            if self._national is None:
                market.bid, market.offer = bid, offer
            else:
                market.bid, market.offer = self._national(book, _BUY), self._national(book, _SELL)
            if self._timelines is not None and (bid or offer or book in self._timelines):
                now = self._exchange.now
                self._timelines[book].quote(now, self._steps, market.bid, market.offer)
        self._touched.clear()

    def _accrue(self, market: _Market) -> _Market:
        if market.spread is not None:
            self._by_time.add(market.spread, self._exchange.now - market.since)
        market.since = self._exchange.now
        return market
