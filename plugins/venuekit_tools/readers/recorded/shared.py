"""A recorded book in which agents trade too. docs/recorded-markets.md states the model."""

import functools
from collections import Counter

from attrs import evolve

import venuekit as vk
from venuekit_tools.readers.reader import Apply, Reader
from venuekit_tools.readers.recorded import prints
from venuekit_tools.readers.recorded.book import RecordedBook, RecordedOrder


def book_for(reader: Reader, apply: Apply, series: str, *, partial: bool) -> RecordedBook:
    venue = reader.venue
    if not reader.among_agents:
        return RecordedBook(venue, apply, series, reader.counts, partial=partial)
    if any(hasattr(plugin, "gate") and plugin.settling_time() for plugin in venue.plugins.values()):
        apply = functools.partial(_past_the_gate, venue.exchange, apply)
    return SharedBook(venue, apply, series, reader.counts, partial=partial)


def _past_the_gate(exchange: vk.Exchange, apply: Apply, command: vk.Command) -> list[vk.Event]:
    """A file's times are those at which the exchange acted, so a speed bump is behind them."""
    if isinstance(command, vk.NewOrder):
        exchange.at(exchange.now, lambda: exchange.submit(command))
    elif isinstance(command, vk.Replace):
        exchange.at(exchange.now, lambda: exchange.replace(command))
    elif isinstance(command, vk.Cancel) and command.id in exchange.orders:
        exchange.at(exchange.now, lambda: exchange.cancel_as_owner(exchange.orders[command.id]))
    else:
        return apply(command)
    return apply(vk.Wait(0))


class SharedBook(RecordedBook):
    """What an agent takes from an order is gone, and what it is given comes out of a real trade."""

    def __init__(
        self, venue: vk.Venue, apply: Apply, series: str, counts: Counter[str], *, partial: bool
    ) -> None:
        self._taken: dict[str, int] = {}  # by agents, from each order, and still there in the file
        self._executing = False
        self._pass_on = apply
        super().__init__(venue, self._less_what_is_taken, series, counts, partial=partial)
        counts["diverted"] += 0
        venue.observe(self._observe)

    def modify(self, id: str, side: vk.Side, size: int, price: vk.Price) -> None:
        old, taken = self.orders.get(id), self._taken.get(id)
        if (
            old is None
            or not taken
            or ((side, price) == (old.side, old.price) and size <= old.left)
        ):
            super().modify(id, side, size, price)
            return
        self._remove(old)
        self._taken[id] = min(taken, size)
        self.add(id, side, size, price)

    def execute(self, id: str, side: vk.Side, size: int, price: vk.Price) -> None:
        self._resume()
        order = self.orders.get(id)
        side = side if order is None else order.side
        name = f"x{self._counts['executions'] + 1}"
        taker = vk.NewOrder(name, self._book.symbol, side.opposite, size, price)
        fills = self._agents_fills(taker, id)
        is_short = order is not None and order.left - self._taken.get(id, 0) < min(size, order.left)
        self._executing = True
        if fills or is_short:
            self._divert(taker, id, fills)
        else:
            super().execute(id, side, size, price)
        self._executing = False

    def _agents_fills(self, terms: vk.NewOrder, maker: str) -> list[vk.Fill]:
        """What the venue's rules give to agents that are ahead of the maker, or beside it."""
        taker = self._exchange.prepare(terms, self._book)
        if isinstance(taker, vk.Refusal):
            return []
        # An order that the file never added was there before any agent's.
        limit = None if maker in self.orders or terms.price is None else terms.price - terms.side
        plan = vk.Plan()
        plan.take(taker, limit)
        if all(fill.contra is not self._live.get(maker) for fill in _fills(plan)):
            plan = vk.Plan()  # history passed over the orders ahead, so they are not in the way
            plan.take(taker, limit, lambda order: order.id == maker or order.id not in self.orders)
        return [fill for fill in _fills(plan) if fill.contra and fill.contra.id not in self.orders]

    def _divert(self, taker: vk.NewOrder, id: str, fills: list[vk.Fill]) -> None:
        self._counts.update(["executions", "diverted"])
        order, wanted = self.orders.get(id), taker.qty
        for fill in fills:
            if fill.contra is not None and fill.contra.open >= fill.qty:
                parties = evolve(taker, qty=fill.qty), fill.contra
                prints.impose(
                    self._exchange, self._book, self._apply, parties, fill.qty, fill.price
                )
                wanted -= fill.qty
        if order is not None and self._taken.get(id):
            wanted = min(wanted, order.left - self._taken[id])
        if wanted > 0 and taker.price is not None:
            maker = vk.NewOrder(id, taker.series, taker.side.opposite, wanted, taker.price)
            self._impose(taker.id, maker, taker.price)
        if order is None:
            self._counts["unknown"] += 1
        else:
            self._shrink(order, taker.qty)
        self._release()

    def _shrink(self, order: RecordedOrder, size: int) -> None:
        """The file's order loses the part that agents took before it loses any that is left."""
        if (taken := self._taken.pop(order.id, 0)) and order.left > size:
            live = self._live.get(order.id)
            held = (
                order.left - taken if live is None and not self._executing else live and live.open
            )
            self._taken[order.id] = max(0, order.left - size - (held or 0))
        super()._shrink(order, size)

    def _remove(self, order: RecordedOrder) -> None:
        self._taken.pop(order.id, None)
        super()._remove(order)

    def _less_what_is_taken(self, command: vk.Command) -> list[vk.Event]:
        """An order that is entered again does not bring back what agents had from it."""
        if isinstance(command, vk.NewOrder) and (taken := self._taken.get(command.id)):
            if taken >= command.qty:
                return []
            command = evolve(command, qty=command.qty - taken)
        events = self._pass_on(command)
        if events and isinstance(events[0], vk.CommandDelayed):
            raise vk.InputError(
                "the venue delays the file's own commands, so agents cannot trade among them; "
                "give the plugin that does so a `settling_time`"
            )
        return events

    def _observe(self, event: vk.Event) -> None:
        if isinstance(event, vk.Traded) and not self._executing:
            for id in event.buy, event.sell:
                if id is not None and id in self.orders:
                    self._taken[id] = self._taken.get(id, 0) + event.qty


def _fills(plan: vk.Plan) -> list[vk.Fill]:
    return [step for step in plan.steps if isinstance(step, vk.Fill)]
