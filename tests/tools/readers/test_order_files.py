"""`venuekit replay` of order files, as people and spreadsheets save them."""

import csv
import json
from pathlib import Path

import pytest

import venuekit as vk
from support import SAVED_AS
from venuekit_tools.readers.numbers import Numbers
from venuekit_tools.readers.times import Times

HEADER = "time,action,id,series,side,quantity,price,instructions\n"
ORDERS = f"""\
{HEADER}09:30:00,new,Sé,XYZ,sell,10,1.10,capacity=market-maker
09:30:01,new,S2,XYZ,sell,4,1.10,capacity=customer
09:30:02,new,B1,XYZ,buy,20,1.05,
09:30:03,new,B2,XYZ,buy,6,1.10,tif=ioc
09:30:04,cancel,Sé,,,,,
09:30:05,replace,B1,XYZ,buy,20,1.15,
09:30:06,new,S3,XYZ,sell,5,market,
"""
TRADES = [
    "34203.000000000 XYZ 4 1.10 B2 S2 buy",
    "34203.000000000 XYZ 2 1.10 B2 Sé buy",
    "34206.000000000 XYZ 5 1.15 B1 S3 sell",
]
FIRST = HEADER + "1,new,A,XYZ,buy,5,1.10,\n"


def rewritten(change):
    return "".join(",".join(change(line.split(","))) + "\n" for line in ORDERS.splitlines())


@pytest.fixture
def trades(cli, write):
    def trades(content):
        cli("replay", write("f.csv", content), "--trades", "out.csv")
        with open("out.csv", encoding="utf-8", newline="") as file:
            return [" ".join(row[2:]).strip() for row in list(csv.reader(file))[1:]]

    return trades


@pytest.mark.parametrize("saved", SAVED_AS)
def test_any_encoding_gives_the_same_trades(trades, saved):
    assert trades(SAVED_AS[saved](ORDERS)) == TRADES


LAYOUTS = {
    "semicolons": ORDERS.replace(",", ";").replace(".", ","),
    "tabs": ORDERS.replace(",", "\t"),
    "bars": ORDERS.replace(",", " | "),
    "quoted": rewritten(lambda cells: (f'"{cell}"' for cell in cells)),
    "reordered": rewritten(reversed),
    "titles": "sep=,\nOrders by time id side and price\n\n,,,\n" + ORDERS.replace("\n", "\n,,\n"),
    "headings": ORDERS.replace(
        HEADER, "Time (ET),ACTION,Order ID,Symbol,B/S,Qty,Price ($),Flags\n"
    ),
    "sides": ORDERS.replace("buy", "B").replace("sell", "SELL").replace("new", "New"),
    "dollars": ORDERS.replace(",1.", ",$1."),
    "exponents": ORDERS.replace(",10,1.10", ",1.0E+01,1.10E+00"),
    "dated": ORDERS.replace("09:30", "6/3/2019 9:30"),
    "joined": ORDERS.replace("09:30:04", HEADER + "09:30:04"),
    "notes": rewritten(lambda cells: ['"two\nlines"' if cells[0] != "time" else "note", *cells]),
    "decomposed": ORDERS.replace("cancel,Sé", "cancel,Se\N{COMBINING ACUTE ACCENT}"),
    "wide-letters": ORDERS.replace("S2,XYZ", "S2,\uff38\uff39\uff3a"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_any_layout_gives_the_same_trades(trades, layout):
    assert trades(LAYOUTS[layout]) == TRADES


def test_an_instruction_may_have_a_column_and_the_action_may_not(trades):
    text = "id,side,qty,price,AON,Time in force\nA,b,5,1,yes,\nB,s,4,1,no,IOC\nC,s,5,1,,\n"
    assert trades(text) == ["0.000000000 XYZ 5 1.00 A C sell"]


def test_ignored_columns_and_rejected_orders_are_counted(cli):
    text = "id,side,qty,price,desk\nA,b,5,1.005,7\n"
    summary = json.loads(cli("replay", "-", "--json", stdin=text).stdout)
    assert (summary["messages"], summary["ignored_columns"], summary["rejected"]) == (1, 1, 1)


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        (FIRST + "2,new,B,XYZ,bye,5,1.10,", "3: unknown side 'bye'"),
        (FIRST + "2,neww,B,XYZ,buy,5,1.10,", "3: unknown action 'neww'"),
        (FIRST + "2,,B,XYZ,buy,5,1.10,", "3: the action is empty"),
        (FIRST + "2,buy,B,XYZ,sell,5,1.10,", "3: the action and the side disagree"),
        (FIRST + "2,new,B,XYZ,,5,1.10,", "3: the side is empty"),
        (FIRST + "2,new,B,XYZ,buy,5,,", "3: the price is empty"),
        (FIRST + "2,new,B,XYZ,buy,5,0,", "3: the price is 0"),
        (FIRST + "2,new,B,XYZ,buy,-5,1.10,", "3: the quantity is -5"),
        (FIRST + "2,new,B,XYZ,buy,1.500,1.10,", "3: the quantity '1.500' is ambiguous"),
        (FIRST + "2,new,B,XYZ,buy,5,1,10,aon", "3: the row has more cells"),
        (FIRST + "2,new,B,XYZ,buy,5,1.10,aom", "3: unknown word 'aom'"),
        (FIRST + "0,new,B,XYZ,buy,5,1.10,", "3: the time 0 is earlier"),
        (FIRST + "2,new,B,XYZ.,buy,5,1.10,", "3: are 'XYZ.' and 'XYZ' one series?"),
        (FIRST + "2,new,B,ABC,buy,5,1,\n3,new,C,,buy,5,1,", "4: the series is empty"),
        (FIRST + "2,replace,A,XYZ,sell,5,1.10,", "3: A is a buy"),
        (FIRST + "2,cancel,A,ABC,,,,", "3: A is in XYZ"),
        (FIRST + "\nTotal,,,,,5,,", "4: the action is empty"),
        ("0,new,Z,XYZ,buy,5,1.10,\n" + FIRST, "1: this looks like an order"),
        ('id,side,qty,price,note\nA,b,1,1,"oops\nB,s,1,1,', "2: unexpected end of data; is a quot"),
        ('id,side,qty,price,note\nA,b,1,1,"oops\nB,s,1,1,"x', "2: ',' expected after"),
        ('id,side,qty,price,note\nA,b,1,1,"a\nb"\nB,s,x,1,', "4: the quantity 'x'"),
        (FIRST.replace("instructions", "instrucions"), "1: is the column 'instrucions' the"),
        (FIRST.replace("time", "timee"), "1: is the column 'timee' the time?"),
        (FIRST.replace("instructions", "Price"), "1: two columns are both headed price"),
        (FIRST.replace("price", "cost"), "1: no column is headed price"),
    ],
)
def test_a_bad_row_is_an_error_with_its_line_and_nothing_is_written(cli, write, text, problem):
    result = cli("replay", write("f.csv", text), "--trades", "out.csv", status=2)
    assert f"f.csv:{problem}" in result.stderr
    assert [path.name for path in Path().iterdir()] == ["f.csv"]


