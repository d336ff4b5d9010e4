"""Limit Up-Limit Down: what a stock's LULD state means for its options."""

from functools import partial
from typing import Any

from attrs import define

import venuekit as vk
from venuekit import kinds

PAUSE_AFTER = vk.duration("15s")

RULES = (
    vk.Rule(
        "LULD-1",
        vk.Source.FILING,
        "NYSE American Rule 953.1NY(a)(1)",
        "Market orders are rejected, with the reason, while the stock is in a Limit or Straddle "
        "State.",
        summary="Market orders are rejected while the stock is at or beyond its price bands.",
    ),
    vk.Rule(
        "LULD-2",
        vk.Source.FILING,
        "NYSE American Rule 953.1NY(a)(1)",
        "When the stock enters such a state, collared market orders are cancelled, with the "
        "reason. Limit orders stay.",
        "So is any other market order that is waiting: queued, exposed, or on its way back.",
        summary="Waiting market orders are cancelled when the stock reaches its price bands.",
    ),
    vk.Rule(
        "LULD-3",
        vk.Source.SPECIFICATION,
        "The Limit Up-Limit Down Plan",
        "A stock is in a Limit State when its offer is at the lower band or its bid at the upper. "
        "Otherwise it is in a Straddle State when its bid is under the lower band or its offer "
        "over the upper.",
        summary="The stock's state follows from where its quote stands against its price bands.",
    ),
    vk.Rule(
        "LULD-4",
        vk.Source.SPECIFICATION,
        "The Limit Up-Limit Down Plan",
        "A stock that stays in a Limit State for 15 seconds is paused.",
        "Its options halt until they are reopened. Its state stands until a command changes it.",
        summary="The stock has been in a Limit State for 15 seconds, so its options halt.",
    ),
)


@define
class Luld(vk.Command):
    underlying: str
    state: str  # limit, straddle or normal


@define
class Underlying(vk.Command):
    underlying: str
    bid: vk.Price | None
    offer: vk.Price | None
    bands: tuple[vk.Price, vk.Price]


@define
class LuldState(vk.Event):
    underlying: str
    state: str


def _read_quote(words: kinds.Words) -> tuple[vk.Price | None, vk.Price | None]:
    bid = words.take("the stock's bid")
    kinds.read_by(words)
    offer = words.take("the stock's offer")
    return None if bid == "-" else vk.price(bid), None if offer == "-" else vk.price(offer)


def _read_bands(word: str) -> tuple[vk.Price, vk.Price]:
    lower, dots, upper = word.partition("..")
    if not dots:
        raise vk.InputError("write the bands like bands=9.50..10.50")
    return vk.price(lower), vk.price(upper)


def _draw_quote(dice: kinds.Dice) -> tuple[vk.Price, vk.Price]:
    bid = vk.price(dice.random.choice(["9.40", "9.45", "10", "10", "10", "10", "10", "10.50"]))
    return bid, bid + 10 * vk.CENT


_STATE = kinds.choice("limit", "straddle", "normal")
_QUOTE = kinds.Phrase(
    "BID x OFFER",
    _read_quote,
    lambda quote: " x ".join("-" if price is None else vk.format_price(price) for price in quote),
    _draw_quote,
)
_BANDS = kinds.Kind(
    "LOWER..UPPER",
    _read_bands,
    lambda bands: "..".join(map(vk.format_price, bands)),
    lambda dice: (vk.price("9.50"), vk.price("10.50")),
)


class NoMarketOrderTrades(vk.Invariant["LimitUpLimitDown"]):
    """No market order trades here in a Limit or Straddle State."""

    def start(self) -> None:
        self._restricted: set[str] = set()

    def on_event(self, event: vk.Event) -> None:
        if isinstance(event, LuldState):
            if event.state == "normal":
                self._restricted.discard(event.underlying)
            else:
                self._restricted.add(event.underlying)
        elif isinstance(event, vk.Traded) and event.market is None:
            for order in self.parties(event):
                restricted = order.book.option_class in self._restricted
                self.require(not (restricted and order.limit is None), f"{order.id} did")


