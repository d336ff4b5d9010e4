"""The `linkage` plugin, and the base of plugins that need it."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

from attrs import astuple

import venuekit as vk
from venuekit_plugins.routing.linkage.invariants import NoNewLock, NoTradeThrough
from venuekit_plugins.routing.linkage.markets import (
    Away,
    AwayMarket,
    AwayQuote,
    QuotedMarket,
    Returned,
    Routed,
    RoutedOrder,
)
from venuekit_plugins.routing.linkage.rules import RULES

if TYPE_CHECKING:
    import typing_extensions

    S = typing_extensions.TypeVar("S", bound=vk.Settings, default=vk.Settings)
else:
    S = TypeVar("S")

_MARKET = vk.kinds.Kind(
    "MARKET",
    vk.kinds.SERIES.parse,
    vk.kinds.SERIES.write,
    lambda dice: dice.random.choice(["BOX", "ISE"]),
)
_LATENCY = vk.kinds.Kind(
    "DURATION",
    vk.duration,
    vk.kinds.DURATION.write,
    lambda dice: vk.duration(dice.random.choice(["0s", "0s", "0s", "5ms", "150ms"])),
)
_AWAY = vk.Form(
    "away",
    Away,
    "Set another market's quote. `-` is an empty side.",
    {"market": _MARKET, "bid offer": vk.kinds.QUOTE},
    (vk.Option("series", vk.kinds.SERIES), vk.Option("latency", _LATENCY)),
    weight=5,
)

_BUY, _SELL = vk.Side


def _crosses(side: vk.Side, price: vk.Price | None, contra: vk.Price | None) -> bool:
    return price is not None and side.reaches(price - side, contra)


class Linkage(vk.Plugin):
    """Away quotes and the NBBO: no trade-throughs, and no locked or crossed markets."""

    name = "linkage"
    suite = "venuekit_conformance:suites/linkage"
    marks_stage = vk.Stage.PROTECTION
    excuses = {"LAW-3": ("LINK-3", "LINK-5")}
    refers_to = {"time-in-force": "TIF-1"}  # a `VenueMarket` sends immediate orders
    rules = RULES
    reasons = {
        "bad-quote": "An away quote has a negative size or price, or is for a strategy.",
        "would-lock": "Displaying the order would lock or cross another quote.",
    }
    instructions = (
        vk.Instruction("iso", "An intermarket sweep: it may trade through away quotes."),
        vk.Instruction("book-only", "Never route it."),
    )
    events = (Routed, Returned)
    invariants = (NoTradeThrough, NoNewLock)

    def __init__(self) -> None:
        self._quotes: dict[tuple[vk.Book, int], list[AwayQuote]] = {}
        self._best: dict[int, dict[vk.Book, vk.Price | None]] = {_BUY: {}, _SELL: {}}
        self._latencies: dict[str, int] = {}
        self._markets: dict[str, AwayMarket] = {}
        self._serial = 0
        self._report_rules: tuple[str, ...] = ()

    def quotes(self, book: vk.Book, side: vk.Side) -> list[AwayQuote]:
        """The away bids, or offers: best first, then oldest first."""
        return self._quotes.get((book, side), [])

    def away(self, book: vk.Book, side: vk.Side) -> vk.Price | None:
        """The best away bid, or offer."""
        return self._best[side].get(book)

    def is_met_by(self, order: vk.Order) -> bool:
        """Would the order's limit lock or cross an away quote?"""
        side, limit = order.side, order.limit
        away = self._best[side.opposite].get(order.book)
        return away is not None and (limit is None or side * (limit - away) >= 0)

    def national(self, book: vk.Book, side: vk.Side) -> vk.Price | None:
        """The national best bid, or offer."""
        own, away = book.sides[side].top, self._best[side].get(book)
        return own if away is None or (own is not None and side * (own - away) > 0) else away

    def crossed(self, book: vk.Book) -> bool:
        bid, offer = self.national(book, vk.Side.BUY), self.national(book, vk.Side.SELL)
        return bid is not None and offer is not None and bid > offer

    def connect(self, name: str, market: AwayMarket) -> None:
        """Send what is routed to `name` to this market, in place of the simulation."""
        self._markets[name.upper()] = market

    def cite_in_reports(self, *rules: str) -> None:
        """Name these rules in whatever other markets fill or return."""
        self._report_rules += rules

    def send(
        self, order: vk.Order, to: AwayQuote, qty: int, back: Callable[[], None], *rules: str
    ) -> None:
        """Route part of a held order to a quote. Call `back` once it has filled or returned."""
        exchange = self.exchange
        exchange.emit(Routed(exchange.now, order.id, qty, to.price, to.market, rules=rules))
        routed = RoutedOrder(order.book.symbol, order.side, qty, to.price, bool(order.min_fill))
        arrival = partial(self._execute, order, to.market, routed, back)
        if latency := self._latencies.get(to.market):
            exchange.at(exchange.now + latency, arrival)
        else:
            arrival()

    @vk.command(_AWAY)
    def update(self, away: Away) -> None:
        if (book := self.exchange.find(away.series)) is None:
            self.exchange.unlisted(away.series or away.market, away)
            return
        market, sides = away.market.upper(), {_BUY: away.bid, _SELL: away.offer}
        quoted = [interest for interest in sides.values() if interest is not None]
        negative = any(q.qty < 0 or (q.price < 0 and not book.ticks.signed) for q in quoted)
        if book.is_strategy or negative:
            self.exchange.reject(market, vk.Refusal("bad-quote"))
            return
        if away.latency is not None:
            self._latencies[market] = away.latency
        for side, interest in sides.items():
            self._post(book, side, market, interest, self._next_serial())

    @vk.hook
    def admit(self, order: vk.Order) -> None:
        order.set_traits("LINK-3" if "iso" in order.instructions else "LINK-4", may_route=False)

    @vk.hook(watched=True)
    def bound(self, order: vk.Order) -> vk.At | None:
        side, away = order.side, self._best[order.side.opposite].get(order.book)
        if away is None or "iso" in order.instructions:
            return None
        if order.limit is not None and side * (order.limit - away) <= 0:
            return None  # its own limit is as tight
        # LINK-5. A cross from the other side ends as soon as this order has taken its cause.
        waived = _crosses(order.side, self.national(order.book, order.side), away)
        return None if waived else vk.At(away, "LINK-1")

    @vk.hook(carrying=vk.ANY, watched=True)
    def screen(
        self, incoming: vk.Order, resting: vk.Order, price: vk.Price, plan: vk.Plan
    ) -> vk.At | None:
        """Protect the resting order too, and say which exception lets a trade through."""
        book, side, iso = resting.book, resting.side, "iso" in incoming.instructions
        if book.is_strategy:
            return None  # a strategy has no national market
        rules: tuple[str, ...] = ()
        if not (resting.shown and resting.display_price == price):
            protected = book.sides[-side].top if iso else self.national(book, side.opposite)
            if protected is not None and side * price > side * protected:
                # The NBBO is crossed only by what this plan leaves displayed.
                left = next(filter(plan.left, book.sides[side].displayed()), None)
                if not _crosses(
                    side,
                    side.best(self.away(book, side), None if left is None else left.display_price),
                    protected,
                ):
                    price, rules = protected, ("LINK-1",)
        bid, offer = self._best[_BUY].get(book), self._best[_SELL].get(book)
        if (bid is not None and price < bid) or (offer is not None and price > offer):
            rules += ("LINK-3" if iso else "LINK-5",)
        return vk.At(price, rules) if rules else None

    @vk.hook(watched=True)
    def remainder(self, order: vk.Order) -> vk.Refusal | None:
        if self.is_met_by(order) and order.displays:
            return vk.Refusal("would-lock", ("LINK-2", *order.why("may_route")))
        return None

    @vk.hook
    def save_state(self) -> dict[str, Any]:
        quotes = [
            [book.symbol, int(side), [list(astuple(quote)) for quote in quotes]]
            for (book, side), quotes in self._quotes.items()
        ]
        return {"quotes": quotes, "latencies": self._latencies, "serial": self._serial}

    @vk.hook
    def restore_state(self, state: dict[str, Any]) -> None:
        self._latencies, self._serial = dict(state["latencies"]), state["serial"]
        for symbol, side, quotes in state["quotes"]:
            book = self.exchange.books[symbol]
            self._keep(book, side, [AwayQuote(*quote) for quote in quotes])

    @vk.hook
    def recall(self, event: vk.Event) -> None:
        """A fill on another market took so much off its quote."""
        if not isinstance(event, vk.Traded) or (book := self.exchange.find(event.series)) is None:
            return
        side = vk.Side.BUY if event.buy is None else vk.Side.SELL
        for quote in self.quotes(book, side):
            if quote.market == event.market:
                left = vk.Interest(max(0, quote.qty - event.qty), quote.price)
                self._post(book, side, quote.market, left, quote.serial)

    def _next_serial(self) -> int:
        self._serial += 1
        return self._serial - 1

    def _post(
        self, book: vk.Book, side: vk.Side, market: str, quote: vk.Interest | None, serial: int
    ) -> None:
        quotes = [other for other in self.quotes(book, side) if other.market != market]
        if quote is not None and quote.qty and (quote.price or book.ticks.signed):
            quotes.append(AwayQuote(market, quote.qty, quote.price, serial))
        if len(quotes) > 1:
            quotes.sort(key=lambda q: (-side * q.price, q.serial))
        self._keep(book, side, quotes)
        self.exchange.touch(book)

    def _keep(self, book: vk.Book, side: int, quotes: list[AwayQuote]) -> None:
        self._quotes[book, side] = quotes
        if book not in self._best[side]:
            self.watch(book)
        self._best[side][book] = quotes[0].price if quotes else None

    def _execute(
        self, order: vk.Order, name: str, routed: RoutedOrder, back: Callable[[], None]
    ) -> None:
        exchange, book, contra = self.exchange, order.book, order.side.opposite
        quote = next((q for q in self.quotes(book, contra) if q.market == name), None)
        report = self._markets.get(name, QuotedMarket(quote)).execute(routed)
        unfilled = routed.qty - sum(fill.qty for fill in report.fills)
        if not report._is_valid_for(routed, signed=book.ticks.signed):
            raise ValueError(f"{name} answered {routed} with {report}")
        plan, rules = vk.Plan(), self._report_rules
        with plan.together():
            for fill in report.fills:
                plan.add(vk.Fill(order, None, fill.qty, fill.price, rules, market=name))
        exchange.commit(plan)
        if unfilled:
            exchange.emit(Returned(exchange.now, order.id, unfilled, name, rules=rules))
        if quote is not None and report.quote is not None and report.quote.price == quote.price:
            self._post(book, contra, name, report.quote, quote.serial)
        else:
            self._post(book, contra, name, report.quote, self._next_serial())
        back()


class Linked(vk.Plugin[S]):
    """The base of a plugin that needs away quotes or the NBBO."""

    requires: ClassVar[tuple[str, ...]] = ("linkage",)

    @cached_property
    def linkage(self) -> Linkage:
        return self.venue.plugin(Linkage)
