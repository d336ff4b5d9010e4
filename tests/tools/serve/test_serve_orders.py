"""Single orders over FIX: entering, changing and asking about them, and what is reported."""

import pytest

from serve_support import BUY, C100, SELL, cancel, order, pick, replace, status
from venuekit_tools.serve.fix.session import Reject

pytest_plugins = ["serve_fixtures"]

STATE = 11, 150, 39, 14, 151


def test_an_order_is_acknowledged_in_its_own_terms(desk):
    answer = desk.ask("A", order("1", BUY, "5.0", "1.1"))
    assert pick(answer, 35, 37, 55, 54, 38, 40, 44, 6) == ["8 A:1 XYZ 1 5 2 1.10 0.00"]
    assert pick(answer, *STATE, 60) == ["1 0 0 0 5 20190621-12:00:00.000"]
    assert desk.last_command() == 'buy "A:1" 5@1.10 series=XYZ firm=A'


def test_both_sides_hear_of_each_fill(desk):
    desk.ask("A", order("1", SELL, 1, "1.00"))
    desk.ask("A", order("2", SELL, 5, "1.05"))
    taker = desk.ask("B", order("1", BUY, 3, None, {40: 1}))
    assert pick(taker, *STATE, 32, 31, 6) == [
        "1 0 0 0 3 - - 0.00",
        "1 F 1 1 2 1 1.00 1.00",
        "1 F 2 3 0 2 1.05 1.033333",
    ]
    maker = desk.take("A")
    assert pick(maker, *STATE, 32, 31) == ["1 F 2 1 0 1 1.00", "2 F 1 2 3 2 1.05"]
    assert len(set(pick(taker + maker, 17))) == 5


def test_a_chain_of_changes(desk):
    desk.ask("A", order("1", BUY, 5, "1.00"))
    desk.ask("B", order("1", SELL, 2, "1.00"))
    desk.take("A")
    answer = desk.ask("A", replace("2", "1", 8, "1.05"))
    assert pick(answer, *STATE, 41, 37, 38, 44) == ["2 5 1 2 6 1 A:1 8 1.05"]
    desk.restart()
    assert pick(desk.ask("A", status("2")), *STATE) == ["2 I 1 2 6"]
    assert pick(desk.ask("A", cancel("3", "2")), *STATE, 41, 58) == ["3 4 4 2 0 2 requested"]
    assert pick(desk.ask("A", cancel("4", "3")), 35, 39, 434, 102) == ["9 4 1 0"]
    assert pick(desk.ask("A", status("1")), *STATE) == ["3 I 4 2 0"]


def test_an_order_is_found_by_its_order_id_alone(desk):
    desk.ask("A", order("None", BUY, 1, "1.00"))
    desk.ask("A", order("1", BUY, 5, "1.00"))
    assert pick(desk.ask("A", status(None, {37: "A:1"})), 37) == ["A:1"]
    assert pick(desk.ask("A", cancel("2", None, {37: "A:1"})), 37, 150) == ["A:1 4"]


def test_a_replace_down_to_what_has_filled_ends_the_order(desk):
    desk.ask("B", order("1", SELL, 2, "1.00"))
    desk.ask("A", order("1", BUY, 5, "1.00"))
    assert pick(desk.ask("A", replace("2", "1", 2, "1.00")), *STATE) == ["2 4 4 2 0"]


@pytest.mark.parametrize(
    ("change", "refusal"),
    [
        (cancel("3", "9"), "NONE 8 1 1 unknown-order"),
        (replace("3", "1", 5, "1.01"), "A:1 0 2 2 bad-price"),
        (replace("3", "1", 0, "1.00"), "A:1 0 2 2 bad-quantity"),
        (replace("3", "1", 5, "1.00", {54: SELL}), "A:1 0 2 2 bad-side"),
        (replace("2", "1", 5, "1.00"), "A:1 0 2 2 duplicate-id"),
        (replace("3", "1", 5, "1.00", {18: "G"}), "A:1 0 2 2 bad-instruction"),
    ],
)
def test_a_refused_change_leaves_the_order_as_it_was(desk, change, refusal):
    desk.ask("A", order("1", BUY, 5, "1.00"))
    desk.ask("A", order("2", BUY, 5, "1.00"))
    assert pick(desk.ask("A", change), 35, 37, 39, 434, 102, 58) == [f"9 {refusal}"]
    assert pick(desk.ask("A", status("1")), *STATE, 44) == ["1 I 0 0 5 1.00"]


@pytest.mark.parametrize(
    ("tags", "reason"),
    [
        ({55: "ABC"}, "1 unknown-series"),
        ({44: "1.01"}, "0 bad-price"),
        ({38: 0}, "0 bad-quantity"),
        ({59: 6}, "0 bad-expiry"),
        ({59: 6, 126: "20190621-11:59:59"}, "0 bad-expiry"),
    ],
)
def test_a_rejection_gives_its_reason(desk, tags, reason):
    answer = desk.ask("A", order("1", BUY, 5, "1.00", tags))
    assert pick(answer, 37, *STATE, 103, 58) == [f"NONE 1 8 8 0 0 {reason}"]


