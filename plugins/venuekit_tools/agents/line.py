"""An agent's line to the venue: what travels each way, and what has reached the agent so far."""

from collections import deque
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from random import Random
from typing import TYPE_CHECKING, Any
from zlib import crc32

from attrs import evolve

import venuekit as vk
from venuekit_tools.agents.accounts import Account
from venuekit_tools.agents.agenda import ALARM, MESSAGE
from venuekit_tools.agents.agent import Agent, Alarm, WorkingOrder
from venuekit_tools.agents.delays import Delay
from venuekit_tools.agents.failures import AgentError, Stopped, described

if TYPE_CHECKING:
    from venuekit_tools.agents.simulation import Simulation

# An event, with the order that it accepts, the multiplier of its trade (0 in a strategy), or
# whether it rejects only a change to an order.
Report = tuple[vk.Event, Any]
# Reports, the feed's messages, and the place on the tape that they end at.
Packet = tuple[Sequence[Report], Sequence[vk.feed.Message], int]

_WINDOW = vk.duration("100ms")


class Line:
    def __init__(
        self, simulation: "Simulation", agent: Agent, name: str, outward: Delay, inward: Delay
    ) -> None:
        self.name = name
        self.agent = agent
        self.inward = inward
        self.agenda, self.tape, self.words = simulation._agenda, simulation._tape, simulation._words
        self.orders: dict[str, WorkingOrder] = {}
        self.account = Account()  # as it knows it
        self.settled = Account()  # as the venue does
        self.follows_feed = type(agent).on_feed is not Agent.on_feed
        self.hears_reports = type(agent).on_report is not Agent.on_report
        self.unread: deque[tuple[int, Packet]] = deque()  # each with the time of its arrival
        self.seen = 0  # its place on the tape
        self._simulation = simulation
        self._outward = outward
        self._arrive = partial(simulation._arrive, self)
        self._last_out = self._last_in = 0  # nothing overtakes on a line
        self._looked = -1
        # With a drawn latency: when each packet under way arrives, and when it set out.
        self._under_way: deque[tuple[int, int]] | None = deque() if inward.fixed is None else None
        self._depth: vk.feed.Depth | None = None
        self._depth_seen: int | None = None
        self._ids = 0
        self._lot = crc32(f"{simulation.seed}/{name}".encode(errors="replace"))
        self._window_ends = self._allowance = 0

    @cached_property
    def random(self) -> Random:
        return Random(f"{self._simulation.seed}/{self.name}")

    def new_id(self) -> str:
        self._ids += 1
        return f"{self.name}.{self._ids}"

    def instructions(self, words: dict[str, Any]) -> dict[str, Any]:
        """Text is read as a script's would be, and a word that is None or False is left out."""
        known, read = self._simulation._venue.language.instructions, {}
        for word, value in words.items():
            name = word.replace("_", "-")
            if type(value) is str and name in known:
                read[name] = known[name].read(value)
            elif value is not None and value is not False:
                read[name] = value
        return read

    def look(self) -> int:
        """Its place on the tape. One that does not follow each message catches up as it looks."""
        now = self.agenda.now
        if self.unread:
            self.read()
        if not self.follows_feed and (self._looked != now or self.inward.fixed == 0):
            self._looked = now
            time = now - (self.inward.fixed or self.inward.draw())
            if self._under_way and (sent := self._oldest_under_way()) is not None:
                time = min(time, sent - 1)  # the feed does not overtake its reports
            if (place := self.tape.place_at(time)) > self.seen:
                self.seen = place
        return self.seen

    def _oldest_under_way(self) -> int | None:
        packets = self._under_way
        while packets and packets[0][0] <= self.agenda.now:
            packets.popleft()
        return packets[0][1] if packets else None

    def depth(self) -> vk.feed.Depth:
        self._depth = self._depth or vk.feed.Depth()
        self.catch_up(self.look())
        return self._depth

    def catch_up(self, place: int) -> None:
        self.seen = max(self.seen, place)
        if self._depth is not None and self._depth_seen != self.seen:
            for message in self.tape.between(self._depth_seen, self.seen):
                self._depth.update(message)
            self._depth_seen = self.seen

    def send(self, command: object) -> None:
        if self.unread:
            self.read()
        self.dispatch(self._checked(command))

    def dispatch(self, command: vk.Command) -> None:
        """Send a command that is known to be in order."""
        self._count()
        delay = self._outward.fixed or self._outward.draw()
        if (arrival := self.agenda.now + delay) > self._last_out:
            self._last_out = arrival
        self.agenda.add(self._last_out, MESSAGE, self._arrive, command)

    def set(self, delay: int, alarm: Alarm) -> Alarm:
        self._count()
        time = self.agenda.now + delay
        self.agenda.add(time, ALARM + (hash((self._lot, time)) & 0xFFFF), self._ring, alarm)
        return alarm

    def post(self, packet: Packet) -> None:
        delay = self.inward.fixed or self.inward.draw()
        if (arrival := self.agenda.now + delay) < self._last_in:
            arrival = self._last_in
        self._last_in = arrival
        if self._under_way is not None:
            self._oldest_under_way()
            self._under_way.append((arrival, self.agenda.now))
        if self.hears_reports or self.follows_feed:
            self.agenda.add(arrival, MESSAGE, self._deliver, packet)
        else:
            self.unread.append((arrival, packet))

    def read(self) -> None:
        """An agent that need not be woken by its reports takes them in when it next asks."""
        unread, now = self.unread, self.agenda.now
        while unread and unread[0][0] <= now:
            self._deliver(unread.popleft()[1])

    def call(self, action: Callable[[], object]) -> None:
        """Run the agent's own code."""
        simulation = self._simulation
        simulation._calls += 1
        simulation._in_agent = True
        try:
            action()
        except (Exception, Stopped, SystemExit) as error:
            raise AgentError(
                self.name, simulation.seed, self.agenda.now, described(error)
            ) from error
        finally:
            simulation._in_agent = False

    def _checked(self, command: object) -> vk.Command:
        if isinstance(command, str):
            command = self._simulation._venue.language.parse(command)
        if not isinstance(command, vk.Command):
            raise vk.InputError(f"{command!r} is not a command, nor a script line")
        if isinstance(command, vk.Wait):
            raise vk.InputError("an agent cannot move the clock; set a timer with `after`")
        if getattr(command, "firm", "") is None and not self.agent.is_broker:
            command = evolve(command, firm=self.name)  # type: ignore[call-arg]
        if isinstance(command, vk.NewOrder) and command.id not in self.orders:
            terms = command.series, command.side, command.qty, command.price
            self.orders[command.id] = WorkingOrder(command.id, *terms)
        return command

    def _count(self) -> None:
        if self.agenda.now >= self._window_ends:
            self._window_ends, self._allowance = self.agenda.now + _WINDOW, self._simulation.flood
        self._allowance -= 1
        if self._allowance < 0:
            stuck = self._window_ends - _WINDOW == self.agenda.now
            when = "and has never let time pass" if stuck else "in 100ms, which is a flood"
            raise Stopped(
                f"it has sent or set over {self._simulation.flood:,} commands or timers {when}"
            )

    def _ring(self, alarm: Alarm) -> None:
        if (action := alarm._action) is not None:
            self.call(partial(self._repeat, alarm, action) if alarm._period else action)

    def _repeat(self, alarm: Alarm, action: Callable[[], object]) -> None:
        self.set(alarm._period, alarm)
        action()

    def _deliver(self, packet: Packet) -> None:
        """It learns all of one command's outcome at once, and is then told of each part."""
        reports, messages, place = packet
        if place > self.seen:  # the feed is no slower than its own reports
            self.seen = place
        for event, more in reports:
            self._learn(event, more)
        if self.hears_reports:
            for event, _ in reports:
                self.call(partial(self.agent.on_report, event))
        for message in messages:
            self.call(partial(self.agent.on_feed, message))

    def _learn(self, event: vk.Event, more: Any) -> None:
        orders = self.orders
        if type(event) is vk.Accepted:
            orders[event.id] = more
        elif type(event) is vk.Cancelled:
            orders.pop(event.id, None)
        elif isinstance(event, vk.Traded):
            for side, id in (1, event.buy), (-1, event.sell):
                if id is not None:
                    self._fill(orders.get(id), event, side, more)
        elif (order := orders.get(getattr(event, "id", ""))) is None:
            return
        elif isinstance(event, vk.Rejected) and not (order.accepted or more):
            del orders[order.id]
        elif isinstance(event, vk.Reduced):
            order.open -= event.qty
        elif isinstance(event, vk.Replaced):
            order.open, order.price = event.qty, event.price

    def _fill(
        self, order: WorkingOrder | None, trade: vk.Traded, side: int, multiplier: int
    ) -> None:
        if multiplier:
            self.account.trade(trade, side, multiplier)
        if order is not None and order.series == trade.series:  # and not only as one of its legs
            order.open -= trade.qty
            order.filled += trade.qty
            if not order.open:
                del self.orders[order.id]