@pytest.mark.parametrize(
    ("others", "cell", "dollars"),
    [
        ([], "1.100", "1.10"),
        ([], "1,1", "1.10"),
        ([], "1.234,50 USD", "1234.50"),
        ([], "$1,234.50", "1234.50"),
        ([], "1\xa0234,5", "1234.50"),
        ([], "1,000,000", None),
        (["1.10"], "1,234", "1234"),
        (["1,10"], "1,234", "1.234"),
        (["1,10"], "1.234", "1234"),
        ([], "1,234", None),
        (["1,10", "1.10"], "1.234", None),
        ([], "1$0", None),
    ],
)
def test_a_price_is_read_by_the_files_decimal_mark_or_refused(others, cell, dollars):
    if dollars is None:
        with pytest.raises(vk.InputError):
            Numbers(others).price(cell)
    else:
        assert Numbers(others).price(cell) == vk.price(dollars)


@pytest.mark.parametrize(
    ("cells", "last"),
    [
        (["34200,25"], "9:30:00.25"),
        (["34,200.25"], "9:30:00.25"),
        (["3.420025E+04"], "9:30:00.25"),
        (["250ms"], "250ms"),
        (["9:30"], "9:30"),
        (["12:00:01 AM"], "1s"),
        (["1:30 p.m."], "13:30"),
        (["2019-06-03T09:30:00.250Z"], "9:30:00.25"),
        (["20190603-09:30:00"], "9:30"),
        (["2019-06-03 09:30", "2019-06-04 09:30"], "33:30"),
        (["9:00", "2019-06-03 09:30", "2019-06-04 09:30"], "33:30"),
        (["03.06.2019 09:30", "04.06.2019 09:30"], "33:30"),
        (["6/13/2019 9:30", "6/14/2019 9:30"], "33:30"),
        (["Oct 3, 2019 9:30", "4-OCT-2019 9:30"], "33:30"),
        (["6/3/2019 9:30", "6/4/2019 9:30"], None),
        (["9:30 EST", "9:31 UTC"], None),
        (["about 9:30"], None),
        (["093000"], None),
        (["25:00"], None),
    ],
)
def test_a_time_is_read_or_refused(cells, last):
    times = Times()
    if last is None:
        with pytest.raises(vk.InputError):
            list(map(times.read, cells))
    else:
        assert list(map(times.read, cells))[-1] == vk.duration(last)


@pytest.mark.parametrize("id", ["=1+1", "+1", "-1", "@SUM(A1)", "'quoted"])
def test_an_id_that_a_spreadsheet_would_run_stays_text(trades, id):
    text = f"id,side,qty,price\n{id},b,1,1\nS,s,1,1\n"
    assert trades(text) == [f"0.000000000 XYZ 1 1.00 '{id} S sell"]


@pytest.mark.parametrize("out", ["f.csv", "missing/out.csv", ".", "-"])
def test_an_output_that_cannot_or_must_not_be_written_is_refused(cli, write, out):
    cli("replay", write("f.csv", ORDERS), "--trades", out, status=2)
    assert Path("f.csv").read_text("utf-8") == ORDERS


def test_a_script_is_not_taken_for_a_table_and_keeps_its_venue_below_long_comments(cli):
    script = "# time id side price\n" * 150 + "venue plain\nseries XYZ\nbuy A 1@1\n"
    summary = json.loads(cli("replay", "-", "--json", stdin=script).stdout)
    assert (summary["venue"], summary["orders"]) == ("plain", 1)
