"""`venuekit replay` of LOBSTER message files. All rows here are made up."""

import json
from decimal import Decimal

import pytest

from paths import MARKET_DATA
from support import SAVED_AS

HOUR = MARKET_DATA / "lobster/AAPL_2012-06-21_34200000_37800000_message_50.csv"
DAY = MARKET_DATA / "lobster/AMZN_2012-06-21_34200000_57600000_message_1.csv"

FLOW = """\
34200.1,1,11,10,1000000,1
34200.2,1,12,10,1000000,1
34200.3,2,11,4,1000000,1
34200.4,4,11,6,1000000,1
34200.5,5,0,99,1000050,1
34200.6,3,77,5,1000100,-1
34200.7,1,13,8,1000100,-1
34200.8,4,13,3,1000100,-1
34200.9,3,12,10,1000000,1
"""
SUMMARY = {
    "messages": 9,
    "trades": 2,
    "volume": 9,
    "rejected": 0,
    "executions": 2,
    "reproduced": 2,
    "hidden": 1,
    "unknown": 1,
    "evicted": 0,
}
ADD = "1.0,1,11,10,1000000,1\n"


@pytest.fixture
def replay(cli, write):
    def replay(content):
        path = write("flow.csv", content)
        return json.loads(cli("replay", path, "--venue", "plain", "--json").stdout)

    return replay


@pytest.mark.parametrize("saved", SAVED_AS)
def test_each_kind_of_row_is_counted_however_the_file_was_saved(replay, saved):
    assert replay(SAVED_AS[saved](FLOW)).items() >= SUMMARY.items()


def backwards(text):
    return "".join(",".join(line.split(",")[::-1]) + "\n" for line in text.splitlines())


@pytest.mark.parametrize(
    "text",
    [
        FLOW.replace(",", ";").replace(".", ","),
        FLOW.replace(",", "\t"),
        FLOW.replace(",", ", ").replace("\n", "\n\n"),
        FLOW.replace("1000000", '"1,000,000"'),
        FLOW.replace("\n", ",null\n"),
        "".join(
            ",".join(f"{Decimal(x):.18e}" for x in row.split(",")) + "\n" for row in FLOW.split()
        ),
        "My export\nTime,Type,Order ID,Size,Price,Direction\n" + FLOW,
        backwards("time,type,id,size,price,side\n" + FLOW),
        "0,1,2,3,4,5\n" + FLOW,
        ",0,1,2,3,4,5\n" + "".join(f"{n},{row}\n" for n, row in enumerate(FLOW.split())),
    ],
    ids=[
        *("semicolons", "tabs", "spaced", "thousands", "extra", "numpy", "headings", "reordered"),
        *("pandas", "pandas-index"),
    ],
)
def test_it_reads_what_a_spreadsheet_makes_of_it(replay, text):
    assert replay(text) == replay(FLOW)


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("2,1,12,10,1000000,1\n3,4,12,5,1000000,1", {"trades": 1, "reproduced": 0}),
        ("2,4,11,12,1000000,1", {"trades": 1, "volume": 12, "reproduced": 0}),
        ("2,4,99,5,1000000,1", {"volume": 5, "reproduced": 0, "unknown": 1}),
        ("2,4,11,4,1000000,1\n3,2,11,1,1000000,1\n4,4,11,5,1000000,1", {"reproduced": 2}),
        ("2,3,11,10,1000000,1\n3,1,12,9,1000000,-1", {"trades": 0}),
        ("2,7,0,0,-1,-1\n3,1,12,1,1,1\n4,7,0,0,1,-1\n5,1,13,1,1,-1", {"evicted": 2, "trades": 0}),
    ],
    ids=["other-order", "other-size", "never-added", "reduce-after-fill", "delete", "halt"],
)
def test_what_follows_an_add(replay, rows, expected):
    summary = replay(ADD + rows)
    assert {key: summary[key] for key in expected} == expected


def test_the_summary_from_standard_input(cli):
    result = cli("replay", "-", stdin=FLOW)
    assert "reproduced: same order, same size 2 " in " ".join(result.stdout.split())
    assert result.stderr == ""


def test_a_terminal_gets_a_progress_bar(on_terminal, write):
    shown = on_terminal("stderr", "replay", write("flow.csv", FLOW))
    assert b"flow.csv" in shown
    assert b"100%" in shown


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("", "f.csv: the file is empty"),
        ("hello\n", "f.csv:1: this is in none of the known formats"),
        (ADD + "2,1,12", "f.csv:2: a message has six columns"),
        (ADD + "2,9,12,1,1,1", "f.csv:2: the type is 9"),
        (ADD + "2,1,12,1,585.33,1", "f.csv:2: the price '585.33' is not a whole number"),
        (ADD + "2,1,12,1.000,1,1", "f.csv:2: the size '1.000' is ambiguous"),
        (ADD + "2.5,1,12,1,585.330,1", "f.csv:2: the price '585.330' is ambiguous"),
        (ADD + "2,1,12,0,1,1", "f.csv:2: the size and price must be positive"),
        (ADD + "2,1,12,1,1,0", "f.csv:2: the size and price must be positive"),
        (ADD + "0.5,1,12,1,1,1", "f.csv:2: the time 0.5 is earlier"),
        (ADD + "#VALUE!,1,12,1,1,1", "f.csv:2: the time '#VALUE!'"),
        ("nan,1,12,1,1,1\n" + ADD, "f.csv:1: the time 'nan'"),
        ("1,1,1.61E+07,1,1,1", "f.csv:1: the order id '1.61E+07' is not a whole number"),
        ("time,type,id,price,amount,side\n" + ADD, "f.csv:1: the columns are not in the usual"),
    ],
)
def test_a_bad_file_is_refused_with_its_place(cli, write, text, problem):
    assert problem in cli("replay", write("f.csv", text), status=2).stderr


def test_naming_the_format_does_not_make_another_file_pass(cli):
    result = cli("replay", "-", "--format", "lobster", stdin="series XYZ\n", status=2)
    assert "no row is a message" in result.stderr


@pytest.mark.skipif(not HOUR.exists(), reason=f"LOBSTER's AAPL sample is not in {HOUR.parent}")
def test_a_real_hour_is_reproduced_as_well_as_price_and_time_allow(cli):
    summary = json.loads(cli("replay", str(HOUR), "--venue", "plain", "--json").stdout)
    assert (summary["messages"], summary["executions"]) == (91_997, 4_067)
    assert summary["reproduced"] >= 4_030
    assert (summary["trades"], summary["volume"], summary["warnings"]) == (4_067, 350_494, [])


@pytest.mark.skipif(not DAY.exists(), reason=f"LOBSTER's AMZN sample is not in {DAY.parent}")
def test_a_real_day_of_one_level_trades_only_what_really_traded(cli):
    summary = json.loads(cli("replay", str(DAY), "--json").stdout)
    assert (summary["trades"], summary["volume"]) == (8_974, 613_248)
    assert "shallow" in summary["warnings"][0]
