"""The cross: who trades with whom at the opening price."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import venuekit as vk

MOST_TRIES = 32  # bounds each search among all-or-none orders, so that its cost stays linear

Share = tuple[vk.Order, int, tuple[str, ...]]


def fills_whole(order: vk.Order) -> bool:
    return min(order.min_fill, order.min_trade) >= order.open


def furthest(order: vk.Order) -> vk.Price | None:
    """The most aggressive price at which the order would cross; None if any will do."""
    return order.side.tightest(_rank(order), vk.reach(order)[0])


def by_side(orders: list[vk.Order]) -> Iterator[list[vk.Order]]:
    return ([order for order in orders if order.side is side] for side in vk.Side)


def total(orders: Iterable[vk.Order]) -> int:
    return sum(order.open for order in orders)


def fillable(orders: list[vk.Order]) -> list[vk.Order]:
    """OPEN-5: these orders, less the all-or-none ones that their cross would not fill.

    Passing one over may leave its side short, and the smaller cross may then not fit another.
    """
    others = [order for order in orders if not fills_whole(order)]
    if others == orders:
        return orders
    qty = min(map(total, by_side(orders)))
    for _ in range(MOST_TRIES):
        bought, sold = _both_sides_shares(orders, qty)
        asked, qty = qty, min(sum(size for _, size, _ in side) for side in (bought, sold))
        if qty == asked:
            filled = {order for order, _, _ in bought + sold}
            return [order for order in orders if order in filled or not fills_whole(order)]
    return others


def cross(
    exchange: vk.Exchange, orders: list[vk.Order], price: vk.Price, price_rules: tuple[str, ...]
) -> None:
    """OPEN-1. If two orders may not trade, do as the screen asks and share the rest afresh."""
    orders = [order for order in orders if order.side.reaches(furthest(order), price)]
    while True:
        plan = vk.Plan("OPEN-1", *price_rules)
        stopped = _plan_cross(plan, fillable(orders), price)
        exchange.commit(plan)
        if stopped is None:
            return
        orders = [order for order in orders if order.open and order not in stopped]


def _plan_cross(plan: vk.Plan, orders: list[vk.Order], price: vk.Price) -> list[vk.Order] | None:
    """Plan the whole cross; or as much as can stand, and say which orders must sit out the rest."""
    bought, sold = _both_sides_shares(orders, min(map(total, by_side(orders))))
    owed: dict[vk.Order, int] = {}  # to the all-or-none orders that have begun to fill
    sound = 0  # the plan's length when nothing was last owed
    for buy, sell, size, rules in _paired(iter(bought), iter(sold)):
        older, newer = sorted((buy, sell), key=lambda order: order.arrival)
        whole = list(filter(fills_whole, (buy, sell)))
        cut = size > min(plan.left(buy), plan.left(sell))  # by a `planned` hook
        if cut or not _meet(
            plan, newer, older, size, price, ("OPEN-5", *rules) if whole else rules
        ):
            if owed:
                plan.undo(sound)
                return list(owed)
            return [] if cut or len(plan.steps) > sound else [newer]
        for order in whole:
            if left := owed.pop(order, order.open) - size:
                owed[order] = left
        if not owed:
            sound = len(plan.steps)
    return None


def _meet(
    plan: vk.Plan,
    newer: vk.Order,
    older: vk.Order,
    qty: int,
    price: vk.Price,
    rules: tuple[str, ...],
) -> bool:
    with _in_parts(older):
        return plan.meet(newer, older, qty, price, *rules, cross=True)


@contextmanager
def _in_parts(order: vk.Order) -> Iterator[None]:
    """OPEN-5: several orders may fill it here, though at rest it would trade only with one."""
    least, causes = order.min_trade, order.why("min_trade")
    for rule in causes:
        order.set_traits(rule, min_trade=0)
    yield
    for rule in causes:
        order.set_traits(rule, min_trade=least)


def _rank(order: vk.Order) -> vk.Price | None:
    return order.price if order.resting else order.limit


def _both_sides_shares(orders: list[vk.Order], qty: int) -> tuple[list[Share], list[Share]]:
    if not qty:
        return [], []
    buys, sells = by_side(orders)
    return list(_shares(buys, sells[0], qty)), list(_shares(sells, buys[0], qty))


def _shares(orders: list[vk.Order], contra: vk.Order, qty: int) -> Iterator[Share]:
    """Share `qty` among one side's orders: market orders first, then by price, tier and time."""
    groups: dict[tuple[bool, int, vk.Tier], dict[vk.Order, int]] = {}
    for order in sorted(orders, key=lambda order: order.stamp):
        rank = _rank(order)
        peak = order.open if order.peak is None else min(order.peak, order.open)
        shown = order.shown if order.resting else peak
        for tier, size in (vk.Tier.DISPLAYED, shown), (order.tier, order.open - shown):
            if size:
                key = rank is not None, -order.side * (rank or 0), tier
                groups.setdefault(key, {})[order] = size
    for key in sorted(groups):
        allocation = vk.allocate(contra, groups[key], qty)
        yield from allocation.shares
        qty = allocation.left


def _paired(
    buys: Iterator[Share], sells: Iterator[Share]
) -> Iterator[tuple[vk.Order, vk.Order, int, tuple[str, ...]]]:
    """Pair off two runs of shares that add up to the same quantity."""
    offered = 0
    for buy, wanted, buy_rules in buys:
        while wanted:
            if not offered:
                sell, offered, sell_rules = next(sells)
            qty = min(wanted, offered)
            yield buy, sell, qty, buy_rules + sell_rules
            wanted, offered = wanted - qty, offered - qty
