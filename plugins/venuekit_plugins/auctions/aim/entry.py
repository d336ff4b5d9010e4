"""Whether an agency order may start an auction: one function for each requirement."""

from typing import TYPE_CHECKING

import venuekit as vk
from venuekit_plugins.auctions.aim.command import Aim

if TYPE_CHECKING:
    from venuekit_plugins.auctions.aim.plugin import AimPlugin

_MINI = 10  # shares in a mini-option
_SIGNED_CENTS = vk.Ticks(vk.CENT, vk.CENT, signed=True)


def cents(book: vk.Book) -> vk.Ticks:
    """AIM-1: an auction's prices are in cents, whatever the series' ticks."""
    return _SIGNED_CENTS if book.ticks.signed and not book.is_strategy else vk.CENT_TICKS


def is_through(side: vk.Side, quote: vk.Price | None, price: vk.Price) -> bool:
    """Would a trade at `price` pass a bid, or an offer, at `quote`?"""
    return quote is not None and side * quote > side * price


def customer_at_top(book: vk.Book, side: vk.Side) -> bool:
    return any(order.capacity == vk.Capacity.CUSTOMER for order in book.sides[side].at_top())


class EntryChecks:
    def __init__(self, plugin: "AimPlugin", aim: Aim, book: vk.Book, stop: vk.Price) -> None:
        self.plugin = plugin
        self.aim = aim
        self.book = book
        self.side = aim.side
        self.stop = stop
        self.near = plugin.linkage.national(book, aim.side)
        self.far = plugin.linkage.national(book, aim.side.opposite)
        self.exempt = aim.iso or aim.sweep
        self.small = aim.qty < (500 if book.multiplier == _MINI else 50)

    def refusal(self) -> vk.Refusal | None:
        paired = self._instructions() or self._initiator() or self._market_not_crossed()
        if self.aim.customer_cross:
            return paired or self._customer_cross()
        priced = self._within_nbbo("AIM-3") or self._improves_a_penny_market() or self._same_side()
        return paired or priced or self._overlap()

    def _instructions(self) -> vk.Refusal | None:
        aim = self.aim
        if aim.instructions.keys() - {"iso"} or self.book.is_strategy:
            return vk.Refusal("aim-instruction", "AIM-1")
        if aim.iso and aim.sweep:
            return vk.Refusal("aim-instruction", "AIM-5")
        if aim.auto_match is None or aim.auto_match is False:
            return None
        if aim.last_priority:
            return vk.Refusal("aim-instruction", "AIM-13")
        limit = self.stop if aim.auto_match is True else aim.auto_match
        if not (cents(self.book).allows(limit) and self.side.reaches(self.stop, limit)):
            return vk.Refusal("bad-price", "AIM-12")
        return None

    def _initiator(self) -> vk.Refusal | None:
        aim = self.aim
        if sum(aim.qty if part.qty is None else part.qty for part in aim.contra) != aim.qty:
            return vk.Refusal("aim-contra-size", "AIM-1")
        if len({aim.id, *(part.id for part in aim.contra)}) <= len(aim.contra):
            return vk.Refusal("duplicate-id", "BOOK-6")
        solicited = {aim.firm_of(part) or part.id for part in aim.contra} - {aim.firm}
        if any(self.plugin.venue.appointed(firm, self.book.option_class) for firm in solicited):
            return vk.Refusal("aim-appointed-contra", "AIM-1")
        return None

    def _market_not_crossed(self) -> vk.Refusal | None:
        if not self.exempt and self.plugin.linkage.crossed(self.book):
            return vk.Refusal("aim-crossed-market", "AIM-2")
        return None

    def _within_nbbo(self, rule: str) -> vk.Refusal | None:
        """A sweep clears only the far side."""
        if self.aim.iso or self._between(self.near, None if self.aim.sweep else self.far):
            return None
        return vk.Refusal("aim-outside-nbbo", rule)

    def _improves_a_penny_market(self) -> vk.Refusal | None:
        if not self.small or self.aim.iso or self.near is None or self.far is None:
            return None
        if self.side * (self.far - self.near) == vk.CENT and self.side.reaches(self.stop, self.far):
            return vk.Refusal("aim-no-improvement", "AIM-3")
        return None

    def _same_side(self) -> vk.Refusal | None:
        if (best := self.book.sides[self.side].top) is None:
            return None
        venue = self.plugin.venue
        overlay = venue.plugins.get("customer-priority")
        may_equal = (
            overlay is not None
            and venue.enabled(overlay, self.book.option_class)
            and self.aim.capacity == vk.Capacity.CUSTOMER
            and not customer_at_top(self.book, self.side)
        )
        if self.side * (self.stop - best) < (0 if may_equal else vk.CENT):
            return vk.Refusal("aim-same-side", "AIM-4")
        return None

    def _overlap(self) -> vk.Refusal | None:
        if self.small and self.plugin.running(self.book):
            return vk.Refusal("aim-overlap", "AIM-6")
        return None

    def _customer_cross(self) -> vk.Refusal | None:
        """An `iso` has swept the other markets, but not this one."""
        if self.aim.sweep:
            return vk.Refusal("aim-customer-sweep", "AIM-5")
        if not self._between(self.book.sides[self.side].top, self.book.sides[-self.side].top):
            return vk.Refusal("aim-outside-nbbo", "AIM-14")
        return self._within_nbbo("AIM-14")

    def _between(self, near: vk.Price | None, far: vk.Price | None) -> bool:
        side, stop = self.side, self.stop
        return not (is_through(side, near, stop) or is_through(side.opposite, far, stop))
