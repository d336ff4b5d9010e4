"""One AIM auction, from its start through its sweep to its end."""

from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import venuekit as vk
from venuekit_plugins.auctions.aim.allocation import Allocator
from venuekit_plugins.auctions.aim.command import Aim
from venuekit_plugins.auctions.aim.entry import cents
from venuekit_plugins.auctions.auction import Auction

if TYPE_CHECKING:
    from venuekit_plugins.auctions.aim.plugin import AimPlugin

_FROZEN = vk.Refusal("aim-in-progress", "AIM-1")


class Initiator(vk.Custody):
    refusal = _FROZEN

    def __init__(self, auction: "AimAuction") -> None:
        self._auction = auction

    def postpone(self, order: vk.Order, retry: Callable[[], None]) -> bool:
        return self._auction.postpone(order, retry)


class AimAuction(Auction):
    refusal = _FROZEN
    start_rules = ("AIM-1",)
    end_rules = ("AIM-6",)
    response_rules = ("AIM-7",)

    def __init__(
        self, plugin: "AimPlugin", aim: Aim, agency: vk.Order, parts: list[vk.Order]
    ) -> None:
        super().__init__(plugin, agency, agency.limit)
        assert agency.limit is not None
        self.aim = aim
        self.parts = parts
        self.stop: vk.Price = agency.limit
        self.linkage = plugin.linkage
        self.initial_near = self.linkage.national(self.book, self.side)
        self.initial_far = self.linkage.national(self.book, self.side.opposite)
        self.priority_sizes: Counter[str] = Counter()
        for order in self.book.sides[-self.side].at_top():
            if order.display_price == self.initial_far and order.capacity != vk.Capacity.CUSTOMER:
                self.priority_sizes[order.firm] += order.shown
        self._away = 0  # swept quantity that is not yet back
        self._halted = False

    def check(self, response: vk.Order) -> None:
        response.set_traits("AIM-7", ticks=cents(self.book))

    def end(self, reason: str, *rules: str) -> None:
        super().end(reason, *rules or (() if reason == "timer" else ("AIM-9",)))

    def sweep(self) -> None:
        """AIM-5: the best prices first, and this book first at an equal price."""
        agency, better = self.order, self.stop - self.side
        plan, routes = vk.Plan("AIM-5"), {}
        for quote in self.linkage.quotes(self.book, self.side.opposite):
            if self.side.reaches(better, quote.price):
                plan.take(agency, quote.price)
                if qty := min(plan.left(agency), quote.qty):
                    routes[quote] = qty
                    plan.set_aside(agency, qty)
        plan.take(agency, better)
        self._away = sum(routes.values())
        self.exchange.commit(plan)
        for quote, qty in routes.items():
            self.linkage.send(agency, quote, qty, partial(self._back, qty), "AIM-5")

    def conclude(self, reason: str) -> None:
        self._halted = reason == vk.State.HALTED
        if not self._halted:
            plan = vk.Plan()
            plan.set_aside(self.order, self._away)
            with plan.together():
                Allocator(self, plan).allocate()
            self.exchange.commit(plan)
        self._wind_up()

    def postpone(self, order: vk.Order, retry: Callable[[], None]) -> bool:
        """The close must wait for a sweep. `_wind_up` then ends the order in any case."""
        return bool(self._away)

    def filled(self, order: vk.Order) -> None:
        super().filled(order)
        self.exchange.later(self._wind_up)

    def lost(self, order: vk.Order) -> None:
        super().lost(order)
        self.exchange.later(self._wind_up)

    def _back(self, qty: int) -> None:
        self._away -= qty
        if not self.running:
            self._wind_up()

    def _wind_up(self) -> None:
        """Once any sweep is back, the initiator fills what it left, and has done its part."""
        if self._away:
            return
        plan = vk.Plan()
        if self.book.state is vk.State.OPEN and not self._halted:
            Allocator(self, plan).initiator(self.stop, self.order.open, "AIM-5:short-sweep")
            self.exchange.commit(plan)
        if self.order.open:
            reason = "closed" if self.book.state is vk.State.CLOSED else "halted"
            for order in (self.order, *self.parts):
                self.exchange.cancel(order, reason, "AIM-9")
        for part in self.parts:
            self.exchange.cancel(part, "auction-over", "AIM-1")
