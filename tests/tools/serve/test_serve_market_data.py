"""Market data shows the displayed book and the trades, and nothing else."""

import random

import pytest

import venuekit as vk
from serve_services import (
    BID,
    OFFER,
    SNAPSHOT,
    TRADE,
    UNSUBSCRIBE,
    VIEWS,
    Rebuilt,
    Serviced,
    displayed,
    entries,
    watch,
)
from serve_stranger import Stranger
from serve_support import BUY, C100, C105, SELL, order, pick
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import MsgType
from venuekit_tools.serve.services import market_data
from venuekit_tools.serve.services.values import MDReqRejReason, MDUpdateAction

pytest_plugins = ["serve_fixtures"]

NEW, CHANGE, DELETE = MDUpdateAction.NEW, MDUpdateAction.CHANGE, MDUpdateAction.DELETE
BY_ORDER = {Tag.AGGREGATED_BOOK: "N"}


@pytest.fixture
def desk(open_desk):
    desk = open_desk(plugins=[Stranger])
    desk.acceptor = Serviced(desk)
    return desk


def shown(messages, opener=Tag.MD_UPDATE_ACTION):
    tags = dict.fromkeys((opener, Tag.MD_ENTRY_TYPE, Tag.MD_ENTRY_PX, Tag.MD_ENTRY_SIZE))
    return [tuple(map(e.get, tags)) for each in messages for e in entries(each, opener)]


def test_a_snapshot_has_only_what_is_displayed_and_names_nobody(desk):
    for line in "buy SECRET 50@1.00 show=5", "buy B 2@1.00", "buy C 9@1.05 aon", "sell D 3@1.20":
        desk.operate(f"{line} firm=HIDDEN")
    answer = desk.ask("C", watch("1", "xyz", tags=SNAPSHOT))
    assert shown(answer, Tag.MD_ENTRY_TYPE) == [(BID, "1.00", "7"), (OFFER, "1.20", "3")]
    answer += desk.ask("B", watch("1", "XYZ", tags=BY_ORDER))
    assert shown(answer) == [
        (NEW, BID, "1.00", "5"),
        (NEW, BID, "1.00", "2"),
        (NEW, OFFER, "1.20", "3"),
    ]
    assert "SECRET" not in str(answer) and "HIDDEN" not in str(answer)
    desk.operate("buy E 1@1.10")
    assert desk.take("C") == []


def test_the_top_of_the_book_and_its_trades(desk):
    desk.operate("sell A 5@1.10")
    desk.ask("C", watch("1", "XYZ", tags={Tag.MARKET_DEPTH: 1}))
    desk.operate("sell B 4@1.20")
    assert desk.take("C") == []
    desk.operate("buy C 2@1.10")
    assert shown(desk.take("C")) == [(NEW, TRADE, "1.10", "2"), (CHANGE, OFFER, "1.10", "3")]
    desk.operate("cancel A")
    assert shown(desk.take("C")) == [(DELETE, OFFER, "1.10", "0"), (NEW, OFFER, "1.20", "4")]


def test_only_the_types_and_series_that_were_asked_for(desk):
    assert pick(desk.ask("C", watch("1", C100, C105, types=[TRADE])), Tag.SYMBOL) == [C100, C105]
    for series in "XYZ", C105:
        desk.operate(f"sell A 5@1.10 series={series}")
        desk.operate(f"buy B 5@1.10 series={series}")
    tags = Tag.SYMBOL, Tag.NO_MD_ENTRIES, Tag.MD_ENTRY_DATE, Tag.MD_ENTRY_TIME
    assert pick(desk.take("C"), *tags) == [(C105, "1", "20190621", "12:00:00.000")]


def test_a_root_stands_for_its_series(desk):
    names = ["ABC190621C00100000", "ABC190621P00100000"]
    for name in names:
        desk.operate(f"series {name}")
    assert pick(desk.ask("C", watch("1", "ABC", names[0])), Tag.SYMBOL) == names
    kind, fields = watch("2", "ABC")
    assert pick(desk.ask("C", (kind, [*fields, (Tag.SECURITY_TYPE, "OPT")])), Tag.SYMBOL) == names
    answer = desk.ask("B", (kind, [*fields, (Tag.PUT_OR_CALL, 1)]))
    assert pick(answer, Tag.MD_REQ_REJ_REASON) == [MDReqRejReason.UNKNOWN_SYMBOL]


