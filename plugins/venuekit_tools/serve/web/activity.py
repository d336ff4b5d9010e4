"""What has happened lately. It is kept raw, and put into words only when a browser asks."""

import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any, Generic, NamedTuple, TypeVar

import venuekit as vk
from venuekit_tools.journal.venue import JournalledVenue
from venuekit_tools.serve.fix.client_orders import ClientOrders
from venuekit_tools.serve.fix.session.ports import Fields, Message, Witness
from venuekit_tools.serve.fix.session.values import MsgType

MOST_ROWS = 200  # in each list
MOST_EVENTS = 40  # of one command
MOST_FIELDS = 200  # of one message
MOST_TEXT = 300  # characters of a command or a value
MOST_KEPT_WHOLE = 2000  # bytes of a message

_ROUTINE = {
    MsgType.HEARTBEAT,
    MsgType.TEST_REQUEST,
    MsgType.MARKET_DATA_SNAPSHOT,
    MsgType.MARKET_DATA_INCREMENTAL_REFRESH,
    MsgType.QUOTE_REQUEST,
}

Row = TypeVar("Row")


class Recent(Generic[Row]):
    """The latest rows of a list, numbered from 1."""

    def __init__(self) -> None:
        self._rows: deque[Row] = deque(maxlen=MOST_ROWS)
        self.count = 0

    def add(self, row: Row) -> None:
        self._rows.append(row)
        self.count += 1

    def after(self, seen: int) -> Iterator[tuple[int, Row]]:
        first = self.count - len(self._rows) + 1
        return islice(enumerate(self._rows, first), min(max(0, seen + 1 - first), MOST_ROWS), None)


class Step(NamedTuple):
    """A command and its events. Each `time` here is in nanoseconds since 1970."""

    time: int
    command: str
    series: str | None
    events: list[vk.Event]
    more: int


class Trade(NamedTuple):
    time: int
    event: vk.Traded


class Passage(NamedTuple):
    """A FIX message, on its way in or out."""

    time: int
    client: str
    incoming: bool
    message: Message
    dropped: int = 0  # fields that `message` has lost already

    @property
    def fields(self) -> Fields:
        return [(tag, clip(value)) for tag, value in self.message.fields[:MOST_FIELDS]]

    @property
    def more(self) -> int:
        return self.dropped + max(0, len(self.message.fields) - MOST_FIELDS)

    def abridged(self) -> "Passage":
        message = Message(clip(self.message.type), self.fields)
        return self._replace(message=message, dropped=self.more)


class Refusal(NamedTuple):
    time: int
    comp_id: str
    why: str


def clip(text: str) -> str:
    return text if len(text) <= MOST_TEXT else f"{text[:MOST_TEXT]}…"


class Activity(Witness):
    """Routine rows have lists of their own, or they would soon push out all the others."""

    def __init__(self, journalled: JournalledVenue, orders: ClientOrders, *, agents: bool) -> None:
        self._orders = orders
        self._journalled = journalled
        self._operating = False
        self.agents = agents
        self.latest_series: str | None = None  # where a client or the operator last acted
        self.departures: dict[str, str] = {}  # why each client last logged off
        names = "events", "all_events", "messages", "all_messages", "trades", "refusals"
        self.lists: dict[str, Recent[Any]] = {name: Recent() for name in names}

    @contextmanager
    def operating(self) -> Iterator[None]:
        """Commands from the page are never taken for an agent's."""
        self._operating = True
        try:
            yield
        finally:
            self._operating = False

    def applied(self, command: vk.Command, events: list[vk.Event]) -> None:
        if not events and isinstance(command, vk.Wait):
            return
        step = self._step(command, events)
        self.lists["all_events"].add(step)
        for event in events:
            if isinstance(event, vk.Traded):
                self.lists["trades"].add(Trade(step.time, event))
        operators = self._operating and not isinstance(command, vk.Wait)
        if self.agents and not (operators or isinstance(command, vk.SetState)):
            if not (theirs := list(filter(self._touches_a_client, events))):
                return
            if not self._is_a_clients(getattr(command, "id", None)):
                step = self._step(command, theirs)
        self.lists["events"].add(step)
        self.latest_series = step.series or self.latest_series

    def _touches_a_client(self, event: vk.Event) -> bool:
        if isinstance(event, vk.Traded):
            return self._is_a_clients(event.buy) or self._is_a_clients(event.sell)
        return self._is_a_clients(getattr(event, "id", None))

    def _is_a_clients(self, id: object) -> bool:
        """A client's ids have a colon, but for those that the venue gives to its quotes."""
        return isinstance(id, str) and (":" in id or self._orders.get(id) is not None)

    def _step(self, command: vk.Command, events: list[vk.Event]) -> Step:
        venue, kept = self._journalled.venue, events[:MOST_EVENTS]
        text = "time passes" if isinstance(command, vk.Wait) else venue.language.write(command)
        when = self._journalled.epoch_time(venue.exchange.now)
        return Step(when, clip(text), self._series(command, kept), kept, len(events) - len(kept))

    def _series(self, command: vk.Command, events: list[vk.Event]) -> str | None:
        exchange = self._journalled.venue.exchange
        named = getattr(command, "series", None)
        if isinstance(named, str) and (book := exchange.find(named)) is not None:
            return book.symbol
        for event in events:
            if isinstance(event, vk.Traded):
                return event.series
            if (order := exchange.orders.get(getattr(event, "id", ""))) is not None:
                return order.book.symbol
        return None

    def logged_off(self, client: str, why: str) -> None:
        self.departures[client] = clip(why)

    def refused(self, comp_id: str, why: str) -> None:
        self.lists["refusals"].add(Refusal(time.time_ns(), clip(comp_id), clip(why)))

    def received(self, client: str, message: Message) -> None:
        self._passed(client, message, incoming=True)

    def sent(self, client: str, message: Message) -> None:
        self._passed(client, message, incoming=False)

    def _passed(self, client: str, message: Message, *, incoming: bool) -> None:
        passage = Passage(time.time_ns(), client, incoming, message)
        if not 0 < message.size <= MOST_KEPT_WHOLE:
            passage = passage.abridged()
        self.lists["all_messages"].add(passage)
        if message.type not in _ROUTINE:
            self.lists["messages"].add(passage)
