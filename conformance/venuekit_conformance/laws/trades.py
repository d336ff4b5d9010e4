"""The laws about one trade: whom it may pass over, and what it may trade through."""

from collections.abc import Iterator
from typing import Any

import venuekit as vk
from venuekit_conformance.laws.statutes import PASSING, PRIORITY, Excuses, breach


class FairTrades:
    """Shown each event as it is emitted, when a trade has not yet changed its orders."""

    def __init__(self, venue: vk.Venue, broken: list[str]) -> None:
        self._venue = venue
        self._broken = broken
        self._excuses = Excuses(venue)
        self._linkage: Any = venue.plugins.get("linkage")

    def on_event(self, event: vk.Event) -> None:
        if not isinstance(event, vk.Traded) or event.market is not None:
            return
        exchange = self._venue.exchange
        book = exchange.books[event.series]
        named = {vk.Side.BUY: event.buy, vk.Side.SELL: event.sell}
        parties = {side: exchange.orders.get(id or "") for side, id in named.items()}
        for side in vk.Side:
            party, contra = (_within(book, parties[each]) for each in (side, side.opposite))
            for law, other in self._passed_over(book, side, party, event):
                if not self._excuses.allow(law, event.rules) and _could_trade(
                    other, party, contra, event
                ):
                    where = f"{other.id} at {vk.format_price(other.price or 0)}"
                    self._broken.append(breach(law, f"{named[side] or 'the trade'} passed {where}"))
                    break
            self._check_away(book, side, event)

    def _passed_over(
        self, book: vk.Book, side: vk.Side, party: vk.Order | None, trade: vk.Traded
    ) -> Iterator[tuple[str, vk.Order]]:
        """Each order that stands ahead of one side's party, and the law that protects it."""
        for queue in book.sides[side].queues():
            if not side.reaches(queue.price, trade.price):
                return
            for other in queue.orders:
                if other is party:
                    return  # this is where it stands, and what it trades from
                if party is not None and party.resting:
                    # An order that takes does so whole, reserve and all, by price and then time.
                    is_later = queue.price == party.price and other.stamp > party.stamp
                    if not (is_later and side is trade.taker):
                        yield PRIORITY, other
                elif queue.price != trade.price:
                    yield PASSING, other
                elif queue.tier is vk.Tier.DISPLAYED:
                    yield PRIORITY, other

    def _check_away(self, book: vk.Book, side: vk.Side, trade: vk.Traded) -> None:
        if self._linkage is None or not self._venue.enabled(self._linkage, book.option_class):
            return
        away = self._linkage.away(book, side)
        if away is None or side * away <= side * trade.price:
            return
        if not self._excuses.allow(PASSING, trade.rules):
            prices = f"{vk.format_price(trade.price)} is through {vk.format_price(away)}"
            self._broken.append(breach(PASSING, f"{prices}, which is quoted away"))


def _within(book: vk.Book, order: vk.Order | None) -> vk.Order | None:
    """A complex order is no party in the book of its leg."""
    return order if order is not None and order.book is book else None


def _outbids(party: vk.Order, other: vk.Order) -> bool:
    """An arriving order with the better limit has priority, though it has yet to rest."""
    return other.limit is not None and not other.side.reaches(other.limit, party.limit)


def _is_no_harder_to_fill(other: vk.Order, party: vk.Order) -> bool:
    """All that can be asked when the far side is no one order, as when a spread takes its legs."""
    alike = other.instructions == party.instructions and other.firm == party.firm
    return other.open <= party.open and (alike or not other.instructions)


def _could_trade(
    other: vk.Order, party: vk.Order | None, contra: vk.Order | None, trade: vk.Traded
) -> bool:
    """Could this resting order have had the trade, by both orders' terms and the venue's rules?"""
    if min(other.min_trade, other.open) > trade.qty:
        return False
    if contra is None:
        return party is None or _is_no_harder_to_fill(other, party)
    if contra.resting and contra.side is not trade.taker:  # it would have had to take
        if party is not None and contra.price == trade.price and _outbids(party, other):
            return False
        if other.min_fill or not other.may_take or min(contra.min_trade, contra.open) > other.open:
            return False
        if not all(each.side.reaches(vk.reach(each)[0], trade.price) for each in (other, contra)):
            return False
    trial = vk.Plan()
    if trial.meet(contra, other, min(trade.qty, other.open), trade.price, cross=True):
        return True
    # A screen that objects must name its rule.
    return not (trial.cited or any(step.rules for step in trial.steps))
