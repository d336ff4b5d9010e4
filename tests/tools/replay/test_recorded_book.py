"""A replayed LOBSTER book stays true to its file. All rows here are made up."""

import csv
import gzip
import json
from collections import Counter
from pathlib import Path

import pytest

import venuekit as vk
from paths import ROOT
from venuekit_tools.readers.lobster import Lobster
from venuekit_tools.readers.recorded.book import RecordedBook

PRO_RATA = str(ROOT / "examples/pro-rata.toml")
VENUES = ["plain", PRO_RATA, "edgx", "edgx-full", "nyse-american"]
MESSAGES = "XYZ_2020-01-02_34200000_57600000_message_1.csv"
ORDERBOOK = MESSAGES.replace("message", "orderbook")
TWO_BIDS = "1,1,1,10,50000,1\n2,1,2,10,50000,1\n"


@pytest.fixture
def replay(cli, write):
    def replay(rows, *options, name="flow.csv"):
        arguments = write(name, rows), "--json", "--check", "--trades", "out.csv", *options
        summary = json.loads(cli("replay", *arguments).stdout)
        trades = csv.DictReader(Path("out.csv").read_text().splitlines())
        return summary, [(row["buy"], row["sell"], int(row["qty"])) for row in trades]

    return replay


def resting(venue):
    (book,) = venue.exchange.books.values()
    return [(order.id, order.open, order.price) for side in (1, -1) for order in book.sides[side]]


def played(rows, path=None):
    reader = Lobster(path or "flow.csv", venue := vk.Venue.load("plain"))
    reader.path = path
    reader.play(rows.splitlines(), venue.apply)
    return reader, resting(venue)


@pytest.mark.parametrize("venue", VENUES)
def test_every_venue_prints_what_really_traded(replay, venue):
    rows = "3,4,2,10,50000,1\n4,4,99,7,50000,1\n5,4,1,4,50000,1\n6,1,3,5,49900,-1\n7,4,3,5,49900,-1"
    summary, trades = replay(TWO_BIDS + rows, "--venue", venue)
    assert trades == [("2", "x1", 10), ("99", "x2", 7), ("1", "x3", 4), ("x4", "3", 5)]
    expected = {"volume": 26, "reproduced": 2, "unknown": 1, "evicted": 1, "rejected": 0}
    assert summary.items() >= expected.items()


@pytest.mark.parametrize(("venue", "reproduced"), [("plain", 1), (PRO_RATA, 0)])
def test_the_prediction_is_the_venues_own(replay, venue, reproduced):
    summary, trades = replay(TWO_BIDS + "3,4,1,10,50000,1", "--venue", venue)
    assert (summary["reproduced"], trades) == (reproduced, [("1", "x1", 10)])


def test_an_order_that_is_passed_over_keeps_its_place():
    _, book = played(TWO_BIDS + "3,1,3,10,50000,1\n4,4,2,4,50000,1")
    assert book == [("1", 10, 50000), ("2", 6, 50000), ("3", 10, 50000)]


def test_an_execution_shows_that_better_prices_are_stale():
    reader, book = played("1,1,1,10,50100,1\n2,1,2,10,50000,1\n3,4,2,4,50000,1")
    assert book == [("2", 6, 50000)]
    assert (reader.counts["evicted"], reader.counts["reproduced"]) == (1, 0)


def test_orders_rest_once_quoting_resumes():
    halted = "1,7,0,0,-1,-1\n2,1,1,10,50000,1\n"
    assert played(halted)[1] == []
    assert played(halted + "3,7,0,0,0,-1\n4,1,2,5,50100,-1")[1] == [
        ("1", 10, 50000),
        ("2", 5, 50100),
    ]


@pytest.mark.parametrize("venue", VENUES)
def test_orders_that_cross_while_quoting_neither_trade_nor_are_evicted(replay, venue):
    rows = "3,7,0,0,-1,-1\n4,7,0,0,0,-1\n5,1,3,5,49900,-1\n6,7,0,0,1,-1\n"
    summary, trades = replay(
        TWO_BIDS + rows + "7,3,1,10,50000,1\n8,3,2,10,50000,1\n9,4,3,5,49900,-1", "--venue", venue
    )
    assert trades == [("x1", "3", 5)]
    assert summary.items() >= {"reproduced": 1, "evicted": 0, "unknown": 0, "rejected": 0}.items()


