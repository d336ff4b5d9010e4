"""Telling cheaply that no resting complex order can trade, as after most changes in a leg.

Each test here may say yes wrongly, which only costs a plan. None may say no wrongly.
"""

import venuekit as vk
from venuekit_plugins.auctions.complex.matching import stand_in
from venuekit_plugins.auctions.complex.strategy import Strategy


def could_trade(strategy: Strategy) -> bool:
    bids, offers = strategy.book.sides[1], strategy.book.sides[-1]
    if bids.best is not None and offers.best is not None and bids.best >= offers.best:
        return True
    for ours in bids, offers:
        if ours.best is None or (net := strategy._best_net(ours.side)) is None:
            continue
        reaches = ours.best >= net if ours is bids else ours.best <= net
        if reaches and _any_could_leg(strategy, ours, net):
            return True
    return False


def _any_could_leg(strategy: Strategy, ours: vk.Ladder, net: vk.Price) -> bool:
    for queue in ours.queues():
        if ours.side * (queue.price - net) < 0:
            break
        for order in queue.orders:
            if _could_leg(strategy, order, queue.price):
                return True
    return False


def _could_leg(strategy: Strategy, order: vk.Order, limit: vk.Price) -> bool:
    net, prices = 0, []
    for ratio, ladder in strategy._facing[order.side]:
        if (price := _first_price(ladder, order.open * abs(ratio))) is None:
            return False
        net += ratio * price
        prices.append(price)
    if order.side * (limit - net) < 0:
        return False
    for leg, price in zip(strategy.legs, prices, strict=True):
        taker = stand_in(order, leg, 1)
        if not taker.side.reaches(vk.reach(taker)[0], price):
            return False
    return True


def _first_price(ladder: vk.Ladder, contracts: int) -> vk.Price | None:
    """CPX-4: it legs only with orders that fill in part, and passes none that it could fill."""
    last = None
    for queue in ladder.queues():
        if last is not None and queue.price != last:
            return None
        for order in queue.orders:
            if not order.min_trade:
                return queue.price
            if min(order.min_trade, order.open) <= contracts:
                last = queue.price
    return None
