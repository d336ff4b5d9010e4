"""Who fills the agency order when the auction ends: AIM-10 to AIM-13, one step after another."""

from collections.abc import Hashable
from typing import TYPE_CHECKING

from attrs import define, field

import venuekit as vk
from venuekit_plugins.auctions.aim.entry import cents, customer_at_top, is_through

if TYPE_CHECKING:
    from venuekit_plugins.auctions.aim.auction import AimAuction

Offers = dict[vk.Order, int]


@define
class Level:
    """The contra interest at one price, each part in time order."""

    price: vk.Price
    shown: Offers = field(factory=dict)  # displayed orders, and responses
    reserve: Offers = field(factory=dict)
    whole: Offers = field(factory=dict)  # all-or-none


def _is_customer(order: vk.Order) -> bool:
    return order.capacity == vk.Capacity.CUSTOMER


class Allocator:
    def __init__(self, auction: "AimAuction", plan: vk.Plan) -> None:
        self.auction = auction
        self.plan = plan
        self.agency = auction.order
        self.side = auction.side
        self._passes_capped = False  # a resting order that the cap has put at the final price

    @property
    def left(self) -> int:
        return self.plan.left(self.agency)

    def allocate(self) -> None:
        for level in self._levels():
            others = sum(level.shown.values()) + sum(level.reserve.values())
            matching = self._auto_matches(level.price)
            if level.price == self.auction.stop or (matching and 2 * others >= self.left):
                self._final_price(level)
                return
            self._better_price(level, others if matching else 0)

    def _better_price(self, level: Level, matched: int) -> None:
        self._customers(level, level.shown, "AIM-10:customers")
        self._priority_orders(level, "AIM-10:priority-orders")
        self._pro_rata(level, level.shown, "AIM-10:all-others")
        self.initiator(level.price, matched, "AIM-12:auto-match")
        self._reserve(level, "AIM-10")
        self._customers(level, level.whole, "AIM-10:customer-all-or-none")
        self._by_time(level, level.whole, list(level.whole), self.left, "AIM-10:all-or-none")

    def _final_price(self, level: Level) -> None:
        last = self.auction.aim.last_priority
        self._passes_capped = any(
            order.resting and order.price != level.price for order in (*level.shown, *level.whole)
        )
        self._customers(level, level.shown, "AIM-11:customers")
        if not last:
            self.initiator(level.price, self._entitlement(level), "AIM-11:initiator-share")
        self._priority_orders(level, "AIM-11:priority-orders")
        self._pro_rata(level, level.shown, "AIM-11:all-others")
        if last:
            self._reserve(level, "AIM-13")
        step = "AIM-13:initiator-last" if last else "AIM-11:initiator-balance"
        self.initiator(level.price, self.left, step)

    def _entitlement(self, level: Level) -> int:
        firms = {order.firm for order in level.shown if not _is_customer(order)}
        if not firms:
            return 0  # with nobody to share with, it gets the whole balance in one trade
        others = firms - {order.firm for order in (self.agency, *self.auction.parts)}
        return max(1, self.left * (40 if len(others) > 1 else 50) // 100)

    def _auto_matches(self, price: vk.Price) -> bool:
        aim = self.auction.aim
        return aim.auto_matches and (
            aim.auto_match is True or self.side.reaches(price, aim.auto_match)
        )

    def initiator(self, price: vk.Price, qty: int, step: str) -> None:
        if not qty:
            return
        sizes = {part: self.plan.left(part) for part in self.auction.parts}
        for part, share in vk.apportion(min(qty, self.left), sizes).items():
            self._trade(part, share, price, step)

    def _customers(self, level: Level, offers: Offers, step: str) -> None:
        if customers := list(filter(_is_customer, offers)):
            self._by_time(level, offers, customers, self.left, step)

    def _reserve(self, level: Level, rule: str) -> None:
        self._customers(level, level.reserve, f"{rule}:customer-reserve")
        self._pro_rata(level, level.reserve, f"{rule}:reserve")

    def _priority_orders(self, level: Level, step: str) -> None:
        far, sizes = self.auction.initial_far, self.auction.priority_sizes
        firms: dict[Hashable, list[vk.Order]] = {}
        if self.side.reaches(far, level.price):
            for order in level.shown:
                if order.firm in sizes:
                    firms.setdefault(order.firm, []).append(order)
        if not firms:
            return
        claims = {
            firm: min(sizes[str(firm)], self._size(level.shown, firms[firm])) for firm in firms
        }
        for firm, share in vk.apportion(self.left, claims).items():
            self._by_time(level, level.shown, firms[firm], share, step)

    def _pro_rata(self, level: Level, offers: Offers, step: str) -> None:
        """AIM-7: a firm's responses count as one."""
        if not (offers and self.left):
            return
        holders: dict[Hashable, list[vk.Order]] = {}
        for order in offers:
            holders.setdefault(order if order.resting else order.firm, []).append(order)
        claims = {holder: self._size(offers, orders) for holder, orders in holders.items()}
        for holder, share in vk.apportion(self.left, claims).items():
            self._by_time(level, offers, holders[holder], share, step)

    def _by_time(
        self, level: Level, offers: Offers, orders: list[vk.Order], qty: int, step: str
    ) -> None:
        for order in orders:
            share = min(qty, offers[order])
            if share >= min(order.min_trade, order.open):
                self._trade(order, share, level.price, step)
                offers[order] -= share
                qty -= share

    def _trade(self, contra: vk.Order, qty: int, price: vk.Price, step: str) -> None:
        if qty:
            own = contra.price if contra.resting else contra.limit
            rules: tuple[str, ...] = step.partition(":")[0], step
            if self._passes_capped or (own != price and contra not in self.auction.parts):
                rules += ("AIM-8",)
            rules += self._exceptions(price)
            self.plan.add(vk.Fill(self.agency, contra, qty, price, rules, cross=True))

    def _exceptions(self, price: vk.Price) -> tuple[str, ...]:
        """The rules that let a fill pass an away quote, or an order on the agency's side."""
        auction, side, aim = self.auction, self.side, self.auction.aim
        rules: tuple[str, ...] = ()
        if is_through(side, auction.book.sides[side].best, price):
            rules += ("AIM-7",)  # the responses are this auction's alone
        for each, initial in (side, auction.initial_near), (side.opposite, auction.initial_far):
            if not is_through(each, auction.linkage.away(auction.book, each), price):
                continue
            if aim.iso:
                rules += ("LINK-3",)
            elif not is_through(each, initial, price):
                rules += ("AIM-3",)  # it is judged by the NBBO at its start
            elif aim.sweep and each is not side:
                rules += ("AIM-5",)
            elif aim.sweep and price != auction.stop:
                rules += ("AIM-8",)  # which leaves a sweep's responses uncapped
            elif auction.linkage.crossed(auction.book):
                rules += ("LINK-5",)  # an order here keeps a price that an away quote has crossed
        return rules

    @staticmethod
    def _size(offers: Offers, orders: list[vk.Order]) -> int:
        return sum(offers[order] for order in orders)

    def _levels(self) -> list[Level]:
        """Every price with contra interest, from the best through the stop price."""
        auction, side = self.auction, self.side
        levels, cap = {auction.stop: Level(auction.stop)}, self._cap()
        room: dict[tuple[str, vk.Price, bool], int] = {}
        resting = []
        for order in auction.book.sides[-side]:
            if not side.reaches(auction.stop, order.price):
                break
            resting.append(order)
        for order in sorted(resting + auction.responses, key=lambda order: order.stamp):
            own = order.price if order.resting else order.limit
            # The cap does not move an order back from where it is displayed.
            shown_at = order.display_price if order.shown else None
            price = own if cap is None else side.best(own, side.tightest(cap, shown_at))
            if price is None or not side.reaches(auction.stop, price):
                continue
            level = levels.get(price) or levels.setdefault(price, Level(price))
            if not order.resting:  # AIM-7: capped at the agency order's size
                key = order.firm, price, _is_customer(order)
                level.shown[order] = min(order.open, free := room.get(key, auction.aim.qty))
                room[key] = free - level.shown[order]
            elif order.min_trade or order.tier is vk.Tier.LAST:
                level.whole[order] = order.open
            else:
                if order.shown:
                    level.shown[order] = order.shown
                level.reserve[order] = order.open - order.shown
        return sorted(levels.values(), key=lambda level: side * level.price)

    def _cap(self) -> vk.Price | None:
        """AIM-8."""
        auction, side = self.auction, self.side
        if auction.aim.iso or auction.aim.sweep:
            return None
        top = auction.book.sides[side].top
        cap = auction.initial_near
        if top is not None and customer_at_top(auction.book, side):
            cap = side.best(cap, top + side * vk.CENT)
        return None if cap is None else cents(auction.book).round(side.opposite, cap)
