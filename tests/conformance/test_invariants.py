"""Each invariant catches a fault that is planted for it."""

import pytest
from attrs import define

import venuekit as vk
from support import listed
from venuekit_conformance import Checker, InvariantError

CONSERVED = "What is accepted is traded, cancelled or still open"
LIMITS = "No order trades or rests beyond its limit, or on the wrong side"
INDEX = "Each live order is held or resting, in just the queues that its quantity belongs in"
DECLARED = "Every event, rule and reason code has been declared by a plugin of the venue"


@define
class Surprise(vk.Event):
    pass


def trade(qty, price, buy, sell):
    return lambda x, order: x.emit(vk.Traded(0, "XYZ", qty, vk.price(price), buy, sell))


# Each fault is done to the exchange `x` and its resting order `buy A 5@1`.
FAULTS = [
    (lambda x, a: setattr(a, "open", 6), CONSERVED, "A has 6 open, and its events say 5"),
    (lambda x, a: x.emit(vk.Accepted(0, "A")), CONSERVED, "A was accepted twice"),
    (lambda x, a: x.emit(vk.Cancelled(0, "A", 4, "requested")), CONSERVED, "A lost 4"),
    (lambda x, a: x.orders.pop("A"), CONSERVED, "no event accounts for ['A']"),
    (trade(6, "1", "A", None), CONSERVED, "A gave up 6, and had 5"),
    (trade(1, "1", "A", "Z"), CONSERVED, "A or Z traded while not live"),
    (trade(1, "1.01", "A", None), LIMITS, "A at 1.01"),
    (trade(1, "1", None, "A"), LIMITS, "A is on the wrong side of a trade"),
    (lambda x, a: x.emit(vk.Repriced(0, "A", 10_100)), LIMITS, "A at 1.01"),
    (lambda x, a: x.orders.pop("A"), INDEX, "A is on a book but not in the index"),
    (lambda x, a: setattr(a, "price", 9_900), INDEX, "A is misfiled"),
    (lambda x, a: setattr(a, "shown", 2), INDEX, "A offers 2 of 5"),
    (lambda x, a: setattr(a.book.sides[1], "best", 1), INDEX, "XYZ has a stale best price"),
    (lambda x, a: a.book.held.update({a: ()}), INDEX, "A is adrift"),
    (lambda x, a: a.book.sides[1]._remove(a, a.price), INDEX, "A is live, but on no book"),
    (lambda x, a: x.emit(Surprise(0)), DECLARED, "the event Surprise is not"),
    (lambda x, a: x.cancel(a, "whim"), DECLARED, "the reason whim is not"),
    (lambda x, a: x.cancel(a, "requested", "NEW-1"), DECLARED, "the rule NEW-1 is not"),
]


@pytest.mark.parametrize(("fault", "claim", "detail"), FAULTS, ids=[f[2] for f in FAULTS])
def test_a_kernel_invariant_catches_its_fault(fault, claim, detail):
    class Vandal(vk.Plugin):
        name = "vandal"

        @vk.hook
        def arrive(self, order):
            self.exchange.later(lambda: fault(self.exchange, order))

    with pytest.raises(InvariantError) as caught:
        Checker(listed(Vandal)).apply(vk.NewOrder("A", "XYZ", vk.Side.BUY, 5, vk.price("1")))
    assert f"{claim}: {detail}" in caught.value.broken


class OneAtATime(vk.Invariant):
    """A book has one order at most."""

    def after(self, books):
        for book in books:
            self.require(len(book.orders()) < 2, book.symbol)


class Lonely(vk.Plugin):
    name = "lonely"
    invariants = (OneAtATime,)


def test_a_plugins_invariant_fails_a_case_whose_events_are_right(cli, write, install):
    install(Lonely)
    path = write("c.vk", "plugins lonely\nseries X\ngiven buy A 1@1\ngiven buy B 1@1\n")
    output = cli("conform", path, status=1).stdout
    assert "FAIL c.vk:4" in output
    assert "invariant broken: A book has one order at most: X" in output
