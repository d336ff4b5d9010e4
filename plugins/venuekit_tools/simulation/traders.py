"""Made-up market makers and customers. Their habits are plausible, not fitted to any real flow."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate, count
from random import Random
from typing import Any

import venuekit as vk
from venuekit_plugins.auctions.aim import Aim, Contra
from venuekit_plugins.auctions.auction import AuctionStarted
from venuekit_plugins.auctions.complex import DefineStrategy
from venuekit_plugins.orders.bulk import Bulk, Quote
from venuekit_plugins.routing.linkage import Away
from venuekit_tools.agents import Agent
from venuekit_tools.readers.chain import Listing
from venuekit_tools.simulation.listing import list_commands

_MAKERS = ("MM1", "MM2", "MM3")
_SIZES = (1, 1, 1, 2, 2, 3, 5, 5, 10, 10, 20, 25, 50, 100)
_CAPACITIES = ("customer",) * 6 + ("professional", "firm", "firm", "broker-dealer")
_MILLISECOND = vk.duration("1ms")
_BUY, _SELL = vk.Side

# Each step yields how long to pause. A pause of 0 is enough to hear the answers to what it sent.
Steps = Iterator[int]


class Traders(Agent):
    """One broker for them all, which sends whatever kinds of order the venue supports."""

    is_broker = True

    def __init__(self, chain: Sequence[Listing], seed: int, orders: int | None) -> None:
        self.sent = 0
        self.due: int | None = None  # when it next acts, until it has finished
        self._chain = chain
        self._random = Random(seed)
        self._market = {each.symbol: {_BUY: each.bid, _SELL: each.offer} for each in chain}
        self._popularity = list(accumulate(1 + each.volume for each in chain))
        self._next_strike = {a.symbol: b for a, b in _neighbours(chain)}
        self._quoted: set[str] = set()
        self._recent: deque[str] = deque(maxlen=200)
        self._auctions: deque[AuctionStarted] = deque(maxlen=200)
        self._count = 0
        self._steps = self._day(orders)

    def opening(self) -> Iterator[vk.Command]:
        """What lists each series, with the chain's quote as the away market."""
        for name in dict.fromkeys(each.option_class for each in self._chain):
            yield from (vk.Appoint(maker, name) for maker in _MAKERS)
        for command in list_commands(self._chain):
            if command.symbol not in self.listings:
                yield command
            if self.supports("away"):
                yield self._away(command.symbol)

    def midpoints(self) -> dict[str, vk.Price]:
        return {s: sum(sides.values()) // 2 for s, sides in self._market.items() if sides[_SELL]}

    def start(self) -> None:
        self._resume()

    def on_report(self, event: vk.Event) -> None:
        if isinstance(event, AuctionStarted):
            self._auctions.append(event)

    def _resume(self) -> None:
        self.due = None
        if (pause := next(self._steps, None)) is not None:
            self.due = self.now + pause
            self.after(pause, self._resume)

    def _day(self, orders: int | None) -> Steps:
        kinds: dict[Callable[[Listing], Steps], tuple[int, str | None]] = {
            self._passive: (40, None),
            self._marketable: (30, None),
            self._all_or_none: (8, "aon"),
            self._paired: (8, "aim"),
            self._spread: (8, "strategy"),
        }
        habits = {do: odds for do, (odds, word) in kinds.items() if not word or self.supports(word)}
        for _ in count() if orders is None else range(orders):
            yield from self._trade(habits)
            self.sent += 1
        yield 2000 * _MILLISECOND  # for the last auctions to end

    def _trade(self, habits: dict[Callable[[Listing], Steps], int]) -> Steps:
        """Send one order, with whatever quotes, cancels and responses come around it."""
        random = self._random
        listing = random.choices(self._chain, cum_weights=self._popularity)[0]
        yield random.randint(1, 40) * _MILLISECOND
        if random.random() < 0.2:
            yield from self._drift(listing)
        if listing.symbol not in self._quoted or random.random() < 0.3:
            yield from self._quote(listing)
        yield from random.choices(list(habits), list(habits.values()))[0](listing)
        if self._recent and random.random() < 0.3:
            yield from self._think_again(random.choice(self._recent))

    def _is_live(self, id: str) -> bool:
        return id in self.orders and self.orders[id].accepted

    def _id(self, prefix: str) -> str:
        self._count += 1
        return f"{prefix}{self._count}"

    def _side(self) -> vk.Side:
        return self._random.choice((_BUY, _SELL))

    def _price(self, symbol: str, side: vk.Side, ticks: int) -> vk.Price:
        """So many ticks more aggressive than the market on that side, or less if negative."""
        grid, market = self.listings[symbol].ticks, self._market[symbol]
        price = market[side] or (grid.small if side is _BUY else market[_BUY] + 10 * grid.large)
        price = grid.round(side, price) or grid.small
        for _ in range(abs(ticks)):
            price = grid.behind(side.opposite if ticks > 0 else side, price) or price
        return price

    def _away(self, symbol: str) -> Away:
        sides = (self._market[symbol][side] for side in vk.Side)
        bid, offer = (vk.Interest(self._random.randint(5, 80), p) if p else None for p in sides)
        return Away("AWAY", bid, offer, symbol)

    def _drift(self, listing: Listing) -> Steps:
        """Move the market by a tick, more often back toward the chain's quote than away."""
        symbol, market = listing.symbol, self._market[listing.symbol]
        up = self._random.random() < 0.5 + 0.15 * (
            (market[_SELL] < listing.offer) - (market[_SELL] > listing.offer)
        )
        moved = {
            side: market[side] and self._price(symbol, side, side if up else -side)
            for side in vk.Side
        }
        if moved[_BUY] < moved[_SELL]:
            self._market[symbol] = moved
            yield from self._quote(listing, _MAKERS)
        if self.supports("away"):
            self.send(self._away(symbol))

    def _quote(self, listing: Listing, makers: Sequence[str] = ()) -> Steps:
        random, symbol = self._random, listing.symbol
        everyone = symbol not in self._quoted
        self._quoted.add(symbol)
        for maker in makers or (_MAKERS if everyone else [random.choice(_MAKERS)]):
            sides = {
                side: vk.Interest(
                    random.choice(_SIZES[6:]),
                    self._price(symbol, side, -random.choice((0, 0, 0, 1, 1, 2))),
                )
                if self._market[symbol][side]
                else None
                for side in vk.Side
            }
            if self.supports("bulk") and self.supports("post-only"):
                quote = Quote(symbol, sides[_BUY], sides[_SELL])
                self.send(Bulk(self._id("Q"), [quote], maker, "market-maker", {"post-only": True}))
            else:
                yield from self._quote_by_orders(maker, symbol, sides)

    def _quote_by_orders(
        self, maker: str, symbol: str, sides: dict[vk.Side, vk.Interest | None]
    ) -> Steps:
        ids = {side: f"{maker}.{symbol}.{'bid' if side is _BUY else 'offer'}" for side in sides}
        for id in ids.values():
            yield 0
            if self._is_live(id):
                self.cancel(id)
        yield 0
        for side, interest in sides.items():
            if interest is not None:
                terms = side, interest.qty, interest.price, maker, "market-maker"
                self.send(vk.NewOrder(ids[side], symbol, *terms))

    def _place(
        self, symbol: str, side: vk.Side, price: vk.Price | None, **odds: tuple[float, Any]
    ) -> Steps:
        """Each keyword is an instruction, with its odds and its value."""
        random = self._random
        words = {
            name.replace("_", "-"): value
            for name, (chance, value) in odds.items()
            if random.random() < chance and self.supports(name.replace("_", "-"))
        }
        qty = random.choice(_SIZES[6:] if "aon" in words or "show" in words else _SIZES)
        self._recent.append(id := self._id("O"))
        yield from self._send(
            vk.NewOrder(id, symbol, side, qty, price, None, random.choice(_CAPACITIES), words)
        )

    def _send(self, command: vk.Command) -> Steps:
        """Send it, and answer the auctions that it alone starts."""
        yield 0
        self._auctions.clear()
        self.send(command)
        yield 0
        for auction in list(self._auctions):
            if auction.price is not None:
                yield from self._respond(auction, auction.price)

    def _respond(self, auction: AuctionStarted, price: vk.Price) -> Steps:
        random, contra = self._random, auction.side.opposite
        grid = vk.CENT_TICKS if auction.kind == "aim" else self.listings[auction.series].ticks
        for maker in _MAKERS:
            if random.random() < 0.45 and self._is_live(auction.id):
                better = grid.behind(auction.side, price) if random.random() < 0.4 else None
                terms = contra, random.randint(1, auction.qty), price if better is None else better
                words = {"auction": auction.id}
                self.send(
                    vk.NewOrder(self._id("R"), auction.series, *terms, maker, "market-maker", words)
                )
                yield 0

    def _passive(self, listing: Listing) -> Steps:
        side = self._side()
        price = self._price(listing.symbol, side, self._random.choice((-3, -2, -1, 0, 0, 1, 1)))
        yield from self._place(listing.symbol, side, price, show=(0.06, 5), post_only=(0.08, True))

    def _marketable(self, listing: Listing) -> Steps:
        side, random = self._side(), self._random
        limit = self._price(listing.symbol, side.opposite, -random.choice((0, 0, 0, 1, 3)))
        price = None if random.random() < 0.15 else limit
        yield from self._place(
            listing.symbol, side, price, tif=(0.3, "ioc"), sum=(0.25, True), book_only=(0.15, True)
        )

    def _all_or_none(self, listing: Listing) -> Steps:
        side = self._side()
        price = self._price(listing.symbol, side.opposite, self._random.choice((0, 0, 1, 2)))
        yield from self._place(listing.symbol, side, price, aon=(1, True))

    def _paired(self, listing: Listing) -> Steps:
        side, random, symbol = self._side(), self._random, listing.symbol
        far = self._price(symbol, side.opposite, 0)
        stop = max(vk.CENT, far - side * vk.CENT * random.choice((0, 0, 1)))
        terms = side, random.choice((10, 50, 50, 100, 200)), stop, [Contra(self._id("I"))], symbol
        auto_match = True if random.random() < 0.3 else None
        yield from self._send(
            Aim(self._id("O"), *terms, capacity="customer", auto_match=auto_match)
        )

    def _spread(self, listing: Listing) -> Steps:
        """A vertical: this strike against the next."""
        if (other := self._next_strike.get(listing.symbol)) is None:
            yield from self._passive(listing)
            return
        name, side = f"{listing.symbol}-{other.symbol[-8:]}", self._side()
        if other.symbol not in self._quoted:
            yield from self._quote(other)
        if name not in self.listings:
            self.send(DefineStrategy(name, [(1, listing.symbol), (-1, other.symbol)]))
        near = self._price(listing.symbol, side, 0) - self._price(other.symbol, side.opposite, 0)
        far = self._price(listing.symbol, side.opposite, 0) - self._price(other.symbol, side, 0)
        price = (near + (far - near) * self._random.randint(2, 5) // 4) // vk.CENT * vk.CENT
        yield from self._place(name, side, price, no_coa=(0.3, True), aon=(0.05, True))

    def _think_again(self, id: str) -> Steps:
        if not self._is_live(id):
            return
        order = self.orders[id]
        grid = self.listings[order.series or ""].ticks
        better = order.price and grid.behind(order.side.opposite, order.price)
        if better and self._random.random() < 0.3:
            yield from self._send(vk.Replace(id, order.filled + order.open, better))
        else:
            self.cancel(id)


def _neighbours(chain: Sequence[Listing]) -> Iterator[tuple[Listing, Listing]]:
    """Each series with the next of its class, kind and expiry."""
    previous: dict[tuple[str, str, str], Listing] = {}
    for each in chain:
        if (key := (each.option_class, each.kind, each.expiry)) in previous:
            yield previous[key], each
        previous[key] = each
