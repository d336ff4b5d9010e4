"""Routing to a second venue, to a user's own market, and to markets that misbehave."""

import runpy

import pytest

import venuekit as vk
from paths import EXAMPLES
from support import listed, play
from venuekit_plugins.routing.linkage import Linkage, Report, RoutedOrder, VenueMarket


def at(qty, price):
    return vk.Interest(qty, vk.price(price))


class Scripted:
    """Gives these answers in turn, and keeps the orders that it was sent."""

    def __init__(self, *answers):
        self.answers = list(answers)
        self.orders = []

    def execute(self, order):
        self.orders.append(order)
        if isinstance(answer := self.answers.pop(0), Exception):
            raise answer
        return answer


def routing_to(market, *plugins):
    venue = listed("routing", "aon", *plugins)
    venue.plugin(Linkage).connect("box", market)
    venue.run("away BOX 9@1.00 x 9@1.10")
    return venue


def linked(*lines, plugins=("time-in-force",)):
    """A venue that knows the quote of a second one, and that second venue, which ran `lines`."""
    other = listed(*plugins)
    play(other, *lines)
    box = VenueMarket("BOX", other)
    home = routing_to(box)
    assert home.apply(box.quote("XYZ")) == []
    return home, other


@pytest.mark.parametrize(
    ("side", "contra", "worse"), [("buy", "sell", "1.11"), ("sell", "buy", "1.09")]
)
def test_an_order_walks_the_book_of_a_second_venue(side, contra, worse):
    home, other = linked(f"{contra} S 1@1.10", f"{contra} T 3@1.10", f"{contra} U 9@{worse}")
    assert play(home, f"{side} A 6@{worse}") == [
        "accepted A",
        "routed A 4@1.10 market=BOX",
        f"traded XYZ 1@1.10 {side}=A market=BOX",
        f"traded XYZ 3@1.10 {side}=A market=BOX",
        f"routed A 2@{worse} market=BOX",
        f"traded XYZ 2@{worse} {side}=A market=BOX",
    ]
    assert play(other, "book") == [f"book XYZ {contra} U 7@{worse}"]


def test_a_stale_quote_returns_the_rest_and_leaves_nothing_on_the_second_venue():
    home, other = linked("sell S 9@1.10")
    other.run("replace S 2@1.10")
    assert play(home, "buy A 5@1.10")[2:] == [
        "traded XYZ 2@1.10 buy=A market=BOX",
        "returned A 3 market=BOX",
        "rested A 3@1.10",
    ]
    assert play(other, "bbo") == ["bbo XYZ - x -"]


def test_an_all_or_none_order_reaches_the_second_venue_as_fill_or_kill():
    home, other = linked("sell S 9@1.10")
    other.run("replace S 4@1.10")
    assert play(home, "buy A 5@1.10 aon")[2] == "returned A 5 market=BOX"
    assert play(home, "buy B 4@1.10 aon")[2:] == ["traded XYZ 4@1.10 buy=B market=BOX"]


def test_the_second_venue_is_reached_only_after_the_latency():
    home, other = linked("sell S 9@1.10")
    home.run("away BOX - x 9@1.10 latency=5ms\nbuy A 5@1.10")
    other.run("buy B 8@1.10")
    assert play(home, "wait 5ms")[:2] == [
        "traded XYZ 1@1.10 buy=A market=BOX",
        "returned A 4 market=BOX",
    ]


def test_the_second_venue_does_not_route_onward():
    home, other = linked("sell S 9@1.10", plugins=("time-in-force", "routing"))
    other.run("away ISE - x 9@1.09")
    seen = []
    other.observe(lambda event: seen.append(vk.to_text(event)))
    assert "returned A 5 market=BOX" in play(home, "buy A 5@1.10")
    assert seen[:2] == ["accepted routed-1", "cancelled routed-1 5 unfilled"]


def test_a_halted_second_venue_returns_the_order():
    home, other = linked("sell S 9@1.10")
    other.run("halt")
    assert play(home, "buy A 5@1.10")[2] == "returned A 5 market=BOX"


def test_an_id_that_is_live_on_the_second_venue_is_not_used():
    home, _ = linked("sell routed-1 9@1.10")
    assert play(home, "buy A 5@1.10")[2:] == ["traded XYZ 5@1.10 buy=A market=BOX"]


def test_other_trades_that_a_routed_order_sets_off_are_not_its_fills():
    home, other = linked(
        "sell S 1@1.10",
        "sell T 5@1.11 aon",
        "buy B 5@1.11 aon",  # it would take S first, and then be too small for T
        plugins=("time-in-force", "aon", "price-adjust"),
    )
    seen = []
    other.observe(lambda event: seen.append(vk.to_text(event)))
    assert play(home, "buy A 1@1.10")[2:] == ["traded XYZ 1@1.10 buy=A market=BOX"]
    assert "traded XYZ 5@1.11 buy=B sell=T" in seen


def test_a_quote_is_for_one_series_and_is_empty_if_that_is_not_listed():
    other = listed("time-in-force")
    other.run("buy B 2@1.00 series=ABC\nsell S 3@1.10 series=ABC")
    box = VenueMarket("BOX", other)
    quotes = [(q.market, q.series, q.bid, q.offer) for q in map(box.quote, ("ABC", "XYZ", "QQQ"))]
    assert quotes == [
        ("BOX", "ABC", at(2, "1.00"), at(3, "1.10")),
        ("BOX", "XYZ", None, None),
        ("BOX", "QQQ", None, None),
    ]


