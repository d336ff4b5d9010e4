"""Made-up market makers and customers. Their habits are plausible, not fitted to any real flow."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate
from random import Random
from typing import Any

import venuekit as vk
from venuekit_plugins.auctions.aim import Aim, Contra
from venuekit_plugins.auctions.auction import AuctionStarted
from venuekit_plugins.auctions.complex import DefineStrategy
from venuekit_plugins.orders.bulk import Bulk, Quote
from venuekit_plugins.routing.linkage import Away
from venuekit_tools.readers import Apply
from venuekit_tools.readers.chain import Listing

_MAKERS = ("MM1", "MM2", "MM3")
_SIZES = (1, 1, 1, 2, 2, 3, 5, 5, 10, 10, 20, 25, 50, 100)
_CAPACITIES = ("customer",) * 6 + ("professional", "firm", "firm", "broker-dealer")
_GRIDS = (vk.STANDARD_TICKS, vk.PENNY_TICKS, vk.CENT_TICKS, vk.Ticks(1, 1))
_MILLISECOND = vk.duration("1ms")
_BUY, _SELL = vk.Side


class Traders:
    """Sends a venue whatever kinds of order its plugins support."""

    def __init__(self, chain: Sequence[Listing], venue: vk.Venue, apply: Apply, seed: int) -> None:
        self._chain, self._venue, self._apply = chain, venue, apply
        self._random = Random(seed)
        self._market = {each.symbol: {_BUY: each.bid, _SELL: each.offer} for each in chain}
        self._popularity = list(accumulate(1 + each.volume for each in chain))
        self._next_strike = {a.symbol: b for a, b in _neighbours(chain)}
        self._quoted: set[str] = set()
        self._recent: deque[str] = deque(maxlen=200)
        self._count = 0
        self._words = {
            word.name for plugin in venue.plugins.values() for word in plugin.instructions
        }
        kinds: dict[Callable[[Listing], None], tuple[int, str | None]] = {
            self._passive: (40, None),
            self._marketable: (30, None),
            self._all_or_none: (8, "aon"),
            self._paired: (8, "aim"),
            self._spread: (8, "complex"),
        }
        self._habits = {
            do: weight for do, (weight, needs) in kinds.items() if not needs or self._has(needs)
        }

    def open_market(self) -> Iterator[None]:
        """List each series, with the chain's quote as the away market. Yield after each."""
        prices = defaultdict[str, set[vk.Price]](set)
        for each in self._chain:
            prices[each.option_class] |= {each.bid, each.offer} - {0}
        grids = {
            name: next(g for g in _GRIDS if all(map(g.allows, found)))
            for name, found in prices.items()
        }
        for name in grids:
            for maker in _MAKERS:
                self._apply(vk.Appoint(maker, name))
        for each in self._chain:
            grid = grids[each.option_class]
            self._apply(
                vk.ListSeries(
                    each.symbol, grid, each.option_class, each.kind, close=each.last or None
                )
            )
            self._show_away(each.symbol)
            yield

    def trade(self) -> None:
        """Send one order, with whatever quotes, cancels and responses come around it."""
        random = self._random
        listing = random.choices(self._chain, cum_weights=self._popularity)[0]
        self._apply(vk.Wait(random.randint(1, 40) * _MILLISECOND))
        if random.random() < 0.2:
            self._drift(listing)
        if listing.symbol not in self._quoted or random.random() < 0.3:
            self._quote(listing)
        random.choices(list(self._habits), list(self._habits.values()))[0](listing)
        if self._recent and random.random() < 0.3:
            self._think_again(random.choice(self._recent))

    def finish(self) -> None:
        """Let the last auctions end."""
        self._apply(vk.Wait(2000 * _MILLISECOND))

    def _has(self, plugin: str) -> bool:
        return plugin in self._venue.plugins

    def _id(self, prefix: str) -> str:
        self._count += 1
        return f"{prefix}{self._count}"

    def _side(self) -> vk.Side:
        return self._random.choice((_BUY, _SELL))

    def _price(self, symbol: str, side: vk.Side, ticks: int) -> vk.Price:
        """So many ticks more aggressive than the market on that side, or less if negative."""
        grid, market = self._venue.exchange.books[symbol].ticks, self._market[symbol]
        price = market[side] or (grid.small if side is _BUY else market[_BUY] + 10 * grid.large)
        price = grid.round(side, price) or grid.small
        for _ in range(abs(ticks)):
            price = grid.behind(side.opposite if ticks > 0 else side, price) or price
        return price

    def _show_away(self, symbol: str) -> None:
        if self._has("linkage"):
            sides = (self._market[symbol][side] for side in vk.Side)
            bid, offer = (vk.Interest(self._random.randint(5, 80), p) if p else None for p in sides)
            self._apply(Away("AWAY", bid, offer, symbol))

    def _drift(self, listing: Listing) -> None:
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
            self._quote(listing, _MAKERS)
        self._show_away(symbol)

    def _quote(self, listing: Listing, makers: Sequence[str] = ()) -> None:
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
            if self._has("bulk") and self._has("post-only"):
                quote = Quote(symbol, sides[_BUY], sides[_SELL])
                self._apply(
                    Bulk(self._id("Q"), [quote], maker, "market-maker", {"post-only": True})
                )
            else:
                self._quote_by_orders(maker, symbol, sides)

    def _quote_by_orders(
        self, maker: str, symbol: str, sides: dict[vk.Side, vk.Interest | None]
    ) -> None:
        ids = {side: f"{maker}.{symbol}.{'bid' if side is _BUY else 'offer'}" for side in sides}
        for id in filter(self._venue.exchange.orders.__contains__, ids.values()):
            self._apply(vk.Cancel(id))
        for side, interest in sides.items():
            if interest is not None:
                terms = side, interest.qty, interest.price, maker, "market-maker"
                self._apply(vk.NewOrder(ids[side], symbol, *terms))

    def _order(
        self, symbol: str, side: vk.Side, price: vk.Price | None, **odds: tuple[float, Any]
    ) -> None:
        """Each keyword is an instruction, with its odds and its value."""
        random, known = self._random, self._words
        words = {
            name.replace("_", "-"): value
            for name, (chance, value) in odds.items()
            if random.random() < chance and name.replace("_", "-") in known
        }
        qty = random.choice(_SIZES[6:] if "aon" in words or "show" in words else _SIZES)
        self._recent.append(id := self._id("O"))
        self._send(
            vk.NewOrder(id, symbol, side, qty, price, None, random.choice(_CAPACITIES), words)
        )

    def _send(self, command: vk.Command) -> None:
        for event in self._apply(command):
            if isinstance(event, AuctionStarted) and event.price is not None:
                self._respond(event, event.price)

    def _respond(self, auction: AuctionStarted, price: vk.Price) -> None:
        random, contra, exchange = self._random, auction.side.opposite, self._venue.exchange
        grid = vk.CENT_TICKS if auction.kind == "aim" else exchange.books[auction.series].ticks
        for maker in _MAKERS:
            if random.random() < 0.45 and auction.id in exchange.orders:
                better = grid.behind(auction.side, price) if random.random() < 0.4 else None
                terms = contra, random.randint(1, auction.qty), price if better is None else better
                words = {"auction": auction.id}
                self._apply(
                    vk.NewOrder(self._id("R"), auction.series, *terms, maker, "market-maker", words)
                )

    def _passive(self, listing: Listing) -> None:
        side = self._side()
        price = self._price(listing.symbol, side, self._random.choice((-3, -2, -1, 0, 0, 1, 1)))
        self._order(listing.symbol, side, price, show=(0.06, 5), post_only=(0.08, True))

    def _marketable(self, listing: Listing) -> None:
        side, random = self._side(), self._random
        limit = self._price(listing.symbol, side.opposite, -random.choice((0, 0, 0, 1, 3)))
        price = None if random.random() < 0.15 else limit
        self._order(
            listing.symbol, side, price, tif=(0.3, "ioc"), sum=(0.25, True), book_only=(0.15, True)
        )

    def _all_or_none(self, listing: Listing) -> None:
        side = self._side()
        price = self._price(listing.symbol, side.opposite, self._random.choice((0, 0, 1, 2)))
        self._order(listing.symbol, side, price, aon=(1, True))

    def _paired(self, listing: Listing) -> None:
        side, random, symbol = self._side(), self._random, listing.symbol
        far = self._price(symbol, side.opposite, 0)
        stop = max(vk.CENT, far - side * vk.CENT * random.choice((0, 0, 1)))
        terms = side, random.choice((10, 50, 50, 100, 200)), stop, [Contra(self._id("I"))], symbol
        auto_match = True if random.random() < 0.3 else None
        self._send(Aim(self._id("O"), *terms, capacity="customer", auto_match=auto_match))

    def _spread(self, listing: Listing) -> None:
        """A vertical: this strike against the next."""
        if (other := self._next_strike.get(listing.symbol)) is None:
            self._passive(listing)
            return
        name, side = f"{listing.symbol}-{other.symbol[-8:]}", self._side()
        if other.symbol not in self._quoted:
            self._quote(other)
        if name not in self._venue.exchange.books:
            self._apply(DefineStrategy(name, [(1, listing.symbol), (-1, other.symbol)]))
        near = self._price(listing.symbol, side, 0) - self._price(other.symbol, side.opposite, 0)
        far = self._price(listing.symbol, side.opposite, 0) - self._price(other.symbol, side, 0)
        price = (near + (far - near) * self._random.randint(2, 5) // 4) // vk.CENT * vk.CENT
        self._order(name, side, price, no_coa=(0.3, True), aon=(0.05, True))

    def _think_again(self, id: str) -> None:
        if (order := self._venue.exchange.orders.get(id)) is None:
            return
        better = order.limit and order.book.ticks.behind(order.side.opposite, order.limit)
        if better and self._random.random() < 0.3:
            self._send(vk.Replace(id, order.filled + order.open, better))
        else:
            self._apply(vk.Cancel(id))


def _neighbours(chain: Sequence[Listing]) -> Iterator[tuple[Listing, Listing]]:
    """Each series with the next of its class, kind and expiry."""
    previous: dict[tuple[str, str, str], Listing] = {}
    for each in chain:
        if (key := (each.option_class, each.kind, each.expiry)) in previous:
            yield previous[key], each
        previous[key] = each
