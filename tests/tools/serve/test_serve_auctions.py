"""Crosses, multileg orders, auction notices and responses."""

import pytest

from serve_support import BUY, C100, C105, SELL, SETUP, cancel, cross, order, pick, replace, spread

pytest_plugins = ["serve_fixtures"]

REVERSED = (C100, SELL), (C105, BUY)


def fills(messages, *tags):
    return pick([each for each in messages if each.get(150) == "F"], *tags)


@pytest.fixture
def market(desk):
    desk.operate(f"bulk M {C100} 50@2.00 x 50@2.20, {C105} 50@1.00 x 50@1.20 post-only")
    return desk


@pytest.mark.parametrize("symbol", [C100, "[N/A]", None])
def test_a_cross_is_announced_and_improved(market, symbol):
    answer = market.ask("A", cross("agency", "own", 10, "2.10"))
    assert pick(answer, 35, 11, 150) == ["8 agency 0", "8 own 0", "R - -"]
    notice = market.take("B")
    assert pick(notice, 35, 55, 54, 38, 44, 9801, 9802) == [f"R {C100} 1 10 2.10 2.10 aim"]
    assert pick(market.ask("A", cancel("c", "agency")), 35, 58) == ["9 aim-in-progress"]
    response = order("r", SELL, 4, "2.05", {55: symbol, 9370: notice[0].get(9370)})
    assert pick(market.ask("B", response), 150) == ["0"]
    market.restart()
    market.wait("100ms")
    assert pick(market.take("B"), 150, 32, 31) == ["F 4 2.05"]
    assert pick(market.take("A"), 11, 150, 39, 32, 31, 58) == [
        "agency F 1 4 2.05 -",
        "agency F 2 6 2.10 -",
        "own F 1 6 2.10 -",
        "own 4 4 - - auction-over",
    ]
    assert pick(market.ask("B", response), 150, 58) == ["8 unknown-auction"]


def test_a_notice_in_fix_42_has_its_price_only_in_our_own_tag(market):
    market.versions["B"] = "FIX.4.2"
    market.ask("A", cross("1", "2", 10, "2.10"))
    assert pick(market.take("B"), 44, 9801) == ["- 2.10"]


def test_the_agency_order_may_be_the_second_side(market):
    market.ask("A", cross("1", "2", 10, "2.10", {550: SELL}))
    assert market.last_command().startswith('aim "A:2" sell 10@2.10 contra="A:1":10 ')


def test_several_contra_parties(market):
    parties = [(78, 2), (79, "I"), (80, 6), (79, "J"), (80, 4)]
    market.ask("A", cross("1", "2", 10, "2.10", contra_tags=parties))
    market.wait("100ms")
    assert fills(market.take("A"), 11, 32) == ["1 6", "I 6", "1 4", "J 4"]


def test_a_refused_cross_rejects_each_order(market):
    answer = market.ask("A", cross("1", "2", 10, "2.50"))
    assert pick(answer, 11, 150, 58) == ["1 8 aim-outside-nbbo", "2 8 aim-outside-nbbo"]
    assert market.take("B") == []


def test_a_resent_cross_gets_the_status_of_each_order(market):
    market.ask("A", cross("1", "2", 10, "2.10"))
    assert pick(market.ask("A", cross("1", "2", 10, "2.10", {97: "Y"})), 11, 150) == ["1 I", "2 I"]


def test_an_auction_that_the_set_up_started(open_desk):
    desk = open_desk(setup=SETUP + "aim X buy 5@1.00 contra=I")
    desk.wait("100ms")
    desk.ask("A", cross("1", "2", 10, "2.10"))
    [auction] = pick(desk.take("B"), 9370)
    desk.restart()
    response = order("r", SELL, 4, "2.05", {55: None, 9370: auction})
    assert pick(desk.ask("B", response), 150) == ["0"]


def test_an_exposed_order_is_announced(desk):
    desk.operate("away M - x 10@1.10")
    desk.ask("A", order("1", BUY, 5, "1.10", {9303: "RS"}))
    assert pick(desk.take("B"), 35, 9802) == ["R sum"]


def test_a_spread_is_reported_net_and_then_by_leg(market):
    answer = market.ask("A", spread("1", BUY, 3, "1.20"))
    assert fills(answer, 442, 54, 32, 31, 14) == ["3 1 3 1.20 3", "2 1 3 2.20 3", "2 2 3 1.00 3"]
    assert fills(answer, 55)[1:] == [C100, C105]


def test_each_side_of_a_reversed_strategy_hears_in_its_own_terms(market):
    market.ask("A", spread("1", BUY, 3, "1.00"))
    assert pick(market.ask("B", spread("1", BUY, 3, "-1.10", legs=REVERSED)), 150) == ["0"]
    market.restart()
    answer = market.ask("B", replace("2", "1", 3, "-1.00", {54: BUY}, kind="AC"))
    assert pick(answer, 150, 54, 44, 31, 6)[:2] == ["5 1 -1.00 - 0.00", "F 1 -1.00 -1.00 -1.00"]
    assert fills(answer, 55, 54)[1:] == [f"{C100} 2", f"{C105} 1"]
    assert fills(market.take("A"), 442, 54, 6) == ["3 1 1.00", "2 1 1.00", "2 2 1.00"]


def test_a_complex_auction_gives_its_legs_and_takes_either_kind_of_response(market):
    market.ask("A", spread("1", BUY, 4, "1.10", {9303: "RS"}))
    [notice] = market.take("B")
    assert notice.get(9802) == f"coa +1:{C100} -1:{C105}"
    auction = {9370: notice.get(9370), 9303: None}
    market.ask("B", order("1", SELL, 2, "1.05", {55: notice.get(55), **auction}))
    market.ask("C", spread("1", BUY, 2, "-1.05", auction, REVERSED))
    market.wait("100ms")
    assert fills(market.take("B"), 39, 31)[0] == "2 1.05"
    assert fills(market.take("C"), 39, 31)[0] == "2 -1.05"


def test_a_bad_strategy_is_rejected_once(desk):
    answer = desk.ask("A", spread("1", BUY, 1, "1.00", legs=((C100, BUY), ("ABC", SELL))))
    assert pick(answer, 11, 150, 58) == ["1 8 bad-strategy"]
