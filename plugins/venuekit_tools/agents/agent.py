"""What a trader is, and all that it can see and do."""

from collections.abc import Callable, Mapping
from decimal import Decimal
from operator import index
from random import Random
from typing import TYPE_CHECKING, Any

from attrs import define

import venuekit as vk
from venuekit_tools.agents.delays import Time, nanoseconds
from venuekit_tools.agents.tape import Series

if TYPE_CHECKING:
    from venuekit_tools.agents.line import Line


@define
class WorkingOrder:
    """One of an agent's orders, as far as its reports have told it."""

    id: str
    series: str | None
    side: vk.Side
    open: int
    price: vk.Price | None  # its limit
    filled: int = 0
    accepted: bool = False


class Alarm:
    """A timer that has been set."""

    __slots__ = ("_action", "_period")

    def __init__(self, action: Callable[[], object], period: int) -> None:
        if action is None:  # it would pass for a timer that has been stopped
            raise vk.InputError("a timer needs a function: give `self.quote`, not `self.quote()`")
        self._action: Callable[[], object] | None = action
        self._period = period

    def stop(self) -> None:
        self._action = None


class _NoLine:
    """Stands in for an agent's line until it is added to a simulation."""

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        raise RuntimeError("an agent can act only from its `start` on")


class Agent:
    """Subclass it, and write any of `start`, `on_report` and `on_feed`.

    A subclass may have any `__init__`, but can act only from `start` on.
    """

    capacity: str = "firm"  # of the orders that `buy`, `sell` and `respond` send
    is_broker: bool = False  # if so, a command that names no firm is not put in the agent's name

    _line: "Line" = _NoLine()  # type: ignore[assignment]

    def start(self) -> None:
        """Called once, as the agent joins the market."""

    def on_report(self, event: vk.Event) -> None:
        """An event about one of its own orders or commands has reached it."""

    def on_feed(self, message: vk.feed.Message) -> None:
        """A message of the public feed has reached it. `best` and `depth` work without this."""

    # What it knows

    @property
    def name(self) -> str:
        """Also its firm."""
        return self._line.name

    @property
    def now(self) -> int:
        return self._line.agenda.now

    @property
    def random(self) -> Random:
        """Its own stream, which depends only on the seed and its name."""
        return self._line.random

    @property
    def orders(self) -> Mapping[str, WorkingOrder]:
        """By id: those that it has sent, and has not heard the end of."""
        if (line := self._line).unread:
            line.read()
        return line.orders

    @property
    def positions(self) -> Mapping[str, int]:
        """By series: bought less sold. It is 0 for a series that it has not traded."""
        self._line.read()
        return self._line.account.positions

    @property
    def cash(self) -> int:
        """Received less paid, in the units of a price."""
        self._line.read()
        return self._line.account.cash

    @property
    def listings(self) -> Mapping[str, Series]:
        return self._line.tape.listed(self._line.look())

    @property
    def depth(self) -> vk.feed.Depth:
        """The displayed books."""
        return self._line.depth()

    def best(self, series: str) -> tuple[vk.Interest | None, vk.Interest | None]:
        """The best displayed bid and offer."""
        return self._line.tape.best(series.upper(), self._line.look())

    def state(self, series: str) -> vk.State | None:
        """Open, halted and so on; or None if it has not heard of the series."""
        return self._line.tape.state(series.upper(), self._line.look())

    def supports(self, word: str) -> bool:
        """Does the venue have this command or instruction, such as `bulk` or `aon`?"""
        return word in self._line.words

    # What it does

    def send(self, command: vk.Command | str) -> None:
        """Send any command that the venue takes, or its script line."""
        self._line.send(command)

    def new_id(self) -> str:
        """An id that no other order has."""
        return self._line.new_id()

    def buy(self, series: str, qty: int, price: vk.Price | str | None, **words: Any) -> str:
        """Send an order, and return its id. `post_only=True` is the instruction `post-only`."""
        return self._order(series, vk.Side.BUY, qty, price, words)

    def sell(self, series: str, qty: int, price: vk.Price | str | None, **words: Any) -> str:
        return self._order(series, vk.Side.SELL, qty, price, words)

    def respond(self, auction: vk.feed.Auction, qty: int, price: vk.Price | str) -> str:
        """Answer an auction that the feed has announced, from its other side."""
        if auction.side is None:
            raise vk.InputError("this notice has no side, so it is not the start of an auction")
        words = {"auction": auction.number}
        return self._order(auction.series, auction.side.opposite, qty, price, words)

    def cancel(self, id: str) -> None:
        self._line.dispatch(vk.Cancel(id if type(id) is str else _id(id)))

    def replace(self, id: str, qty: int, price: vk.Price | str | None) -> None:
        """`qty` is the new total, fills included."""
        if type(id) is not str or type(qty) is not int:
            id, qty = _id(id), _whole(qty)
        self._line.dispatch(vk.Replace(id, qty, _price(price)))

    def after(self, delay: Time, action: Callable[[], object]) -> Alarm:
        if type(delay) is not int or delay < 0:
            delay = nanoseconds(delay)
        return self._line.set(delay, Alarm(action, 0))

    def every(self, period: Time, action: Callable[[], object]) -> Alarm:
        """Do this each period, starting one period from now."""
        if not (length := nanoseconds(period)):
            raise vk.InputError("a period must be longer than zero")
        return self._line.set(length, Alarm(action, length))

    def _order(
        self, series: str, side: vk.Side, qty: int, price: Any, words: dict[str, Any]
    ) -> str:
        line = self._line
        firm, capacity = line.name, self.capacity
        if words:
            firm, capacity = words.pop("firm", firm), words.pop("capacity", capacity)
            words = line.instructions(words)
        if type(qty) is not int:
            qty = _whole(qty)
        id, limit = line.new_id(), price if type(price) is int else _price(price)
        line.dispatch(vk.NewOrder(id, series, side, qty, limit, firm, capacity, words))
        line.orders[id] = WorkingOrder(id, series, side, qty, limit)
        return id


def _id(id: object) -> str:
    if not isinstance(id, str):
        raise vk.InputError(f"{id!r} is not an order's id, which is text")
    return str(id)


def _whole(qty: Any) -> int:
    """NumPy's integers will do."""
    if not hasattr(qty, "__index__"):
        raise vk.InputError(f"the quantity {qty!r} is a {type(qty).__name__}; give an integer")
    return index(qty)


def _price(price: Any) -> vk.Price | None:
    if price is None:
        return None
    if hasattr(price, "__index__"):
        return index(price)
    if isinstance(price, str | Decimal):
        return vk.price(price if isinstance(price, str) else f"{price:f}")
    hint = 'give text, as in "1.05", or a whole number of 1/10,000 dollars'
    raise vk.InputError(f"the price {price!r} is a {type(price).__name__}; {hint}")
