"""`venuekit replay` of Databento's order-by-order files. All rows here are made up."""

import csv
import io
import json
import sys
from datetime import date
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import venuekit as vk
from paths import MARKET_DATA
from support import SAVED_AS
from venuekit_tools.readers.databento import Databento
from venuekit_tools.readers.dbn import csv_lines
from venuekit_tools.readers.lobster import Lobster

ES = MARKET_DATA / "databento/esh4-glbx-mdp3-20231225.mbo.dbn.zst"
HEADING = "ts_recv,ts_event,rtype,instrument_id,action,side,price,size,order_id,flags,symbol\n"
START = 1_735_804_800 * 10**9  # 08:00 on 2 January 2025
BIDS = "A B 10 5 1; A B 10 5 2; "
FLOW = BIDS + "C B 10 2 1; T A 10 4 0, F B 10 3 1, F B 10 1 2, C B 10 3 1, M B 10 4 2; T N 11 9 0"


def records(events):
    """Events are parted by `;`, and their records by `,`: action, side, price, size and id."""
    for second, event in enumerate(events.split(";")):
        for left, record in reversed(list(enumerate(reversed(event.split(","))))):
            action, side, price, size, id, *symbol = record.split()
            yield second, action, side, price, size, id, 0 if left else 128, (*symbol, "XYZ")[0]


def mbo(events, raw=False):
    rows = [HEADING]
    for second, action, side, price, size, id, flags, symbol in records(events):
        time = START + second * 10**9 if raw else f"2025-01-02T08:00:{second:02}.000000000Z"
        shown = int(price) * 10**9 if raw else f"{float(price):.9f}"
        cells = time, time, 160, ord(symbol[0]), action, side, shown, size, id, flags, symbol
        rows.append(",".join(map(str, cells)) + "\n")
    return "".join(rows)


def binary(events, schema="mbo"):
    dbn = pytest.importorskip("databento_dbn", reason="the databento extra is not installed")
    day = SimpleNamespace(start_date=date(2025, 1, 2), end_date=date(2025, 1, 3), symbol="88")
    metadata = dbn.Metadata(
        dataset="MADE.UP",
        start=START,
        stype_in=dbn.SType.RAW_SYMBOL,
        stype_out=dbn.SType.INSTRUMENT_ID,
        schema=dbn.Schema(schema),
        mappings=[SimpleNamespace(raw_symbol="XYZ", intervals=[day])],
    )
    messages = (
        dbn.MBOMsg(
            publisher_id=1,
            instrument_id=88,
            ts_event=START + second * 10**9,
            ts_recv=START + second * 10**9,
            order_id=int(id),
            price=int(price) * 10**9,
            size=int(size),
            action=dbn.Action(action),
            side=dbn.Side(side),
            flags=flags,
        )
        for second, action, side, price, size, id, flags, _ in records(events)
    )
    return metadata.encode() + b"".join(map(bytes, messages))


@pytest.fixture
def replay(cli, write):
    def replay(content, *options):
        arguments = write("day", content), "--json", "--check", "--trades", "out.csv", *options
        summary = json.loads(cli("replay", *arguments).stdout)
        trades = csv.DictReader(Path("out.csv").read_text().splitlines())
        return summary, [f"{t['buy']} {t['sell']} {t['qty']}@{t['price']}" for t in trades]

    return replay


def resting(text):
    Databento("day", venue := vk.Venue.load("plain")).play(text.splitlines(), venue.apply)
    sides = [book.sides[side] for book in venue.exchange.books.values() for side in (1, -1)]
    return " ".join(f"{o.id}:{o.open}@{o.price // 10_000}" for side in sides for o in side)


@pytest.mark.parametrize("venue", ["plain", "edgx"])
def test_fills_trade_once_and_a_trade_with_none_is_hidden(replay, venue):
    summary, trades = replay(mbo(FLOW), "--venue", venue)
    assert trades == ["1 x1 3@10.00", "2 x2 1@10.00"]
    expected = {"messages": 9, "executions": 2, "hidden": 1, "unknown": 0, "rejected": 0}
    assert summary.items() >= expected.items()
    assert summary["reproduced"] == {"plain": 2, "edgx": 1}[venue]  # which shares by size


