"""What an observer can learn, and what it may not do."""

import pytest

import venuekit as vk
from support import listed, play

BUY, SELL = vk.Side


def observed(venue, *lines):
    seen = {}
    venue.observe(lambda event, details: seen.update({vk.to_text(event): details}), details=True)
    play(venue, *lines)
    return seen


def whose(details):
    return details.series, details.side, details.firm, details.capacity


def test_every_event_of_an_order_says_whose_it_is():
    lines = "sell A 5@1 series=abc firm=F capacity=customer", "replace A 6@1", "replace A 0@1"
    seen = observed(listed(), *lines, "cancel A")
    assert len(seen) == 6
    assert set(map(whose, seen.values())) == {("ABC", SELL, "F", "customer")}


def test_a_rejection_is_described_by_what_was_sent():
    venue = listed("bulk", "post-only")
    play(venue, "sell A 5@2 firm=F")
    bulk = "bulk Q ABC 1@1.001 x - firm=MM post-only"
    seen = observed(venue, "buy A 1@1 series=ABC firm=G", "buy B 0@1", "cancel Z", bulk, "halt")
    assert {text: whose(details) for text, details in seen.items()} == {
        "rejected A duplicate-id": ("ABC", BUY, "G", "firm"),
        "rejected B bad-quantity": ("XYZ", BUY, "B", "firm"),
        "rejected Z unknown-order": (None, None, None, None),
        "rejected MM.ABC.bid bad-price": ("ABC", BUY, "MM", "firm"),
        "state XYZ halted": ("XYZ", None, None, None),
        "state ABC halted": ("ABC", None, None, None),
    }


def test_trades_are_numbered_from_the_venues_first_and_name_maker_and_taker():
    venue = listed()
    play(venue, "buy A 5@1 firm=MM capacity=market-maker", "sell B 1@1")
    trade = observed(venue.fork(), "sell C 2@1 firm=F")["traded XYZ 2@1.00 buy=A sell=C"]
    assert trade.trade_id == 2
    assert trade.maker == trade.buyer == vk.Party("A", BUY, "MM", "market-maker")
    assert trade.taker == trade.seller == vk.Party("C", SELL, "F", "firm")


def test_an_order_that_has_finished_is_still_known_in_its_legs_and_its_auction():
    venue = vk.Venue.of("complex", "sum")
    play(venue, "series C1 class=X", "series C2 class=X", "strategy S +1:C1 -1:C2")
    play(venue, "sell A 1@2 series=C1", "buy B 1@1 series=C2", "away BOX - x 1@3")
    seen = observed(venue, "buy X 1@1 series=S firm=F", "buy E 1@3 sum firm=G", "cancel E")
    assert seen["traded C2 1@1.00 buy=B sell=X"].taker == vk.Party("X", SELL, "F", "firm")
    assert whose(seen["auction-ended E withdrawn"]) == ("C1", BUY, "G", "firm")


def test_nobody_makes_or_takes_in_a_cross():
    seen = observed(listed("aim"), "aim A buy 5@1 contra=I", "wait 1s")
    trade = seen["traded XYZ 5@1.00 buy=A sell=I"]
    assert (trade.maker, trade.taker, trade.seller.id) == (None, None, "I")


def test_apply_from_an_observer_is_refused_and_the_sweep_is_unharmed():
    venue, refusals = listed(), []
    play(venue, "sell A 5@1", "sell B 5@1.01")

    def meddle(event):
        with pytest.raises(RuntimeError, match="apply was called while the venue was running"):
            venue.apply(vk.Cancel("B"))
        refusals.append(event)

    venue.observe(meddle)
    assert play(venue, "buy C 10@1.01")[2] == "traded XYZ 5@1.01 buy=C sell=B"
    assert len(refusals) == 3


def test_an_observer_cannot_cancel_through_the_kernel_either():
    venue = listed()
    play(venue, "sell A 5@1")
    venue.observe(lambda event: venue.exchange.cancel(venue.exchange.orders["A"], "requested"))
    with pytest.raises(RuntimeError, match="orders may not be changed from here"):
        play(venue, "buy C 10@1.01")


def test_apply_from_a_hook_is_the_plugins_error():
    class Impatient(vk.Plugin):
        name = "impatient"

        @vk.hook
        def arrive(self):
            self.venue.run("book")

    with pytest.raises(vk.PluginError, match=r"impatient failed in arrive .*exchange\.later"):
        play(listed(Impatient), "buy A 1@1")
