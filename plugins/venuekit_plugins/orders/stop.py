"""Stop and stop-limit orders."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from attrs import define, evolve, frozen
from sortedcontainers import SortedDict

import venuekit as vk
from venuekit_plugins.routing.linkage import Linked

_BOE = "Cboe Options BOE specification 2.10.11"
_BOE3 = "Cboe Options BOE3 specification 1.0.10"

RULES = (
    vk.Rule(
        "STOP-1",
        vk.Source.SPECIFICATION,
        _BOE,
        "A simple market or limit order that is `day`, `gtc` or `gtd` may have a stop price. It "
        "then waits off the book, unseen, until it is elected.",
        "The stop price is on the tick grid. A response or a bulk entry may not have one. While "
        "it waits the order can be cancelled or replaced, and can expire; a replace keeps the "
        "stop price.",
        summary="A stop order is a simple order that may rest, and waits unseen to be elected.",
    ),
    vk.Rule(
        "STOP-2",
        vk.Source.SPECIFICATION,
        f"{_BOE}; election by a quote from the {_BOE3}",
        "A buy is elected by a trade at or above its stop price, and a sell by one at or below. "
        "By a setting, so is a buy by the NBB reaching that price, and a sell by the NBO.",
        "The trade must be on this venue, after the order's entry, and not a complex order's "
        "leg. An opening cross or an auction's trade counts. A quote that is already at the stop "
        "price elects the order on entry.",
        summary="The market has reached the order's stop price, so the order is elected.",
    ),
    vk.Rule(
        "STOP-3",
        vk.Source.SPECIFICATION,
        _BOE3,
        "Orders that one event elects are processed in order of entry, whatever their stop "
        "prices. They are spared the market-width and fat-finger checks.",
        "All the trades of one order, cross or bulk message are one event, and the orders go once "
        "it is over. Each arrives as an ordinary order with a new timestamp, and stays one if it "
        "is replaced. Any that it elects go behind those already elected.",
        summary="Stop orders that are elected together are processed in order of entry.",
    ),
    vk.Rule(
        "STOP-4",
        vk.Source.ASSUMED,
        "",
        "No order is elected while its series is not open, and no market order while the stock is "
        "in a Limit or Straddle State. Such an order is not cancelled: it waits to be elected "
        "afterwards. A new market order is rejected in those states even if it has a stop price.",
        summary="A stop order waits out a halt, and a stop market order a Limit or Straddle State.",
    ),
)

DORMANT = "dormant"  # the role of an order that is live, but has yet to arrive in the market


@frozen
class StopSettings(vk.Settings):
    """With `quotes-elect`, the NBB elects a buy, and the NBO a sell, as a trade does."""

    quotes_elect: bool = False


@define
class Elected(vk.Event):
    """The order has no stop price any more, and arrives anew."""

    id: str


def _draw_stop(dice: vk.kinds.Dice) -> vk.Price:
    """A price at which the other side is likely to rest, and so to trade."""
    return dice.price(side=dice.side.opposite)


def _is_simple_trade_here(trade: vk.Traded, exchange: vk.Exchange) -> bool:
    """STOP-2. A leg is traded in the name of an order in another book, which may have finished."""
    parties = (exchange.orders.get(id or "") for id in (trade.buy, trade.sell))
    return all(order is not None and order.book.symbol == trade.series for order in parties)


class Waiting(vk.Custody):
    """Holds orders by stop price, so that finding those to elect looks at no others."""

    def __init__(self, plugin: "StopOrders") -> None:
        self.plugin = plugin
        # By book, side and whether they are market orders; the nearest stop price first.
        self._queues: dict[tuple[vk.Book, vk.Side, bool], SortedDict[Any, vk.Order]] = {}

    def received(self, order: vk.Order) -> None:
        book, plugin = order.book, self.plugin
        if not self._queues:  # a venue that never has a stop order does not pay for an observer
            plugin.venue.observe(plugin.on_event)
        plugin.watch(book, plugin.settings(book).quotes_elect)
        queue, place = self._place(order)
        queue[place] = order
        plugin.exchange.touch(book)  # a quote may be at its stop price already

    def lost(self, order: vk.Order) -> None:
        queue, place = self._place(order)
        queue.pop(place, None)

    def take(
        self, book: vk.Book, side: vk.Side, price: vk.Price | None, market: bool
    ) -> list[vk.Order]:
        """Remove the market orders, or the limit orders, whose stop price `price` reaches."""
        queue = self._queues.get((book, side, market))
        if not queue or price is None:
            return []
        reached = list(queue.irange(maximum=(side * price, float("inf"))))
        return [queue.pop(place) for place in reached]

    def _place(self, order: vk.Order) -> tuple["SortedDict[Any, vk.Order]", tuple[int, int]]:
        key = order.book, order.side, order.limit is None
        if key not in self._queues:
            self._queues[key] = SortedDict()
        return self._queues[key], (order.side * order.instructions["stop"], order.arrival)


class UnseenUntilElected(vk.Invariant["StopOrders"]):
    """An order neither trades nor rests while it has a stop price."""

    def on_event(self, event: vk.Event) -> None:
        if isinstance(event, vk.Rested):
            rested = self.exchange.orders[event.id]
            self.require("stop" not in rested.instructions, f"{rested.id} rested")
        elif isinstance(event, vk.Traded):
            for order in self.parties(event):
                self.require("stop" not in order.instructions, f"{order.id} traded")


class ElectedWhenDue(vk.Invariant["StopOrders"]):
    """A stop order is elected when the market reaches its stop price, and not before."""

    def start(self) -> None:
        self._due: dict[str, vk.Order] = {}

    def on_event(self, event: vk.Event) -> None:
        if isinstance(event, vk.Traded) and len(self.parties(event)) == 2:
            for order in self.exchange.books[event.series].held:
                if self._reached(order, event.price):
                    self._due[order.id] = order
        elif isinstance(event, Elected):
            order = self.exchange.orders[event.id]
            due = event.id in self._due or self.plugin.settings(order.book).quotes_elect
            self.require(due and self.plugin.may_elect(order), f"{event.id} went early")

    def after(self, books: Sequence[vk.Book]) -> None:
        for order in self._due.values():
            self.require(not (order.open and self.plugin.may_elect(order)), f"{order.id} waits")
        self._due.clear()
        for book in books:
            for order in book.held if self.plugin.settings(book).quotes_elect else ():
                quote = self.plugin.linkage.national(book, order.side)
                self.require(not self._reached(order, quote), f"{order.id} waits")

    def _reached(self, order: vk.Order, price: vk.Price | None) -> bool:
        stop = order.instructions.get("stop")
        return (
            price is not None and order.side.reaches(price, stop) and self.plugin.may_elect(order)
        )


class StopOrders(Linked[StopSettings]):
    """Stop and stop-limit orders, which wait off the book until the market reaches a price."""

    name = "stop"
    suite = "venuekit_conformance:suites/stop"
    stage = vk.Stage.FIRST  # no other plugin may queue, expose or auction it before its election
    refers_to = {"time-in-force": "STOP-1", "luld": "STOP-4"}
    excuses = {}
    rules = RULES
    reasons = {"bad-stop": "Only a simple `day`, `gtc` or `gtd` order may have a stop price."}
    instructions = (
        vk.Instruction(
            "stop",
            "Wait off the book until the market reaches this price.",
            evolve(vk.kinds.PRICE, draw=_draw_stop),
        ),
    )
    events = (Elected,)
    invariants = (UnseenUntilElected, ElectedWhenDue)
    defaults = StopSettings()

    def __init__(self) -> None:
        self._waiting = Waiting(self)
        self._together: list[vk.Order] = []  # those that the event under way has elected

    def may_elect(self, order: vk.Order) -> bool:
        return self._allows(order.book, market=order.limit is None)

    def on_event(self, event: vk.Event) -> None:
        """STOP-2, for a trade. Only its event says where it was made, and with whom."""
        if isinstance(event, vk.Traded) and _is_simple_trade_here(event, self.exchange):
            for side in vk.Side:
                self._elect(self.exchange.books[event.series], side, event.price)

    @vk.hook
    def admit(self, order: vk.Order) -> None:
        order.set_traits("STOP-1", role=DORMANT)

    @vk.hook
    def vet(self, order: vk.Order) -> vk.Refusal | None:
        """STOP-1. A response or a quote has been given another role by now."""
        lasts = order.may_rest and order.instructions.get("tif") != "opg"
        if order.book.is_strategy or order.role != DORMANT or not lasts:
            return vk.Refusal("bad-stop", "STOP-1")
        if not order.book.ticks.allows(order.instructions["stop"]):
            return vk.Refusal("bad-price", ("STOP-1", "BOOK-5"))
        return None

    @vk.hook
    def intercept(self, order: vk.Order) -> Waiting:
        """STOP-1."""
        return self._waiting

    @vk.hook
    def settle(self, book: vk.Book) -> None:
        """STOP-2, for a quote."""
        for side in vk.Side:
            self._elect(book, side, self.linkage.national(book, side))

    @vk.hook
    def transition(self, book: vk.Book) -> None:
        """STOP-4, which the election of each order that waits through a halt will cite."""
        for order in book.held:
            if order.custody is self._waiting:
                order.notes[self.name] = ["STOP-4"]

    @vk.hook
    def save_state(self) -> None:
        """Its queues are filled again as the orders are adopted."""

    @vk.hook
    def adopt(self, order: vk.Order) -> Waiting | None:
        """An order loses its stop price when it is elected, so one that has it is waiting."""
        if order.resting or "stop" not in order.instructions:
            return None
        self._waiting.received(order)
        return self._waiting

    def _allows(self, book: vk.Book, market: bool) -> bool:
        """STOP-4."""
        restricts = getattr(self.venue.plugins.get("luld"), "restricts", None)
        barred = market and restricts is not None and restricts(book)
        return book.state is vk.State.OPEN and not barred

    def _elect(self, book: vk.Book, side: vk.Side, price: vk.Price | None) -> None:
        for market in True, False:
            allowed = self._allows(book, market)
            if allowed and (elected := self._waiting.take(book, side, price, market)):
                self._together += elected
                self.exchange.later(partial(self._line_up, self._together))

    def _line_up(self, elected: list[vk.Order]) -> None:
        """STOP-3. They join the queue only now, to be behind all that their event has set off."""
        for order in sorted(elected, key=lambda order: order.arrival):
            self.exchange.later(partial(self._enter, order))
        elected.clear()

    def _enter(self, order: vk.Order) -> None:
        """STOP-3. The trade may have been that of an auction which the close cut short."""
        self._together = []  # its trades are a new event
        if not order.open:
            return
        if not self.may_elect(order):
            self._waiting.received(order)
            return
        rules = "STOP-2", "STOP-3", *order.notes.pop(self.name, ())
        order.set_traits("STOP-3", role=None)
        self.exchange.renew(order, Elected(self.exchange.now, order.id, rules=rules), "stop")