@pytest.mark.parametrize(
    "content",
    [
        mbo(FLOW, raw=True),
        mbo(FLOW).replace(".000000000,", ","),
        mbo(FLOW).replace(",", ";").replace(".000000000;", ",00;"),
        mbo(FLOW).replace("02T", "02 ").replace(".000000000Z", "+00:00"),
        *(SAVED_AS[saved](mbo(FLOW)) for saved in ("bom", "crlf", "utf-16-le", "gzip")),
    ],
    ids=["raw", "excel", "semicolons", "pandas", "bom", "crlf", "utf-16", "gzip"],
)
def test_it_reads_the_same_however_it_was_saved(replay, content):
    assert replay(content) == replay(mbo(FLOW))


@pytest.mark.parametrize(
    ("events", "book"),
    [
        ("C B 10 2 1", "1:3@10 2:5@10"),
        ("C B 10 5 1", "2:5@10"),
        ("M B 10 4 1", "1:4@10 2:5@10"),
        ("M B 10 6 1", "2:5@10 1:6@10"),
        ("M B 9 5 1; M B 10 5 1", "2:5@10 1:5@10"),
        ("R N 0 0 0; A A 9 1 3", "3:1@9"),
        ("T A 10 2 0, F B 10 2 1, C B 10 2 1", "1:3@10 2:5@10"),
        ("T A 10 2 0; F B 10 2 1; C B 10 2 1", "1:3@10 2:5@10"),
        ("T A 10 5 0, F B 10 5 1, M B 10 5 1", "2:5@10 1:5@10"),
        ("A A 9 3 3", "1:5@10 2:5@10"),
        ("A A 9 3 3; C B 10 5 1; C B 10 5 2", "3:3@9"),
        ("A A 9 3 1 ABC; C B 10 5 1", "2:5@10 ABC:1:3@9"),
    ],
    ids=[
        *("partial-cancel", "cancel", "smaller", "larger", "moved", "clear", "cancel-of-a-fill"),
        *("split-event", "refill", "crossed", "uncrossed", "two-instruments"),
    ],
)
def test_what_each_record_leaves_on_the_book(events, book):
    assert resting(mbo(BIDS + events)) == book


@pytest.mark.parametrize(
    ("events", "trades", "reproduced"),
    [
        ("T A 10 5 0, F B 10 5 2, C B 10 5 2, C B 10 5 1", ["2 x1 5@10.00"], 1),
        ("T A 10 5 0, F B 10 5 2, C B 10 5 2; C B 10 5 1", ["2 x1 5@10.00"], 0),
        ("A A 11 2 3; T A 10 2 3, F A 10 2 3, F B 10 2 1, C A 11 2 3", ["1 x1 2@10.00"], 1),
        ("T A 10 8 0, F B 10 8 1, M B 10 2 1", ["1 x1 8@10.00"], 0),
        ("T A 10 6 0, F B 10 1 2, F B 10 5 1", ["1 x1 5@10.00", "2 x2 1@10.00"], 2),
        ("T A 10 2 0, F B 10 2 9", ["9 x1 2@10.00"], 0),
        (
            "A A 9 5 3; T N 10 5 0, F N 10 5 1, F N 10 5 3, C B 10 5 1, C A 9 5 3",
            ["cross1-buy cross1-sell 5@10.00"],
            0,
        ),
    ],
    ids=["self-trade", "out-of-turn", "own-fill", "iceberg", "any-order", "never-added", "open"],
)
def test_what_each_trade_prints(replay, events, trades, reproduced):
    summary, printed = replay(mbo(BIDS + events))
    assert (printed, summary["reproduced"], summary["rejected"]) == (trades, reproduced, 0)


def test_a_snapshot_rests_even_if_nothing_follows():
    assert resting(mbo("A B 10 5 1; A A 11 5 2").replace(",128,", ",40,")) == "1:5@10 2:5@11"


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        (HEADING.replace("order_id", "depth"), "day:1: this Databento file has no order_id"),
        (mbo("X B 10 5 1"), "day:2: the action 'X'"),
        (mbo("A N 10 5 1"), "day:2: an order's side must be A or B"),
        (mbo("A B 1.00005 5 1"), "day:2: the price 1.00005 is finer"),
        (mbo("A B 10 5 1")[:-12], "day:2: this row has 8 columns"),
        (mbo("A B 10 5 1").replace(",128,", ",64,"), "day:2: this record's flags say"),
        (mbo(FLOW).replace("08:00:02", "07:00:02"), "day:4: the time 2025-01-02T07:00:02"),
        (mbo(FLOW).replace("2025-01-02T08:00:00.000000000Z", "1.7358E+18"), "day:2: the time"),
        (mbo(FLOW).replace("2025-01-02T08:00:00.000000000Z", "#VALUE!"), "day:2: the time"),
    ],
    ids=["schema", "action", "side", "fine", "short", "levels", "backwards", "rounded", "error"],
)
def test_a_bad_file_is_refused_with_its_place(cli, write, text, problem):
    assert problem in cli("replay", write("day", text), status=2).stderr


