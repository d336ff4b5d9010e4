"""A market maker who leans against its inventory, and learns what width pays."""

from collections.abc import Mapping
from functools import partial
from random import Random

import venuekit as vk
from venuekit_plugins.orders.bulk import Bulk, Quote
from venuekit_tools.simulation.reacting.fair_value import FairValue
from venuekit_tools.simulation.reacting.trader import MILLISECOND, Trader, on_grid

# Widths, margins and leans are in units.
_FIRST_WIDTH, _LEAST_WIDTH, _MOST_WIDTH = 1.0, 0.1, 8.0
_MARGIN = 0.5  # the profit on a contract above which it would rather win more trades
_LEARNING_RATE = 0.001  # of width, for each unit of profit short of the margin
_IDLE_NARROWING = 0.9
_REVIEW, _MARK_OUT = 1000 * MILLISECOND, 100 * MILLISECOND
_MOST_POSITION, _MOST_LEAN = 200, 1.0
_NEWS_DELAY = 1 * MILLISECOND, 10 * MILLISECOND
_ANSWER_DELAY = 2 * MILLISECOND, 150 * MILLISECOND
_SECOND_LOOK = 20 * MILLISECOND  # by when the other makers have heard the news too

Sides = dict[vk.Side, vk.Price | None]


class MarketMaker(Trader):
    capacity = "market-maker"

    def __init__(self, fair: FairValue, shut: set[str], size: int) -> None:
        super().__init__(fair, shut)
        self.width = _FIRST_WIDTH  # from the middle of its quote to each side
        self.marked_out = 0.0  # profit, as a price times contracts
        self.contracts = 0
        self._size = size
        self._values: Mapping[str, float] = {}  # as last heard
        self._prices: dict[str, Sides] = {s: dict.fromkeys(vk.Side) for s in fair.options}
        self._ids: dict[tuple[str, vk.Side], str] = {}
        self._to_look_at: dict[str, None] = {}
        self._auctions: set[int] = set()
        self._shortfall: float | None = None  # since the last review, if it has traded

    def start(self) -> None:
        self._in_bulk = self.supports("bulk") and self.supports("post-only")
        # A stream apart, so that a venue's auctions do not change when it hears of each move.
        self._answers = Random(self.random.random())
        self.fair.follow(self, lambda: self.random.randint(*_NEWS_DELAY), self._hear)
        self.every(_REVIEW, self._review)

    def on_report(self, event: vk.Event) -> None:
        if isinstance(event, vk.Traded) and event.series in self._prices:
            self.after(_MARK_OUT, partial(self._mark_out, event))
            self._look_again(event.series)

    def on_feed(self, message: vk.feed.Message) -> None:
        if isinstance(message, vk.feed.Status) and message.series in self._prices:
            if message.state is vk.State.OPEN:
                self.shut.discard(message.series)
            else:
                self.shut.add(message.series)
        elif isinstance(message, vk.feed.Auction) and message.series in self._prices:
            if message.running:
                self._auctions.add(message.number)
                self.after(self._answers.randint(*_ANSWER_DELAY), partial(self._answer, message))
            else:
                self._auctions.discard(message.number)

    # Learning

    def _mark_out(self, trade: vk.Traded) -> None:
        bought = (trade.buy is not None) - (trade.sell is not None)
        profit = trade.qty * bought * (self._values[trade.series] - trade.price)
        self.marked_out += profit
        self.contracts += trade.qty
        shortfall = trade.qty * _MARGIN - profit / self.unit(trade.series)
        self._shortfall = (self._shortfall or 0) + shortfall

    def _review(self) -> None:
        if self._shortfall is None:
            width = self.width * _IDLE_NARROWING
        else:
            width = self.width + _LEARNING_RATE * self._shortfall
        self.width, self._shortfall = min(max(width, _LEAST_WIDTH), _MOST_WIDTH), None

    # Quoting

    def _hear(self, values: Mapping[str, float]) -> None:
        self._values = values
        self._quote(list(values), patient=True)

    def _look_again(self, series: str) -> None:
        if not self._to_look_at:
            self.after(_SECOND_LOOK, self._look)
        self._to_look_at[series] = None

    def _look(self) -> None:
        due, self._to_look_at = list(self._to_look_at), {}
        self._quote(due, patient=False)

    def _worth(self, series: str, side: vk.Side, width: float) -> float | None:
        """The most that it would pay, or the least that it would take."""
        fullness = self.positions[series] / _MOST_POSITION
        if side * fullness >= 1:
            return None
        return self._values[series] - (fullness * _MOST_LEAN + side * width) * self.unit(series)

    def _price(self, series: str, side: vk.Side, *, patient: bool) -> vk.Price | None:
        """It never takes. If patient, it first gives a quote in its way the time to move."""
        grid, worth = self.grids[series], self._worth(series, side, self.width)
        price = None if worth is None else on_grid(grid, side, worth)
        facing = self.facing(series, side)
        if price is None or facing is None or not side.reaches(price, facing.price):
            return price
        if not patient:
            return grid.behind(side, facing.price)
        self._look_again(series)
        old = self._prices[series][side]
        return None if old is None or side.reaches(old, facing.price) else old

    def _quote(self, due: list[str], *, patient: bool) -> None:
        quotes = []
        for series in filter(self.is_open, due):
            prices = {side: self._price(series, side, patient=patient) for side in vk.Side}
            changed = [side for side in vk.Side if self._needs_change(series, side, prices[side])]
            self._prices[series] = prices
            if changed and self._in_bulk:
                bid, offer = (vk.Interest(self._size, p) if p else None for p in prices.values())
                quotes.append(Quote(series, bid, offer))
            else:
                for side in changed:
                    self._move_order(series, side, prices[side])
        if quotes:
            self.send(Bulk(self.new_id(), quotes, self.name, self.capacity, {"post-only": True}))

    def _needs_change(self, series: str, side: vk.Side, price: vk.Price | None) -> bool:
        if self._in_bulk:
            id = f"{self.name}.{series}.{'bid' if side is vk.Side.BUY else 'offer'}"
        else:
            id = self._ids.get((series, side), "")
        is_thin = id not in self.orders or 2 * self.orders[id].open < self._size
        return price != self._prices[series][side] or (price is not None and is_thin)

    def _move_order(self, series: str, side: vk.Side, price: vk.Price | None) -> None:
        order = self.orders.get(self._ids.get((series, side), ""))
        if order is None and price is not None:
            self._ids[series, side] = self.submit(series, side, self._size, price, post_only=True)
        elif order is not None and price is not None:
            self.replace(order.id, order.filled + self._size, price)
        elif order is not None:
            self.cancel(self._ids.pop((series, side)))

    def _answer(self, auction: vk.feed.Auction) -> None:
        """It has seen the order, and fears it less than an unknown one: so it asks less."""
        if auction.number not in self._auctions or auction.side is None or not auction.qty:
            return
        series, side = auction.series, auction.side.opposite
        worth = self._worth(series, side, min(self.width, _MARGIN))
        grid = vk.CENT_TICKS if auction.kind == "aim" else self.grids[series]
        price = None if worth is None else on_grid(grid, side, worth)
        if price is not None and (auction.price is None or side.reaches(price, auction.price)):
            self.respond(auction, min(auction.qty, self._size), price)