class LimitUpLimitDown(vk.Plugin):
    """Refuse market orders while the stock is in a Limit or Straddle State."""

    name = "luld"
    suite = "venuekit_conformance:suites/luld"
    marks_stage = vk.Stage.TERMS
    excuses = {}
    rules = RULES
    reasons = {
        "bad-underlying": "The state is not known, a price is negative, or the bands are reversed.",
        "limit-state": "The stock is in a Limit State.",
        "straddle-state": "The stock is in a Straddle State.",
    }
    events = (LuldState,)
    invariants = (NoMarketOrderTrades,)
    precedes = ("collars",)

    def __init__(self) -> None:
        self._books: dict[str, dict[vk.Book, None]] = {}
        self._states: dict[str, str] = {}
        self._pauses: dict[str, vk.Timer] = {}

    def restricts(self, book: vk.Book) -> bool:
        """Is the series' stock in a Limit or Straddle State?"""
        return self._states.get(book.option_class, "normal") != "normal"

    @vk.command(
        vk.Form(
            "luld",
            Luld,
            "Set the LULD state of a class's stock.",
            {"underlying": kinds.CLASS, "state": _STATE},
            weight=0.1,
        )
    )
    def declare(self, command: Luld) -> None:
        self._enter(
            command.underlying.upper(), command.state if _STATE.accepts(command.state) else None
        )

    @vk.command(
        vk.Form(
            "underlying",
            Underlying,
            "Give the stock's quote and price bands, from which its LULD state follows.",
            {"underlying": kinds.CLASS, "bid offer": _QUOTE},
            (vk.Option("bands", _BANDS),),
            weight=0.6,
        )
    )
    def derive(self, command: Underlying) -> None:
        """LULD-3."""
        (lower, upper), bid, offer = command.bands, command.bid, command.offer
        if not 0 <= lower < upper or min(bid or 0, offer or 0) < 0:
            state = None
        elif offer == lower or bid == upper:
            state = "limit"
        elif (bid is not None and bid < lower) or (offer is not None and offer > upper):
            state = "straddle"
        else:
            state = "normal"
        self._enter(command.underlying.upper(), state, "LULD-3")

    @vk.hook(watched=True)
    def admit(self, order: vk.Order) -> vk.Refusal | None:
        if order.limit is None:
            return vk.Refusal(f"{self._states[order.book.option_class]}-state", "LULD-1")
        return None

    @vk.hook
    def transition(self, book: vk.Book) -> None:
        self._books.setdefault(book.option_class, {})[book] = None
        self.watch(book, self.restricts(book))

    @vk.hook
    def save_state(self) -> dict[str, Any]:
        pauses = {stock: due for stock, (due, _) in self._pauses.items()}
        return {"states": self._states, "pauses": pauses}

    @vk.hook
    def restore_state(self, state: dict[str, Any]) -> None:
        self._states = dict(state["states"])
        for stock, due in state["pauses"].items():
            self._pauses[stock] = self.exchange.at(due, partial(self._pause, stock))
        for book in self.exchange.books.values():
            self.transition(book)

    def _enter(self, stock: str, state: str | None, *rules: str) -> None:
        exchange = self.exchange
        if not self.venue.enabled(self, stock):
            exchange.reject(stock, vk.Refusal("disabled"))
            return
        if state is None or stock not in self._books:
            exchange.reject(stock, vk.Refusal("unknown-series" if state else "bad-underlying"))
            return
        if state != "limit":
            exchange.timers.stop(self._pauses.pop(stock, None))
        elif stock not in self._pauses:
            self._pauses[stock] = exchange.at(
                exchange.now + PAUSE_AFTER, partial(self._pause, stock)
            )
        if state != self._states.get(stock, "normal"):
            self._states[stock] = state
            exchange.emit(LuldState(exchange.now, stock, state, rules=rules))
            for book in self._books[stock]:
                self._restrict(book, state)

    def _restrict(self, book: vk.Book, state: str) -> None:
        """LULD-2."""
        self.watch(book, state != "normal")
        if state != "normal":
            for order in book.orders():
                if order.limit is None and order.role != "dormant":
                    self.exchange.cancel(order, f"{state}-state", "LULD-2")
        elif any(order.role == "dormant" for order in book.held):
            self.exchange.touch(book)  # its holder may have been waiting for this

    def _pause(self, stock: str) -> None:
        """LULD-4."""
        del self._pauses[stock]
        for book in self._books[stock]:
            if book.state is vk.State.OPEN:
                self.exchange.set_state(vk.SetState(vk.State.HALTED, book.symbol), "LULD-4")