def test_dbn_becomes_the_same_csv(replay):
    assert replay("\n".join(csv_lines(io.BytesIO(binary(FLOW))))) == replay(mbo(FLOW))


def test_a_dbn_file_is_read_compressed_or_not(replay):
    zstandard = pytest.importorskip("zstandard")
    assert replay(binary(FLOW)) == replay(zstandard.compress(binary(FLOW))) == replay(mbo(FLOW))


@pytest.mark.parametrize(
    ("schema", "end", "problem"),
    [("trades", None, "schema is trades"), ("mbo", -5, "within a record"), ("mbo", 20, "metadata")],
)
def test_a_bad_dbn_file_is_refused(schema, end, problem):
    with pytest.raises(vk.InputError, match=problem):
        list(csv_lines(io.BytesIO(binary(FLOW, schema)[:end])))


def test_dbn_names_the_extra_that_it_needs(monkeypatch):
    monkeypatch.setitem(sys.modules, "databento_dbn", None)
    with pytest.raises(vk.InputError, match=r"venuekit\[databento\]"):
        list(csv_lines(io.BytesIO(b"DBN")))


@pytest.mark.skipif(not ES.exists(), reason=f"Databento's ES sample is not in {ES.parent}")
def test_a_real_open_is_reproduced(cli):
    pytest.importorskip("databento_dbn", reason="the databento extra is not installed")
    summary = json.loads(cli("replay", str(ES), "--json").stdout)
    assert (summary["executions"], summary["volume"], summary["rejected"]) == (6_229, 9_892, 0)
    assert summary["reproduced"] >= 6_190


SEEDED = settings(max_examples=150, derandomize=True, database=None, deadline=None)
PIECES = st.sampled_from([*'0179,;."-\n eTFMRN\N{SUPERSCRIPT TWO}', "", "9" * 25, "nan"])
EDITS = st.lists(st.tuples(st.integers(0, 2000), st.integers(0, 3), PIECES), min_size=1, max_size=3)
LOBSTER = "1.5,1,1,9,50000,1\n2,1,2,9,50000,1\n3,4,2,4,50000,1\n4,7,0,0,0,-1\n5,1,3,2,49000,-1\n"


def is_read_or_refused(kind, lines):
    """What is read prints one trade for each execution, unless the venue says why not."""
    reader, events = kind("day", venue := vk.Venue.load("plain")), []
    venue.observe(events.append)
    try:
        reader.play(lines, venue.apply)
    except vk.InputError as error:
        return bool(error.problem)
    trades, rejections = (sum(isinstance(e, t) for e in events) for t in (vk.Traded, vk.Rejected))
    return 0 <= reader.counts["executions"] + reader.counts["crosses"] - trades <= rejections


@pytest.mark.parametrize(
    ("kind", "text"), [(Databento, mbo(FLOW)), (Lobster, LOBSTER)], ids=["databento", "lobster"]
)
@SEEDED
@given(edits=EDITS)
def test_a_mangled_file_is_read_or_refused(kind, text, edits):
    for at, length, piece in edits:
        text = text[: at % len(text)] + piece + text[at % len(text) + length :]
    assert kind.recognises("day", text.splitlines()) in (True, False)
    assert is_read_or_refused(kind, text.splitlines())


@SEEDED
@given(edits=st.lists(st.tuples(st.integers(0, 2000), st.integers(0, 255)), min_size=1, max_size=3))
def test_a_mangled_dbn_file_is_read_or_refused(edits):
    content = bytearray(binary(FLOW))
    for at, byte in edits:
        content[at % len(content)] = byte
    assert is_read_or_refused(Databento, csv_lines(io.BytesIO(content)))


@SEEDED
@given(
    st.lists(st.tuples(*map(st.sampled_from, ("AACMTFFR", "AB", "789", "123", "1234"))), min_size=1)
)
def test_records_in_any_order_trade_only_as_the_file_says(rows):
    assert is_read_or_refused(Databento, mbo(";".join(map(" ".join, rows[:50]))).splitlines())