@pytest.mark.parametrize(
    ("message", "reason"),
    [
        (watch("2", "XYZ", "NOPE"), MDReqRejReason.UNKNOWN_SYMBOL),
        (watch("1", C100), MDReqRejReason.DUPLICATE_MD_REQ_ID),
        (watch("2", "XYZ", types="07"), MDReqRejReason.UNSUPPORTED_MD_ENTRY_TYPE),
        (watch("2", "XYZ", tags={Tag.MARKET_DEPTH: -1}), MDReqRejReason.UNSUPPORTED_MARKET_DEPTH),
        (
            watch("2", "XYZ", tags={Tag.MD_UPDATE_TYPE: 2}),
            MDReqRejReason.UNSUPPORTED_MD_UPDATE_TYPE,
        ),
        (
            watch("2", "XYZ", tags={Tag.AGGREGATED_BOOK: "?"}),
            MDReqRejReason.UNSUPPORTED_AGGREGATED_BOOK,
        ),
        (
            watch("2", "XYZ", tags={Tag.SUBSCRIPTION_REQUEST_TYPE: 3}),
            MDReqRejReason.UNSUPPORTED_SUBSCRIPTION_REQUEST_TYPE,
        ),
        (watch("2", "XYZ", tags=UNSUBSCRIBE), None),
    ],
)
def test_a_request_that_is_refused_subscribes_to_nothing(desk, message, reason):
    desk.ask("C", watch("1", C105))
    assert pick(desk.ask("C", message), Tag.MSG_TYPE, Tag.MD_REQ_REJ_REASON) == [
        (MsgType.MARKET_DATA_REQUEST_REJECT, reason)
    ]
    desk.operate("buy A 1@1.00")
    assert desk.take("C") == []


def test_limits(desk, monkeypatch):
    monkeypatch.setattr(market_data, "MOST_SUBSCRIPTIONS", 11)
    over = MDReqRejReason.INSUFFICIENT_BANDWIDTH
    asked = [*(watch(n, "XYZ") for n in range(11)), watch("a", C100, C105), watch("b", C100)]
    answers = [answer for each in asked for answer in desk.ask("C", each)]
    assert pick(answers, Tag.MD_REQ_REJ_REASON) == [*[None] * 10, over, over, None]


def test_a_subscription_ends_on_request_or_with_the_session_and_then_the_feed_stops(desk):
    assert desk.journalled.venue._publisher is None
    for client in "BC":
        desk.ask(client, watch("1", "XYZ"))
    assert desk.ask("B", watch("1", tags=UNSUBSCRIBE)) == []
    desk.acceptor.log_off("C")
    desk.operate("buy A 1@1.00")
    assert desk.take("B") == desk.take("C") == []
    desk.journalled.checkpoint()
    assert desk.journalled.venue._publisher is None
    assert shown(desk.ask("C", watch("1", "XYZ")), Tag.MD_ENTRY_TYPE) == [(BID, "1.00", "1")]


def test_a_checkpoint_and_a_plugins_error_are_not_seen(desk):
    desk.ask("C", watch("1", "XYZ", tags=BY_ORDER))
    for line in "sell X 1@1.50", "cancel X", "sell A 5@1.00":
        desk.operate(line)
    number = desk.take("C")[-1].get(Tag.MD_ENTRY_ID)
    first = desk.journalled.venue
    desk.journalled.checkpoint()
    assert desk.journalled.venue is not first
    desk.ask("B", order("1", BUY, 2, "1.00", {Tag.INSTRUCTIONS: "fail=fill"}))
    desk.ask("A", order("1", SELL, 2, "0.95"))
    desk.take("C")
    desk.ask("B", order("2", BUY, 4, "1.00", {Tag.INSTRUCTIONS: "fail=fill"}))
    assert desk.warnings and desk.take("C") == []
    desk.operate("cancel A")
    assert pick(desk.take("C"), Tag.MD_UPDATE_ACTION, Tag.MD_ENTRY_ID) == [(DELETE, number)]


def random_line(dice, number):
    old, price = f"O{dice.randint(max(0, number - 15), number)}", f"1.{dice.randrange(8) * 5:02}"
    if dice.random() < 0.3:
        return dice.choice([f"cancel {old}", f"replace {old} {dice.randint(1, 9)}@{price}"])
    if dice.random() < 0.1:
        return f"away M - x {dice.randint(1, 3)}@{price}"
    side = dice.choice(["buy", "sell"])
    extra = dice.choice(["", "", "show=2", "aon", "tif=ioc", "book-only", "post-only"])
    return f"{side} O{number} {dice.randint(3, 9)}@{price} {extra}"


@pytest.mark.parametrize("seed", range(3))
def test_every_view_is_right_after_every_command(desk, seed):
    dice, rebuilt, trades = random.Random(seed), [Rebuilt(name) for name in VIEWS], []
    sent = [m for name, tags in VIEWS.items() for m in desk.ask("C", watch(name, "XYZ", tags=tags))]
    for number in range(200):
        events = desk.gateway.operate(random_line(dice, number))
        trades += [
            (e.series, e.price, e.qty) for e in events if isinstance(e, vk.Traded) and not e.market
        ]
        if number % 23 == 0:
            desk.journalled.checkpoint()
        sent += desk.take("C")
        for each in rebuilt:
            each.read(sent)
            assert each.trades == trades
            for side in vk.Side:
                expected = displayed(desk.journalled.venue, "XYZ", side, VIEWS[each.name])
                assert each.side("XYZ", side) == expected
        sent = []
    assert len(trades) > 20