def test_only_the_files_own_orders_are_evicted_or_cleared():
    venue = vk.Venue.load("plain")
    book = RecordedBook(venue, venue.apply, "XYZ", Counter(), partial=True)
    book.add("1", vk.Side.BUY, 10, 50000)
    venue.apply(vk.NewOrder("mine", "XYZ", vk.Side.BUY, 8, 50000))
    book.add("2", vk.Side.SELL, 3, 50000)
    assert book.orders["2"].left == 3
    book.clear()
    assert resting(venue) == [("mine", 5, 50000)]


# Order 1 is cancelled out of sight, and 30 that the file never added come into view.
SHALLOW = "1,1,1,10,50000,1\n2,1,2,10,50100,1\n3,3,2,10,50100,1\n4,4,77,12,49900,1\n"
LEVELS = "50500,5,50000,10\n50500,5,50100,10\n50500,5,49900,30\n50500,5,49900,18\n"


@pytest.mark.parametrize(
    ("suffix", "content"),
    [
        ("", LEVELS),
        ("", "Ask,Size,Bid,Size\n" + LEVELS),
        ("", "0;1;2;3\n" + LEVELS.replace(",", ";")),
        (".gz", gzip.compress(LEVELS.encode())),
    ],
    ids=["clean", "headed", "pandas", "gzip"],
)
def test_the_order_book_file_corrects_the_book(write, suffix, content):
    write(ORDERBOOK + suffix, content)
    reader, book = played(SHALLOW, write(MESSAGES, SHALLOW))
    assert [order[1:] for order in book] == [(18, 49900), (5, 50500)]
    assert (reader.counts["evicted"], reader.counts["reproduced"]) == (1, 0)
    assert "the best quotes follow" in reader.warnings[0]


def test_an_empty_level_empties_its_side(write):
    write(ORDERBOOK, "9999999999,0,50000,10\n9999999999,0,-9999999999,0\n")
    rows = "1,1,1,10,50000,1\n2,5,0,1,50000,1\n"
    assert played(rows, write(MESSAGES, rows))[1] == []


@pytest.mark.parametrize(
    ("levels", "warning"),
    [
        (LEVELS[:34], "does not fit line 3"),
        (LEVELS.replace("50100", "49000"), "does not fit line 2"),
        (LEVELS * 2, "has more rows"),
    ],
)
def test_an_order_book_file_that_does_not_fit_is_warned_of(replay, write, levels, warning):
    write(ORDERBOOK, levels)
    summary, trades = replay(SHALLOW, name=MESSAGES)
    assert warning in summary["warnings"][0]
    assert trades == [("77", "x1", 12)]


def test_a_bad_row_of_the_order_book_file_is_refused_with_its_place(cli, write):
    write(ORDERBOOK, LEVELS.replace("50100", "x"))
    assert f"{ORDERBOOK}:2: " in cli("replay", write(MESSAGES, SHALLOW), status=2).stderr


@pytest.mark.parametrize(
    ("name", "rows", "warned"),
    [
        (MESSAGES, TWO_BIDS, True),
        (MESSAGES.replace("_1.", "_10."), TWO_BIDS, False),
        ("flow.csv", TWO_BIDS + "3,1,3,1,50000,-1", True),
    ],
)
def test_a_shallow_file_is_warned_of(replay, name, rows, warned):
    assert ("too shallow" in str(replay(rows, name=name)[0]["warnings"])) == warned


@pytest.mark.parametrize("name", [ORDERBOOK, "renamed.csv"])
@pytest.mark.parametrize("row", ["50100,2,50000,8", "50100,2,50000,1,50200,1,49900,1"])
def test_an_order_book_file_is_named_as_what_it_is(cli, write, name, row):
    problem = "this is a LOBSTER orderbook file; give the message file"
    assert problem in cli("replay", write(name, row), status=2).stderr


@pytest.mark.parametrize(
    "text",
    [
        "order_id,timestamp,trader,side,price,quantity 1,1,7,1,100,1 2,2,7,2,100,1",
        "id,time,type,side,price,qty 1,1,2,1,100,1 2,2,2,2,100,1",
        "id,side,price,qty 9000,1,100,5",
        "10,20,30,40,50,60",
    ],
)
def test_other_files_of_numbers_are_not_claimed(text):
    assert not Lobster.recognises("f.csv", text.split())
