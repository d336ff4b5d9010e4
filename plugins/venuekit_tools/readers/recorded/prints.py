"""Trades that really happened: would the venue's rules make them, and making them regardless."""

from collections.abc import Sequence

import venuekit as vk
from venuekit_tools.readers.reader import Apply


def predicts(exchange: vk.Exchange, book: vk.Book, taker: vk.NewOrder, maker: str) -> bool:
    """Would the venue fill all of `taker` from that one resting order? Nothing trades."""
    if book.state is not vk.State.OPEN:
        return False
    order = exchange.prepare(taker, book)
    if isinstance(order, vk.Refusal):
        return False
    plan = vk.Plan()
    plan.take(order)
    return not plan.left(order) and all(
        isinstance(step, vk.Fill)
        and step.contra is not None
        and (step.contra.id, step.price) == (maker, taker.price)
        for step in plan.steps
    )


def impose(
    exchange: vk.Exchange,
    book: vk.Book,
    apply: Apply,
    parties: Sequence[vk.NewOrder | vk.Order],
    qty: int,
    price: vk.Price,
    *,
    cross: bool = False,
) -> None:
    """Trade the taker with the maker, whoever is ahead. A party given as terms never rests.

    No command passes over a queue, and to cancel and restore the orders ahead would cost them
    their age and their places. So the trade is a plan, committed by a timer that is due now.
    """

    def trade() -> None:
        orders = []
        for party in parties:
            order = party if isinstance(party, vk.Order) else exchange.prepare(party, book)
            if isinstance(order, vk.Refusal):
                exchange.reject(party.id, order)
                return
            orders.append(order)
        for party, order in zip(parties, orders, strict=True):
            if order is not party:
                exchange.accept(order)
        plan = vk.Plan()
        plan.add(vk.Fill(orders[0], orders[1], qty, price, (), cross))
        exchange.commit(plan)

    exchange.at(exchange.now, trade)
    apply(vk.Wait(0))
