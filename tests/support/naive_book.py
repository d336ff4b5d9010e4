"""A slow price-time exchange, written from BOOK-1 to BOOK-8, TIF-1 and TIF-2.

It shares only the command and event records with venuekit. All of its orders stand in one list,
oldest first, which it searches afresh for every question.
"""

from dataclasses import dataclass, replace

import venuekit as vk

BUY, SELL = vk.Side.BUY, vk.Side.SELL


@dataclass
class Order:
    id: str
    series: str
    side: vk.Side
    open: int
    price: int | None
    tif: str
    until: int | None
    filled: int = 0


class NaiveBook:
    def __init__(self, ticks):
        """`ticks` maps each symbol to its tick below 3.00 and its tick from there."""
        self.ticks = ticks
        self.states = dict.fromkeys(ticks, "open")
        self.orders = []
        self.now = 0

    def apply(self, command):
        self.events = []
        match command:
            case vk.NewOrder():
                self.new(command)
            case vk.Cancel() | vk.Replace() if self.find(command.id) is None:
                self.emit(vk.Rejected, command.id, "unknown-order")
            case vk.Cancel():
                self.cancel(self.find(command.id), "requested")
            case vk.Replace():
                self.amend(self.find(command.id), command.qty, command.price)
            case vk.Wait():
                self.wait(command.duration)
            case vk.SetState():
                self.set_state(command.series, command.state)
        return self.events

    def emit(self, kind, *fields):
        self.events.append(kind(self.now, *fields))

    def find(self, id):
        return next((order for order in self.orders if order.id == id), None)

    def queue(self, series, side):
        """BOOK-1. The sort is stable, so time breaks ties."""
        orders = [o for o in self.orders if o.series == series and o.side == side]
        return sorted(orders, key=lambda o: -o.price if side == BUY else o.price)

    def best(self, series, side):
        """BOOK-7."""
        if not (queue := self.queue(series, side)):
            return None
        return vk.Interest(sum(o.open for o in queue if o.price == queue[0].price), queue[0].price)

    def fault(self, order):
        if order.open < 1:
            return "bad-quantity"
        if order.tif == "gtd" and (order.until is None or order.until <= self.now):
            return "bad-expiry"
        if order.tif == "fok" and order.price is None:
            return "fok-needs-limit"
        if order.price is not None:
            below, above = self.ticks[order.series]
            if order.price <= 0 or order.price % (below if order.price < 30_000 else above):
                return "bad-price"
        return None if self.states[order.series] == "open" else self.states[order.series]

    def new(self, c):
        tif, until = c.instructions.get("tif", "day"), c.instructions.get("until")
        order = Order(c.id, c.series, c.side, c.qty, c.price, tif, until)
        if c.series not in self.ticks:
            self.emit(vk.Rejected, c.id, "unknown-series")
        elif self.find(c.id):
            self.emit(vk.Rejected, c.id, "duplicate-id")
        elif fault := self.fault(order):
            self.emit(vk.Rejected, c.id, fault)
        else:
            self.emit(vk.Accepted, c.id)
            self.arrive(order)

    def arrive(self, order):
        self.orders.append(order)
        contras = [
            o
            for o in self.queue(order.series, SELL if order.side == BUY else BUY)
            if order.price is None
            or (o.price <= order.price if order.side == BUY else o.price >= order.price)
        ]
        if order.tif == "fok" and sum(o.open for o in contras) < order.open:
            contras = []
        for contra in contras:
            if qty := min(order.open, contra.open):
                buy, sell = (order, contra) if order.side == BUY else (contra, order)
                self.emit(vk.Traded, order.series, qty, contra.price, buy.id, sell.id, order.side)
                for party in buy, sell:
                    party.open -= qty
                    party.filled += qty
        self.orders = [o for o in self.orders if o.open]
        if order.open and (order.price is None or order.tif in ("ioc", "fok", "now")):
            self.cancel(order, "unfilled")
        elif order.open:
            self.emit(vk.Rested, order.id, order.open, order.price, order.open)

    def cancel(self, order, reason):
        self.emit(vk.Cancelled, order.id, order.open, reason)
        self.orders.remove(order)

    def amend(self, old, total, price):
        """BOOK-3."""
        new = replace(old, open=total - old.filled, price=price)
        if total < 1:
            self.emit(vk.Rejected, old.id, "bad-quantity")
        elif total <= old.filled:
            self.cancel(old, "requested")
        elif price == old.price and new.open < old.open:
            self.emit(vk.Replaced, old.id, new.open, price)
            old.open = new.open
        elif fault := self.fault(new):
            self.emit(vk.Rejected, old.id, fault)
        else:
            self.emit(vk.Replaced, old.id, new.open, price)
            self.orders.remove(old)
            self.arrive(new)

    def wait(self, duration):
        if duration < 0:
            self.emit(vk.Rejected, "wait", "bad-duration")
            return
        end = self.now + duration
        due = [o for o in self.orders if o.tif == "gtd" and o.until <= end]
        for order in sorted(due, key=lambda o: o.until):
            self.now = order.until
            self.cancel(order, "expired")
        self.now = end

    def set_state(self, symbol, state):
        if symbol is not None and symbol not in self.ticks:
            self.emit(vk.Rejected, symbol, "unknown-series")
        for series in self.ticks:
            if symbol in (None, series) and self.states[series] != state:
                self.states[series] = state.value
                for order in list(self.orders):
                    if state == "closed" and order.series == series and order.tif == "day":
                        self.cancel(order, "expired")
                self.emit(vk.StateChanged, series, state)
