"""What the live page keeps, finds and decodes."""

import pytest

import venuekit as vk
from serve_support import BUY, C100, C105, P100, order, quotes
from venuekit_tools.serve.fix.session import Message
from venuekit_tools.serve.web.activity import MOST_FIELDS, MOST_ROWS, MOST_TEXT, Activity
from venuekit_tools.serve.web.books import MOST_ORDERS, find_series, ladder
from venuekit_tools.serve.web.decoding import decode

pytest_plugins = ["serve_fixtures"]


def test_agents_are_left_out_until_they_touch_a_client(desk):
    activity = Activity(desk.journalled, desk.gateway.orders, agents=True)
    desk.gateway.watchers.append(activity.applied)
    desk.ask("A", order("1", BUY, 5, "1.00"))
    desk.journalled.checkpoint()
    for _ in range(MOST_ROWS):
        desk.operate("away BOX 1@0.50 x 1@2.00")
    desk.operate("sell agent 2@1.00")
    with activity.operating():
        desk.operate("buy mine 1@0.50")
    assert [
        list(map(vk.to_text, step.events)) for _, step in activity.lists["events"].after(0)
    ] == [
        ['accepted "A:1"', 'rested "A:1" 5@1.00'],
        ['traded XYZ 2@1.00 buy="A:1" sell=agent'],
        ["accepted mine", "rested mine 1@0.50"],
    ]
    everything = activity.lists["all_events"]
    assert [number for number, _ in everything.after(0)] == list(range(4, MOST_ROWS + 4))
    assert [step.command for _, step in everything.after(MOST_ROWS + 2)] == ["buy mine 1@0.50"]


def test_a_clients_quote_is_no_agents_though_its_id_has_no_colon(desk):
    desk.ask("C", quotes("Q", ("E", C100, "2@1.00", None)))
    activity = Activity(desk.journalled, desk.gateway.orders, agents=True)
    desk.gateway.watchers.append(activity.applied)
    desk.operate(f"sell agent 2@1.00 series={C100}")
    [(_, step)] = activity.lists["events"].after(0)
    assert [event.buy for event in step.events] == [f"C.{C100}.bid"]
    assert activity.latest_series == C100


def test_a_huge_message_is_kept_small(desk):
    activity = Activity(desk.journalled, desk.gateway.orders, agents=False)
    activity.received("A", Message("D", [(58, "x" * 1000)] * (MOST_FIELDS + 7)))
    [(_, kept)] = activity.lists["messages"].after(0)
    assert (kept.fields, kept.more) == ([(58, "x" * MOST_TEXT + "…")] * MOST_FIELDS, 7)


@pytest.mark.parametrize(
    ("words", "found"),
    [
        ("", ["XYZ", C100, C105, P100]),
        ("100", [C100, P100]),
        ("xyz 100.0 Put", [P100]),
        ("190621 call", [C100, C105]),
        ("c00105", [C105]),
        ("105 put", []),
    ],
)
def test_a_series_is_found_by_its_strike_its_right_or_part_of_its_symbol(desk, words, found):
    assert find_series(desk.journalled.venue, words) == {"series": found, "count": len(found)}


def test_a_deep_book_is_cut_and_says_so(desk):
    for number in range(MOST_ORDERS + 1):
        assert not ladder(desk.journalled.venue, "XYZ")["cut"]
        desk.operate(f"buy B{number} 1@1.00")
    book = ladder(desk.journalled.venue, "XYZ")
    assert (book["cut"], len(book["levels"][0]["bids"])) == (True, MOST_ORDERS)
    assert ladder(vk.Venue.load("plain"), None) is None


def test_tags_and_values_are_named_and_unknown_ones_kept():
    fields = [(35, "D"), (11, "A"), (18, "G f"), (373, "5"), (54, "?"), (7777, "x")]
    assert decode("D", fields)["fields"] == [
        [35, "MsgType", "D", "NewOrderSingle"],
        [11, "ClOrdID", "A", ""],
        [18, "ExecInst", "G f", "all or none, intermarket sweep"],
        [373, "SessionRejectReason", "5", "wrong value"],
        [54, "Side", "?", ""],
        [7777, "", "x", ""],
    ]
    assert decode("ZZ", [])["name"] == "Type ZZ"
