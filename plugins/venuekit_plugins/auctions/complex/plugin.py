"""The `complex` plugin: listing strategies, and deciding when their orders are matched."""

from collections import deque
from itertools import takewhile
from typing import Any

from attrs import evolve

import venuekit as vk
from venuekit_plugins.auctions.complex.command import FORM, DefineStrategy
from venuekit_plugins.auctions.complex.invariants import LegsAddUp
from venuekit_plugins.auctions.complex.matching import Match
from venuekit_plugins.auctions.complex.prospects import could_trade
from venuekit_plugins.auctions.complex.rules import RULES
from venuekit_plugins.auctions.complex.strategy import Leg, Strategy

MAX_LEGS = 12
MAX_RATIO = 99

_BUY, _SELL = vk.Side
_NET_CENTS = vk.Ticks(vk.CENT, vk.CENT, signed=True)


class ComplexOrders(vk.Plugin):
    """Strategies of several legs, traded against each other and against the legs."""

    name = "complex"
    suite = "venuekit_conformance:suites/complex"
    marks_stage = vk.Stage.PRICING
    excuses = {
        "LAW-1": ("CPX-3:customers-in-the-legs", "CPX-3:responses", "CPX-5"),
        "LAW-3": ("CPX-3:responses", "CPX-5"),
    }
    refers_to = {"linkage": "CPX-4"}
    rules = RULES
    reasons = {
        "bad-strategy": "The legs are too few or many, repeated, of two classes, or out of ratio.",
        "complex-aon": "An all-or-none complex order trades only in an auction that fills it.",
        "would-leg": "A post-only complex order would lock or cross the synthetic market.",
    }
    instructions = (vk.Instruction("reversed", "Entered under a reversed name.", internal=True),)
    invariants = (LegsAddUp,)
    precedes = ("price-adjust",)

    def __init__(self) -> None:
        self._strategies: dict[vk.Book, Strategy] = {}
        self._by_legs: dict[frozenset[Leg], tuple[Strategy, bool]] = {}
        self._aliases: dict[str, tuple[Strategy, bool]] = {}  # each with whether it is reversed
        self._resting_on: dict[vk.Book, dict[Strategy, None]] = {}  # by leg

    def strategy(self, book: vk.Book) -> Strategy | None:
        return self._strategies.get(book)

    @vk.command(FORM)
    def define(self, command: DefineStrategy) -> None:
        symbol, legs = command.symbol.upper(), self._legs(command)
        if symbol in self.exchange.books or symbol in self._aliases:
            self.exchange.reject(symbol, vk.Refusal("duplicate-series"))
            return
        if isinstance(legs, vk.Refusal):
            self.exchange.reject(symbol, legs)
            return
        if (known := self._by_legs.get(frozenset(legs))) is not None:
            self._aliases[symbol] = known
            return
        first = legs[0].book
        terms = vk.ListSeries(symbol, _NET_CENTS, first.option_class, "strategy", first.multiplier)
        book = self.venue.list_series(terms)
        assert isinstance(book, vk.Book)
        self._add(Strategy(book, legs))

    def _add(self, strategy: Strategy) -> None:
        book, legs = strategy.book, strategy.legs
        self._strategies[book] = strategy
        self._by_legs[frozenset(legs)] = strategy, False
        self._by_legs[frozenset(Leg(leg.book, -leg.ratio) for leg in legs)] = strategy, True
        self.watch(book)

    @vk.hook
    def translate(self, command: vk.Command) -> vk.Command | None:
        """CPX-2: put a command that uses another name for a strategy in its book's own terms."""
        if isinstance(command, vk.Replace):
            order = self.exchange.orders.get(command.id)
            if order is not None and "reversed" in order.instructions and command.price:
                return evolve(command, price=-command.price)
            return None
        alias = self._aliases.get(str(getattr(command, "series", "") or "").upper())
        if alias is None:
            return None
        strategy, reverse = alias
        if reverse and isinstance(command, vk.NewOrder):
            price, words = (
                command.price and -command.price,
                {**command.instructions, "reversed": True},
            )
            command = evolve(command, side=command.side.opposite, price=price, instructions=words)
        return evolve(command, series=strategy.book.symbol)  # type: ignore[call-arg]

    @vk.hook(kind="strategy")
    def intercept(self, order: vk.Order) -> vk.Refusal | None:
        if order.min_trade and order.book in self._strategies:
            return vk.Refusal("complex-aon", "CPX-4")
        return None

    @vk.hook(kind="strategy")
    def match(self, order: vk.Order, plan: vk.Plan) -> bool:
        if (strategy := self._strategies.get(order.book)) is not None:
            Match(strategy, order, plan).run(order.price if order.resting else vk.reach(order)[0])
        return strategy is not None

    @vk.hook(kind="strategy")
    def remainder(self, order: vk.Order) -> vk.Rest | vk.Refusal | None:
        """It rests at its limit, even against an order with which it has no leg prices."""
        strategy = self._strategies.get(order.book)
        if strategy is None or order.limit is None or not order.may_rest:
            return None
        if order.may_take:
            price = order.limit if order.cap is None else order.cap
            return vk.Rest(price, (*order.why("cap"), "CPX-1")) if order.may_reprice else None
        if order.side.reaches(order.limit, strategy.synthetic(order.side.opposite)):
            return vk.Refusal("would-leg", order.why("may_take"))
        return None

    @vk.hook(kind="strategy")
    def rest(self, order: vk.Order) -> None:
        if (strategy := self._strategies.get(order.book)) is not None:
            for leg in strategy.legs:
                self._resting_on.setdefault(leg.book, {})[strategy] = None
                self.watch(leg.book)

    @vk.hook
    def settle(self, book: vk.Book) -> None:
        """CPX-4. Only the strategies that have orders resting are looked at."""
        if (strategy := self._strategies.get(book)) is not None:
            if could_trade(strategy):
                self._rematch(strategy)
            return
        for strategy in list(waiting := self._resting_on[book]):
            if could_trade(strategy):
                self._rematch(strategy)
            sides = strategy.book.sides
            if sides[1].best is None and sides[-1].best is None:
                del waiting[strategy]
        if not waiting:
            self.watch(book, False)

    @vk.hook
    def save_state(self) -> dict[str, Any]:
        return {
            "legs": {
                book.symbol: [[leg.ratio, leg.book.symbol] for leg in strategy.legs]
                for book, strategy in self._strategies.items()
            },
            "aliases": {
                name: [strategy.book.symbol, reverse]
                for name, (strategy, reverse) in self._aliases.items()
            },
            "resting_on": {
                leg.symbol: [strategy.book.symbol for strategy in strategies]
                for leg, strategies in self._resting_on.items()
            },
        }

    @vk.hook
    def restore_state(self, state: dict[str, Any]) -> None:
        books = self.exchange.books
        for symbol, legs in state["legs"].items():
            self._add(Strategy(books[symbol], tuple(Leg(books[leg], ratio) for ratio, leg in legs)))
        for name, (symbol, reverse) in state["aliases"].items():
            self._aliases[name] = self._strategies[books[symbol]], reverse
        for leg, symbols in state["resting_on"].items():
            self._resting_on[books[leg]] = dict.fromkeys(
                self._strategies[books[s]] for s in symbols
            )

    def _rematch(self, strategy: Strategy) -> None:
        runs = [run for side in (_BUY, _SELL) if (run := self._marketable(strategy, side))]
        # If the sides can now trade, the one whose best order is newer takes the other's prices.
        for run in sorted(runs, key=lambda run: -run[0].stamp):
            self._rematch_in_turn(deque(run))

    def _rematch_in_turn(self, waiting: deque[vk.Order]) -> None:
        """One order's legging may allow a cross, so those ahead of it then have another turn."""
        tried: list[vk.Order] = []
        while waiting:
            if (order := waiting.popleft()).resting:
                before = order.open
                self.exchange.rematch(order, "CPX-4")
                tried.append(order)
                if order.open != before:
                    waiting.extendleft(reversed(tried))
                    tried.clear()

    def _marketable(self, strategy: Strategy, side: vk.Side) -> list[vk.Order]:
        """The resting orders that reach the contra book, or the legs' best ranked prices."""
        contra = side.tightest(strategy._best_net(side), strategy.book.sides[-side].best)
        return list(takewhile(lambda o: side.reaches(o.price, contra), strategy.book.sides[side]))

    def _legs(self, command: DefineStrategy) -> tuple[Leg, ...] | vk.Refusal:
        """CPX-1. A leg must be priced at a cent or more (CPX-5), so none has signed ticks."""
        bad = vk.Refusal("bad-strategy", "CPX-1")
        if not 2 <= len(command.legs) <= MAX_LEGS:
            return bad
        found = [(self.exchange.find(series), ratio) for ratio, series in command.legs]
        legs = tuple(Leg(book, ratio) for book, ratio in found if book and not book.ticks.signed)
        sizes = [abs(leg.ratio) for leg in legs]
        if len({leg.book for leg in legs}) < len(found):
            return bad
        if len({leg.book.option_class for leg in legs}) > 1:
            return bad
        if not 0 < max(sizes) <= min(3 * min(sizes), MAX_RATIO):
            return bad
        return (
            legs if self.venue.enabled(self, legs[0].book.option_class) else vk.Refusal("disabled")
        )
