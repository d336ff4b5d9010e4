"""Customers, each with a private value, who take a quote, rest a limit order or walk away."""

from collections.abc import Mapping
from functools import partial

from attrs import define

import venuekit as vk
from venuekit_plugins.auctions.aim import Aim, Contra
from venuekit_tools.simulation.reacting.fair_value import FairValue
from venuekit_tools.simulation.reacting.trader import MILLISECOND, Trader, on_grid

_SIZES = (1, 1, 1, 2, 2, 3, 5, 5, 10, 10, 20, 50)
_URGENCY = 2.0  # the units beyond fair value that one would pay, on average
_RESTING_SHARE = 0.5  # of those who find no price that they would take
_PATIENCE = 1000 * MILLISECOND, 3000 * MILLISECOND
_ROUTES = {"aim": 15, "sum": 20, "aon": 5, "book": 60}
_LAST_ORDER_ENDS = 4000 * MILLISECOND


@define
class Customer:
    series: str
    side: vk.Side
    qty: int
    premium: float  # what it would pay beyond the fair value
    would_rest: bool
    patience: int
    route: str
    has_traded: bool = False


class Customers(Trader):
    """The broker of them all. It sends each AIM order with the `wholesaler` on the other side."""

    capacity = "customer"

    def __init__(
        self,
        fair: FairValue,
        shut: set[str],
        volumes: Mapping[str, int],
        arrivals: int | None,
        away: Mapping[tuple[str, vk.Side], vk.Price | None],
        wholesaler: str,
        gap: int,  # between arrivals, on average
    ) -> None:
        super().__init__(fair, shut)
        self.due: int | None = None  # when the next arrives, or the last has surely left
        self.arrived = self.traded = self.walked_away = self.wanted = self.filled = 0
        self.cost = self.gain = 0.0  # as a price times contracts
        self._volumes, self._arrivals = volumes, arrivals if volumes else 0
        self._away, self._wholesaler, self._gap = away, wholesaler, gap
        self._present: dict[str, Customer] = {}
        self._pairs: dict[str, str] = {}  # the last in each series, as auctions may not overlap

    def start(self) -> None:
        self._await_next()

    def on_report(self, event: vk.Event) -> None:
        if isinstance(event, vk.Traded):
            for id in event.buy, event.sell:
                if id in self._present:
                    self._fill(self._present[id], event)

    def _fill(self, customer: Customer, trade: vk.Traded) -> None:
        cost = customer.side * (trade.price - self.fair.at(trade.time)[trade.series])
        self.cost += trade.qty * cost
        self.gain += trade.qty * (customer.premium - cost)
        self.filled += trade.qty
        self.traded += not customer.has_traded
        customer.has_traded = True

    def _await_next(self) -> None:
        if self.arrived == self._arrivals:
            pause, action = _LAST_ORDER_ENDS, self._finish
        else:
            pause, action = round(self.random.expovariate(1 / self._gap)), self._arrive
        self.due = self.now + pause
        self.after(pause, action)

    def _finish(self) -> None:
        self.due = None

    def _draw(self) -> Customer:
        """All of its numbers, before any look at the market: so each venue gets the same one."""
        random = self.random
        (series,) = random.choices(list(self._volumes), [1 + v for v in self._volumes.values()])
        return Customer(
            series,
            side=random.choice(list(vk.Side)),
            qty=random.choice(_SIZES),
            premium=random.expovariate(1 / _URGENCY) * self.unit(series),
            would_rest=random.random() < _RESTING_SHARE,
            patience=random.randint(*_PATIENCE),
            route=random.choices(list(_ROUTES), list(_ROUTES.values()))[0],
        )

    def _arrive(self) -> None:
        customer = self._draw()
        self.arrived += 1
        self.wanted += customer.qty
        if self.is_open(customer.series) and (id := self._shop(customer)) is not None:
            self._present[id] = customer
            self.after(customer.patience, partial(self._leave, id))
        else:
            self.walked_away += 1
        self._await_next()

    def _shop(self, customer: Customer) -> str | None:
        series, side = customer.series, customer.side
        value, grid = self.fair.at(self.now)[series], self.grids[series]
        most = value + side * customer.premium
        far = self._national(series, side.opposite)
        may_pair = self.supports("aim") and self._pairs.get(series, "") not in self.orders
        if customer.route == "aim" and may_pair and far is not None:
            stop, near = far - side * vk.CENT, self._national(series, side)
            suits_both = side * value <= side * stop <= side * most
            is_inside = near is None or side * stop > side * near
            if suits_both and is_inside and vk.CENT_TICKS.allows(stop):
                return self._pair(customer, stop)
        if far is not None and side * far <= side * most:
            through = grid.behind(side.opposite, far) or far
            limit = on_grid(grid, side, side * min(side * most, side * through))
        else:
            limit = on_grid(grid, side, value) if customer.would_rest else None
        if limit is None:
            return None
        words = {customer.route: True} if customer.route in ("sum", "aon") else {}
        return self.submit(series, side, customer.qty, limit, **words)

    def _national(self, series: str, side: vk.Side) -> vk.Price | None:
        here = self.facing(series, side.opposite)
        return side.best(None if here is None else here.price, self._away.get((series, side)))

    def _pair(self, customer: Customer, stop: vk.Price) -> str:
        id, contra = self.new_id(), [Contra(self.new_id(), firm=self._wholesaler)]
        terms = customer.side, customer.qty, stop, contra, customer.series
        self.send(Aim(id, *terms, capacity=self.capacity))
        self._pairs[customer.series] = id
        return id

    def _leave(self, id: str) -> None:
        """It is remembered until its order has ended, since a fill may overtake the cancel."""
        if id not in self.orders:
            del self._present[id]
            return
        self.cancel(id)
        self.after(self._present[id].patience, partial(self._leave, id))
