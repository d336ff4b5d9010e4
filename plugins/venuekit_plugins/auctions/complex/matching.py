"""Planning a complex order against its own book, any responses, and the legs (CPX-3 to CPX-5)."""

from collections.abc import Iterator, Sequence
from heapq import merge
from itertools import groupby

from attrs import define

import venuekit as vk
from venuekit_plugins.auctions.complex.pricing import Market, leg_prices
from venuekit_plugins.auctions.complex.strategy import Leg, Strategy

_BUY, _CUSTOMER, _DISPLAYED = vk.Side.BUY, vk.Capacity.CUSTOMER, vk.Tier.DISPLAYED


@define
class Lot:
    """So many units that the legs offer at one net price."""

    units: int
    net: vk.Price
    for_customers: int  # the units that it takes to fill the customers in it
    worst: list[vk.Price]  # in each leg


def _is_customer(order: vk.Order) -> bool:
    return order.capacity == _CUSTOMER


def _divisible(order: vk.Order) -> bool:
    return not order.min_trade


class Match:
    """Adds one complex order's trades to a plan."""

    def __init__(self, strategy: Strategy, order: vk.Order, plan: vk.Plan) -> None:
        self.strategy = strategy
        self.order = order
        self.side = order.side
        self.plan = plan

    def run(
        self, limit: vk.Price | None, responses: Sequence[vk.Order] = (), *, legging: bool = True
    ) -> None:
        """CPX-3, as far as `limit`."""
        if not self.strategy.trading:
            return
        if responses or self.order.book.sides[-self.side].best is not None:
            self._meet_contras(limit, responses, legging)
        elif legging:
            self._leg_in(limit)

    def _meet_contras(
        self, limit: vk.Price | None, responses: Sequence[vk.Order], legging: bool
    ) -> None:
        near = self.strategy.synthetic(self.side)  # CPX-5: a price through this one is capped at it
        if near is not None and self.order.min_trade:
            near += self.side * vk.CENT  # an all-or-none order must be strictly inside
        for price, contras in groupby(
            self._contras(responses), lambda c: self.side.best(c[0], near)
        ):
            if (
                price is None
                or not self.plan.left(self.order)
                or not self.side.reaches(limit, price)
            ):
                break
            if legging:
                self._leg_in(price - self.side)
                self._leg_in(price, customers_only=True)
                if self._must_give_way():
                    return
            self._cross(price, (contra[1:] for contra in contras))
        if legging:
            self._leg_in(limit)

    def _must_give_way(self) -> bool:
        """Has a resting order moved the legs, while one ahead of it may now be able to cross?"""
        order = self.order
        has_traded = order.resting and self.plan.left(order) < order.open
        return has_traded and next(iter(order.book.sides[self.side])) is not order

    def _contras(
        self, responses: Sequence[vk.Order]
    ) -> Iterator[tuple[vk.Price, vk.Tier, vk.Order]]:
        """Complex orders and responses together: by price, tier and time."""

        def rank(contra: tuple[vk.Price, vk.Tier, vk.Order]) -> tuple[int, int, int]:
            return self.side * contra[0], contra[1], contra[2].stamp

        queues = self.order.book.sides[-self.side].queues()
        resting = ((queue.price, queue.tier, order) for queue in queues for order in queue.orders)
        answers = [(r.limit, _DISPLAYED, r) for r in responses if r.limit is not None]
        return merge(resting, sorted(answers, key=rank), key=rank)

    def _cross(self, net: vk.Price, contras: Iterator[tuple[vk.Tier, vk.Order]]) -> None:
        """CPX-5."""
        plan, legs = self.plan, self.strategy.legs
        prices = leg_prices([self._market(leg) for leg in legs], net)
        if prices is None:
            plan.cite("CPX-5")
            return
        for tier, contra in contras:
            if not plan.left(self.order):
                break
            qty = plan.offered(contra, tier) if contra.resting else contra.open
            step = "CPX-3:complex-orders" if contra.resting else "CPX-3:responses"
            start = len(plan.steps)
            with plan.together():
                if not plan.meet(self.order, contra, qty, net, "CPX-3", step):
                    continue
                if isinstance(fill := plan.steps[start], vk.Fill) and fill.price != net:
                    plan.undo(start)  # a screen moved it off the price of these legs
                    continue
                for leg, price in zip(legs, prices, strict=True):
                    ours, theirs = (stand_in(o, leg, fill.qty) for o in (self.order, contra))
                    plan.add(vk.Fill(ours, theirs, ours.open, price, ("CPX-5",), cross=True))

    def _market(self, leg: Leg) -> Market:
        """A leg's best bid and offer, once the trades planned so far are made."""
        (bid, customer_bid), (offer, customer_offer) = map(self._top, leg.book.sides.values())
        return Market(leg.ratio, bid, offer, customer_bid, customer_offer)

    def _top(self, ladder: vk.Ladder) -> tuple[vk.Price | None, bool]:
        """The best displayed price that the plan leaves, and whether a customer is at it."""
        best, has_customer, side = None, False, ladder.side
        for order in ladder.displayed():
            if best is not None and not side.reaches(order.price, best):
                break
            if not self.plan.left(order):
                continue
            if order.display_price == best:
                has_customer = has_customer or _is_customer(order)
            elif best is None or side.reaches(order.display_price, best):
                best, has_customer = order.display_price, _is_customer(order)
        return best, has_customer

    def _leg_in(self, limit: vk.Price | None, *, customers_only: bool = False) -> None:
        """CPX-4: take lot after lot from the legs."""
        while (left := self.plan.left(self.order)) and (lot := self._next_lot(limit)) is not None:
            units = min(left, lot.for_customers if customers_only else lot.units)
            step = "CPX-3:customers-in-the-legs" if lot.for_customers else "CPX-3:legs"
            if not (units and self.side.reaches(limit, lot.net)):
                return
            with self.plan.together():
                if not self._take(lot, units, step):
                    return

    def _take(self, lot: Lot, units: int, step: str) -> bool:
        """Plan every leg of these units at the lot's price, or none."""
        plan, start, cited = self.plan, len(self.plan.steps), self.plan.cited
        plan.add(vk.Fill(self.order, None, units, lot.net, ("CPX-2", "CPX-3", step, *cited)))
        plan.cite("CPX-4")
        cost, whole = 0, True
        for leg, worst in zip(self.strategy.legs, lot.worst, strict=True):
            taker, first = stand_in(self.order, leg, units), len(plan.steps)
            plan.take(taker, worst, _divisible)
            fills = [step for step in plan.steps[first:] if isinstance(step, vk.Fill)]
            whole &= not plan.left(taker) and len(fills) == len(plan.steps) - first
            cost += leg.side(_BUY) * sum(fill.qty * fill.price for fill in fills)
        plan.cited = cited
        if whole and cost == units * lot.net:
            return True
        plan.undo(start)
        return False

    def _next_lot(self, limit: vk.Price | None) -> Lot | None:
        """All that each leg's best price can fill; or else one unit, over several prices."""
        if not self.side.reaches(limit, self.strategy._best_net(self.side)):
            return None  # no lot is better than that
        lot = Lot(vk.WHOLE, 0, 0, [])
        for leg in self.strategy.legs:
            size = needed = abs(leg.ratio)
            for price, qty, customers in self._depth(leg):
                lot.units = min(lot.units, max(1, qty // size))
                lot.for_customers = max(lot.for_customers, -(-customers // size))
                lot.net += leg.side(_BUY) * min(needed, qty) * price
                if (needed := needed - qty) <= 0:
                    lot.worst.append(price)
                    break
            else:
                return None
        lot.for_customers = min(lot.for_customers, lot.units)
        return lot

    def _depth(self, leg: Leg) -> Iterator[tuple[vk.Price, int, int]]:
        """Each price that a leg may trade at, with what all, and what customers, offer there."""
        taker = stand_in(self.order, leg, 1)
        contracts = self.plan.left(self.order) * abs(leg.ratio)
        furthest, side, plan = vk.reach(taker)[0], taker.side, self.plan
        price, qty, customers, is_last = 0, 0, 0, False
        for queue in leg.book.sides[-side].queues():
            if queue.price != price:
                if qty:
                    yield price, qty, customers
                if is_last or not side.reaches(furthest, queue.price):
                    return
                price, qty, customers = queue.price, 0, 0
            for order in queue.orders:
                if order.min_trade:  # CPX-4: it may not go past one that it could fill
                    is_last |= 0 < min(order.min_trade, plan.left(order)) <= contracts
                    continue
                qty += (offered := plan.offered(order, queue.tier))
                if order.capacity == _CUSTOMER and queue.tier is _DISPLAYED:
                    customers += offered
        if qty:
            yield price, qty, customers


def stand_in(order: vk.Order, leg: Leg, units: int) -> vk.Order:
    taker = order.stand_in(leg.book, leg.side(order.side), units * abs(leg.ratio))
    if "iso" in order.instructions:  # CPX-4: a leg is protected even from a sweep
        taker.instructions = {k: v for k, v in order.instructions.items() if k != "iso"}
    return taker
