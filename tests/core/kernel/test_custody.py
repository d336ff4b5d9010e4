"""A held order stays live, answers to its holder, and resumes where it left off."""

import pytest

import venuekit as vk
from support import flag, listed, play, trades


class Pen(vk.Custody):
    def __init__(self):
        self.held, self.gone, self.retries, self.busy = [], [], [], False

    def received(self, order):
        self.held.append(order)

    def postpone(self, order, retry):
        if self.busy:
            self.retries.append(retry)
        return self.busy

    def lost(self, order):
        self.gone.append(order.id)


class Holder(vk.Plugin):
    name = "holder"
    instructions = flag("hold")

    def __init__(self):
        self.pen = Pen()

    @vk.hook
    def intercept(self):
        return self.pen


class Before(vk.Plugin):
    name = "before"

    def __init__(self):
        self.seen = []

    @vk.hook
    def intercept(self, order):
        self.seen.append(order.id)


class After(Before):
    name = "after"


@pytest.fixture
def venue():
    venue = listed(Before, Holder, After)
    assert play(venue, "buy A 5@1 hold") == ["accepted A"]
    return venue


@pytest.fixture
def pen(venue):
    return venue.plugin(Holder).pen


def test_a_held_order_is_live_but_off_the_book(venue):
    assert play(venue, "buy A 1@1", "book") == ["rejected A duplicate-id", "book XYZ"]
    assert trades(venue, "sell B 5@1") == []


def test_a_released_order_resumes_after_its_holder(venue, pen):
    assert (venue.plugin(Before).seen, venue.plugin(After).seen) == (["A"], [])
    venue.exchange.release(pen.held[0])
    assert play(venue, "wait 0s") == ["rested A 5@1.00"]
    assert (venue.plugin(Before).seen, venue.plugin(After).seen) == (["A"], ["A"])


def test_an_order_released_afresh_meets_every_intercept_again(venue, pen):
    venue.exchange.release(pen.held[0], afresh=True)
    assert play(venue, "wait 0s") == []
    assert (venue.plugin(Before).seen, len(pen.held)) == (["A", "A"], 2)


def test_the_holder_is_told_of_a_cancel(venue, pen):
    assert play(venue, "cancel A") == ["cancelled A 5 requested"]
    assert pen.gone == ["A"]


def test_a_replace_that_arrives_anew_is_held_anew(venue, pen):
    assert play(venue, "replace A 6@1") == ["replaced A 6@1.00"]
    assert (pen.gone, [order.open for order in pen.held]) == (["A"], [0, 6])


@pytest.mark.parametrize("command", ["cancel A", "replace A 2@1"])
def test_the_holder_may_refuse(venue, pen, command):
    pen.refusal = vk.Refusal("too-late")
    assert play(venue, command) == ["rejected A too-late"]
    assert pen.held[0].open == 5


@pytest.mark.parametrize(
    ("command", "event"),
    [("cancel A", "cancelled A 5 requested"), ("replace A 2@1", "replaced A 2@1.00")],
)
def test_the_holder_may_postpone(venue, pen, command, event):
    pen.busy = True
    assert play(venue, command) == []
    pen.busy = False
    venue.exchange.later(*pen.retries)
    assert play(venue, "wait 0s") == [event]


def test_a_resting_order_can_be_taken_into_custody(venue, pen):
    play(venue, "sell B 1@2")
    venue.exchange.hold(venue.exchange.orders["B"], pen)
    assert play(venue, "book", "cancel B") == ["book XYZ", "cancelled B 1 requested"]
    assert pen.gone == ["B"]


class SlowOwner(vk.Custody):
    def __init__(self):
        self.requests = []

    def postpone_owner(self, order, request, retry):
        self.requests.append(request)
        return True


def test_a_holder_can_make_the_owner_wait_and_not_the_venue():
    venue = listed(Holder, "luld")
    slow = venue.plugin(Holder).pen = SlowOwner()
    assert play(venue, "buy A 5@market hold", "cancel A", "replace A 2@1") == ["accepted A"]
    assert slow.requests == [vk.Cancel("A"), vk.Replace("A", 2, vk.price("1"))]
    assert play(venue, "luld XYZ limit")[1:] == ["cancelled A 5 limit-state"]


def test_a_cancel_as_the_owner_is_refused_or_postponed_as_the_owners_is(venue, pen):
    def cancel():
        venue.exchange.later(lambda: venue.exchange.cancel_as_owner(pen.held[0], "BOOK-6"))
        return venue.run("wait 0s")

    pen.refusal = vk.Refusal("too-late")
    assert list(map(vk.to_text, cancel())) == ["rejected A too-late"]
    pen.refusal, pen.busy = None, True
    assert cancel() == []
    pen.busy = False
    venue.exchange.later(*pen.retries)
    [cancelled] = venue.run("wait 0s")
    assert (vk.to_text(cancelled), cancelled.rules) == ("cancelled A 5 requested", ("BOOK-6",))
    assert cancel() == []