def test_two_venues_route_to_each_other():
    venues = {name: listed("routing", "time-in-force") for name in ("EAST", "WEST")}
    east, west = venues.values()
    east.run("buy B 5@1.00")
    west.run("sell S 5@1.10")
    for name, peer in ("EAST", west), ("WEST", east):
        market = VenueMarket(name, venues[name])
        peer.plugin(Linkage).connect(name, market)
        peer.apply(market.quote("XYZ"))
    assert play(east, "buy A 2@1.10")[-1] == "traded XYZ 2@1.10 buy=A market=WEST"
    assert play(west, "sell A 3@1.00")[-1] == "traded XYZ 3@1.00 sell=A market=EAST"


def test_a_market_is_sent_the_quoted_price_and_no_more_than_the_quoted_size():
    market = Scripted(Report((), None), Report((), None))
    venue = routing_to(market)
    venue.run("buy A 20@1.15\naway BOX 9@1.00 x - series=ABC\nsell B 5@0.95 aon series=ABC")
    assert market.orders == [
        RoutedOrder("XYZ", vk.Side.BUY, 9, vk.price("1.10"), False),
        RoutedOrder("ABC", vk.Side.SELL, 5, vk.price("1.00"), True),
    ]


def test_a_market_may_fill_in_parts_at_better_prices():
    venue = routing_to(Scripted(Report((at(1, "1.085"), at(2, "1.10")), None)))
    assert play(venue, "buy A 5@1.10")[2:] == [
        "traded XYZ 1@1.085 buy=A market=BOX",
        "traded XYZ 2@1.10 buy=A market=BOX",
        "returned A 2 market=BOX",
        "rested A 2@1.10",
    ]


def test_markets_that_are_not_connected_are_still_simulated():
    venue = routing_to(Scripted())
    venue.run("away ISE - x 9@1.09")
    assert play(venue, "buy A 5@1.10")[2:] == ["traded XYZ 5@1.09 buy=A market=ISE"]


def test_a_report_at_a_new_price_is_a_new_quote():
    venue = routing_to(Scripted(Report((), at(3, "1.11")), Report((at(3, "1.11"),), None)))
    assert play(venue, "buy A 5@1.11")[2:] == [
        "returned A 5 market=BOX",
        "routed A 3@1.11 market=BOX",
        "traded XYZ 3@1.11 buy=A market=BOX",
        "rested A 2@1.11",
    ]


@pytest.mark.parametrize(
    ("plugin", "words", "end"),
    [
        ("time-in-force", "", "cancelled A 5 would-lock"),
        ("price-adjust", "", "rested A 5@1.09"),
        ("display-sliding", "", "rested A 5@1.10 display=1.09"),
        ("cancel-back", "cancel-back", "cancelled A 5 cancel-back"),
        ("price-adjust", "aon", "rested A 5@1.10 shown=0"),
    ],
)
def test_a_market_that_does_not_honour_its_quote_is_tried_once(plugin, words, end):
    venue = routing_to(Scripted(Report((), at(9, "1.10"))), plugin)
    assert play(venue, f"buy A 5@1.10 {words}")[2:] == ["returned A 5 market=BOX", end]


@pytest.mark.parametrize(
    ("order", "answer", "problem"),
    [
        ("buy A 5@1.10", Report((at(6, "1.10"),), None), "BOX"),
        ("buy A 20@1.10", Report((at(5, "1.10"), at(5, "1.10")), None), "BOX"),
        ("buy A 5@1.10 aon", Report((at(1, "1.10"),), None), "BOX"),
        ("buy A 5@1.10 aon", Report((at(4, "1.10"),), None), "BOX"),
        ("buy A 5@1.10", Report((at(5, "1.11"),), None), None),
        ("sell A 5@1.00", Report((at(5, "0.99"),), None), None),
        ("buy A 5@1.10", Report((at(0, "1.10"),), None), None),
        ("buy A 5@1.10", Report((at(-1, "1.10"),), None), None),
        ("buy A 5@1.10", Report((at(5, "0"),), None), "BOX"),
        ("buy A 5@1.10", Report((at(5, "-1.10"),), None), "BOX"),
        ("buy A 5@1.10", Report((at(2.5, "1.10"),), None), "BOX"),
        ("buy A 5@1.10", Report((vk.Interest(5, 1.1),), None), "BOX"),
        ("buy A 5@1.10", Report((), at(-1, "1.10")), "BOX"),
        ("buy A 20@1.20", Report((at(5, "1.15"),), None), "BOX"),  # worse than it was routed at
        ("buy A 5@1.10", None, None),
        ("buy A 5@1.10", RuntimeError("the line is down"), "the line is down"),
    ],
)
@pytest.mark.parametrize("latency", ["0s", "5ms"])
def test_a_market_that_misbehaves_stops_the_venue(order, answer, problem, latency):
    venue = routing_to(Scripted(answer))
    venue.run(f"away BOX 9@1.00 x 9@1.10 latency={latency}")
    seen = []
    venue.observe(seen.append)
    with pytest.raises(vk.PluginError, match=problem):
        play(venue, order, "wait 5ms")
    assert not any(isinstance(event, vk.Traded) for event in seen)
    with pytest.raises(vk.PluginError, match="has stopped"):
        venue.run("bbo")


def test_a_market_that_flickers_for_ever_does_not_hang_the_venue():
    class Flickering:
        def execute(self, order):
            return Report((), at(9, "1.09" if order.price == vk.price("1.10") else "1.10"))

    with pytest.raises(vk.PluginError, match="never became quiet"):
        routing_to(Flickering()).run("buy A 5@1.10")


def test_the_example_runs(capsys):
    runpy.run_path(str(EXAMPLES / "two_venues.py"))
    printed = capsys.readouterr().out
    for text in (
        "traded XYZ 2@1.11 buy=A market=BOX",
        "book XYZ sell T 7@1.11",
        "returned B 4 market=ISE",
        "The venue has stopped",
    ):
        assert text in printed
