"""Mass quotes and their cancels."""

from serve_support import BUY, C100, SELL, order, pick, quotes

pytest_plugins = ["serve_fixtures"]

BOTH = ("E1", "XYZ", "10@1.00", "10@1.20"), ("E2", C100, "5@2.00", "5@2.10")


def live(desk):
    return sorted(desk.journalled.venue.exchange.orders)


def test_a_mass_quote_is_acknowledged_once_and_its_fills_by_entry(desk):
    assert pick(desk.ask("C", quotes("Q1", *BOTH)), 35, 117, 297) == ["b Q1 0"]
    assert desk.last_command().endswith(" firm=C post-only")
    desk.ask("A", order("1", SELL, 4, "1.00"))
    assert pick(desk.take("C"), 11, 37, 150, 54, 32, 151) == ["E1 C.XYZ.bid F 1 4 6"]


def test_requoting_keeps_shrinks_replaces_and_pulls(desk):
    desk.ask("C", quotes("Q1", *BOTH))
    again = quotes("Q2", ("E3", "XYZ", "7@1.00", "3@1.15"), ("E4", C100, "5@2.00", None))
    assert pick(desk.ask("C", again), 35, 297) == ["b 0"]
    desk.restart()
    desk.ask("A", order("1", SELL, 1, "1.00"))
    desk.ask("A", order("2", BUY, 1, "1.20"))
    desk.ask("A", order("3", SELL, 1, "2.00", {55: C100}))
    assert pick(desk.take("C"), 11, 31, 151) == ["E3 1.00 6", "E3 1.15 2", "E4 2.00 4"]
    assert f"C.{C100}.offer" not in live(desk)


def test_a_bad_entry_is_refused_alone(desk):
    answer = desk.ask("C", quotes("Q", ("E1", "ABC", "1@1", None), ("E2", "XYZ", "1@1", None)))
    assert pick(answer, 35, 11, 297, 58) == ["8 E1 - unknown-series", "b - 0 unknown-series"]
    assert live(desk) == ["C.XYZ.bid"]


def test_only_an_appointed_firm_may_quote_book_only(desk):
    message = quotes("Q", ("E", "XYZ", "1@1", None), tags={9303: "B"})
    assert pick(desk.ask("C", message), 297) == ["0"]
    assert desk.last_command().endswith(" firm=C book-only")
    assert pick(desk.ask("A", message), 35, 297, 58) == ["8 - not-appointed", "b 5 not-appointed"]


def test_a_whole_message_is_refused(desk):
    answer = desk.ask("C", quotes("Q", *BOTH, tags={7928: "D"}))
    assert pick(answer, 35, 297, 58) == ["b 5 bulk-mtp"]


def test_an_entry_is_repriced(desk):
    desk.operate("away M - x 10@1.00")
    answer = desk.ask("C", quotes("Q", ("E", "XYZ", "1@1.00", None)))
    assert pick(answer, 35, 11, 150, 44) == ["8 E D 0.95", "b - - -"]


def test_cancelling_some_quotes_and_then_all(desk):
    desk.ask("C", quotes("Q1", *BOTH))
    desk.ask("C", order("1", BUY, 1, "0.50"))
    answer = desk.ask("C", ("Z", [(117, "Q2"), (298, 1), (295, 1), (55, "xyz")]))
    assert pick(answer, 35, 11, 150, 297) == ["8 E1 4 -", "8 E1 4 -", "b - - 1"]
    assert len(live(desk)) == 3
    assert pick(desk.ask("C", ("Z", [(117, "Q3"), (298, 4)])), 117, 297)[-1] == "Q3 4"
    assert live(desk) == ["C:1"]