def test_an_id_is_taken_only_while_its_order_is_live(desk):
    desk.ask("A", order("1", BUY, 5, "1.00"))
    desk.ask("A", replace("2", "1", 4, "1.00"))
    for name in "12":
        assert pick(desk.ask("A", order(name, BUY, 1, "1.00")), 150, 103) == ["8 6"]
    desk.ask("A", cancel("3", "2"))
    assert pick(desk.ask("A", order("1", BUY, 1, "1.00")), *STATE) == ["1 0 0 0 1"]


def test_a_possible_resend_is_done_once(desk):
    new, change = order("1", BUY, 5, "1.00", {97: "Y"}), replace("2", "1", 9, "1.00", {97: "Y"})
    assert [pick(desk.ask("A", each), 150) for each in (new, new, change, change, new)] == [
        [kind] for kind in "0I5II"
    ]


def test_the_status_of_an_unknown_order(desk):
    assert pick(desk.ask("A", status("9")), 11, 150, 39, 103) == ["9 I 8 5"]


def test_repricing_is_restated(desk):
    desk.operate("away M 10@0.90 x 10@1.10")
    answer = desk.ask("A", order("1", BUY, 5, "1.20", {9303: "B", 9479: "m"}))
    assert pick(answer, 150, 378, 44) == ["0 - 1.20", "D 3 1.05"]
    desk.operate("away M 10@0.90 x 10@1.15")
    assert pick(answer := desk.take("A"), 150, 378, 44) == ["D 3 1.10"]
    assert answer[0].get(58).split()[0].partition(":")[0] in desk.journalled.venue.rules


def test_a_decrement_is_restated(desk):
    desk.ask("A", order("1", BUY, 5, "1.00", {7928: "D"}))
    answer = desk.ask("A", order("2", SELL, 2, "1.00", {7928: "D"}))
    assert sorted(pick(answer, 11, 150, 378, 38, 58)[1:]) == ["1 D 5 3 mtp", "2 4 - 2 mtp"]


@pytest.mark.parametrize(
    ("change", "waiting", "done"),
    [(cancel("2", "1"), "6", "4 4 3 0"), (replace("2", "1", 9, "1.00"), "E", "5 1 3 6")],
)
def test_a_change_waits_while_the_order_is_away(desk, change, waiting, done):
    desk.operate("away M - x 3@1.10 latency=50ms")
    desk.ask("A", order("1", BUY, 5, "1.10"))
    assert pick(desk.ask("A", change), 11, 41, 150, 39) == [f"2 1 {waiting} {waiting}"]
    assert pick(desk.ask("A", cancel("3", "1")), 35, 39, 102, 58) == [f"9 {waiting} 3 pending"]
    desk.restart()
    assert pick(desk.ask("A", status("1")), 39) == [waiting]
    desk.wait("50ms")
    assert pick(desk.take("A"), *STATE, 30) == [f"1 F {waiting} 3 2 M", f"2 {done} -"]


def test_a_waiting_cancel_can_be_too_late(desk):
    desk.operate("away M - x 5@1.10 latency=50ms")
    desk.ask("A", order("1", BUY, 5, "1.10"))
    desk.ask("A", cancel("2", "1"))
    desk.wait("50ms")
    assert pick(desk.take("A"), 35, 11, 39, 102) == ["8 1 2 -", "9 2 2 0"]


def test_good_till_date_expires_on_the_wall_clock(desk):
    desk.wait("1h")
    desk.ask("A", order("1", BUY, 5, "1.00", {59: 6, 126: "20190621-13:00:02.500"}))
    desk.wait("2499ms")
    assert desk.take("A") == []
    desk.wait("1ms")
    assert pick(desk.take("A"), *STATE, 58, 60) == ["1 C C 0 0 expired 20190621-13:00:02.500"]


def test_what_the_operator_does_to_an_order_is_reported(desk):
    desk.ask("A", order("1", BUY, 5, "1.00"))
    for line in "sell S 1@1.00", 'replace "A:1" 4@0.95', 'cancel "A:1"', 'buy "A:1" 1@1', "close":
        desk.operate(line)
    assert pick(desk.take("A"), *STATE) == ["1 F 1 1 4", "1 5 1 1 3", "1 4 4 1 0"]


def test_a_report_names_the_series_that_the_option_fields_spelt(desk):
    answer = desk.ask("A", order("1", BUY, 5, "1.00", {202: 100, 201: 1, 541: "20190621"}))
    assert pick(answer, 55, 48, 22) == [f"XYZ {C100} 8"]


def test_fix_42_has_its_own_kinds_of_report(desk):
    desk.versions["A"] = "FIX.4.2"
    answers = desk.ask("A", order("1", BUY, 5, "1.00")) + desk.ask("A", replace("2", "1", 4, "1"))
    for name in "12":
        desk.ask("B", order(name, SELL, 2, "1.00"))
        answers += desk.ask("A", status("2"))
    assert pick(answers, 20, 150, 39) == ["0 0 0", "0 5 5", "0 1 1", "3 1 1", "0 2 2", "3 2 2"]


def test_a_replace_may_repeat_the_instructions(desk):
    words = {18: "G", 59: "1", 7928: "O"}
    desk.ask("A", order("1", BUY, 5, "1.00", words))
    assert pick(desk.ask("A", replace("2", "1", 6, "1.00", words)), 150, 38) == ["5 6"]


def test_a_stop_price_is_refused_rather_than_dropped(desk):
    with pytest.raises(Reject, match="StopPx"):
        desk.ask("A", order("1", BUY, 5, "1.00", {99: "1.10"}))
