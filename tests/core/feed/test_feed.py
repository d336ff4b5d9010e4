"""The public feed shows what is displayed, and nothing else."""

import json

import pytest

import venuekit as vk
from support import flag, listed, play
from venuekit import feed
from venuekit_conformance import Checker, InvariantError


def heard(venue, *lines):
    """What the feed says after its snapshot, without the times."""
    messages = []
    venue.subscribe(messages.append)
    messages.clear()
    play(venue, *lines)
    records = map(feed.to_json, messages)
    return [" ".join(str(v) for key, v in record.items() if key != "time") for record in records]


def test_an_orders_life():
    lines = "buy A 5@1", "sell B 2@1", "replace A 4@1", "replace A 4@1.01", "cancel A", "halt"
    assert heard(listed(), *lines) == [
        "add 1 XYZ buy 1.00 5",
        "trade XYZ 1.00 2",
        "reduce 1 2",
        "reduce 1 1",
        "delete 1",
        "add 2 XYZ buy 1.01 2",
        "delete 2",
        "status XYZ halted",
        "status ABC halted",
    ]


def test_reserve_is_unseen_and_a_refill_is_a_new_add():
    assert heard(listed("reserve"), "sell A 9@1 show=4", "replace A 8@1", "buy B 5@1") == [
        "add 1 XYZ sell 1.00 4",
        "trade XYZ 1.00 4",
        "delete 1",
        "trade XYZ 1.00 1",
        "add 2 XYZ sell 1.00 3",
    ]


def test_a_hidden_order_is_seen_only_as_a_print():
    assert heard(listed("aon"), "buy A 5@1 aon", "sell B 5@1") == ["trade XYZ 1.00 5"]


def test_a_slid_order_is_seen_at_its_displayed_price():
    lines = "away BOX - x 1@1.10", "buy A 5@1.10", "away BOX - x 1@1.20"
    expected = ["add 1 XYZ buy 1.09 5", "delete 1", "add 2 XYZ buy 1.10 5"]
    assert heard(listed("display-sliding"), *lines) == expected


def test_a_fill_on_another_market_is_not_this_venues_print():
    assert heard(listed("routing"), "away BOX - x 9@1", "buy A 5@1") == []


def test_an_auction_is_announced_without_its_order():
    assert heard(listed("aim"), "aim A buy 5@1 contra=I", "sell R 1@1.05 auction=A", "wait 1s") == [
        "auction 1 XYZ True aim buy 5 1.00",
        "auction 1 XYZ False aim",
        "trade XYZ 1.00 5",
    ]


class Hider(vk.Plugin):
    """It takes an order off the book with no event."""

    name = "hider"
    instructions = flag("hide")

    @vk.hook
    def arrive(self, order):
        self.exchange.at(5, lambda: self.exchange.hold(order, vk.Custody()))


def test_an_order_that_is_held_in_silence_is_deleted():
    assert heard(listed(Hider), "buy A 5@1 hide", "wait 1s") == ["add 1 XYZ buy 1.00 5", "delete 1"]


def test_a_late_subscriber_is_given_the_books_as_they_stand():
    venue, early, late = listed("reserve"), feed.Depth(), feed.Depth()
    venue.subscribe(early.update)
    play(venue, "buy A 9@1 show=2", "buy B 3@1", "buy C 1@0.90", "sell D 2@1", "sell E 4@2")
    venue.subscribe(late.update)
    play(venue, "sell F 1@1")
    for depth in early, late:
        assert depth.levels("xyz", vk.Side.BUY) == [vk.Interest(4, 10_000), vk.Interest(1, 9_000)]
        assert depth.queue("XYZ", vk.Side.BUY, 10_000) == {2: 2, 4: 2}  # B, and then A's refill
        assert depth.best("XYZ", vk.Side.SELL) == vk.Interest(4, 20_000)
        assert depth.best("ABC", vk.Side.SELL) is None


def test_a_lost_message_is_an_error():
    with pytest.raises(vk.InputError, match="never added ref 7"):
        feed.Depth().update(feed.Delete(0, 7))


def test_the_invariant_sees_a_display_that_changes_behind_the_feed():
    class Meddler(vk.Plugin):
        name = "meddler"

        @vk.hook
        def arrive(self, order):
            self.exchange.later(lambda: setattr(order, "display_price", 9_900))

    with pytest.raises(InvariantError, match="The public feed gives just what is displayed"):
        Checker(listed(Meddler)).apply(vk.NewOrder("A", None, vk.Side.BUY, 1, 10_000))


def test_run_prints_only_the_feed_and_it_reads_back(cli):
    case = "title Again\nseries XYZ\nwait 1ms\nbuy SECRET {}@1.10 firm=PRIVATE\n"
    output = cli("run", "-", "--feed", stdin=case.format(5) + case.format(2)).stdout
    records, depth = list(map(json.loads, output.splitlines())), feed.Depth()
    assert "SECRET" not in output and "PRIVATE" not in output
    terms = {"series": "XYZ", "side": "buy", "price": "1.10", "qty": 5}
    assert records[1] == {"feed": "add", "time": 1_000_000, "ref": 1, **terms}
    for record in records:
        depth.update(feed.from_json(record))
    assert depth.levels("XYZ", vk.Side.BUY) == [vk.Interest(2, 11_000)]
