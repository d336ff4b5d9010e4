"""Chains as their sources lay them out. The quotes are made up."""

import json
import random

import pytest

import venuekit as vk
from venuekit_tools.readers.chain import read_chain

CALL, PUT = "XYZ260918C00097500", "XYZ260918P00097500"
QUOTES = [(CALL, "call", "3.70", "3.90", 12), (PUT, "put", "0.00", "0.05", 0)]

YAHOO = ",contractSymbol,lastTradeDate,strike,lastPrice,bid,ask,volume,openInterest\n"
YAHOO_CALL = f"0,{CALL},2026-05-15 15:55:19+00:00,97.5,3.8,3.7000000000000002,3.9,12.0,33\n"
YAHOO_PUT = f"0,{PUT},2026-05-14 10:00:00+00:00,97.5,0.01,NaN,0.05,,2\n"
DX = (
    "[QUOTE_READTIME], [QUOTE_DATE], [UNDERLYING_LAST], [EXPIRE_UNIX], [EXPIRE_DATE], [C_VOLUME], "
    "[C_BID], [C_ASK], [STRIKE_DISTANCE], [STRIKE], [P_BID], [P_ASK], [P_VOLUME]\n"
)
DX_ROW = (
    "2026-05-15 16:00, 2026-05-15, 100.200000, 1789761600, 2026-09-18, 12.000000, "
    "3.700000, 3.900000, 2.700000, 97.500000, 0.000000, 0.050000, \n"
)
NASDAQ = "Exp. Date,Bid,Ask,Volume,Strike,Bid,Ask,Volume\n"
NASDAQ_ROW = "09/18/2026,3.70,3.90,12,97.50,--,0.05,--\n"
OWN = "symbol,expiration,strike,type,bid,bid_size,ask,ask_size,volume\n"
OWN_ROWS = "XYZ,2026-09-18,97.5,Call,3.7,1,3.9,1,12\nXYZ,20260918,97.5,P,,1,0.05,1,0\n"

LAYOUTS = {
    "yfinance": YAHOO + YAHOO_CALL + YAHOO_PUT,
    "yfinance-joined": YAHOO + YAHOO_CALL + YAHOO + YAHOO_PUT,
    "optionsdx": DX + DX_ROW,
    "nasdaq": NASDAQ + NASDAQ_ROW,
    "nasdaq-page": "CALLS,,,,,PUTS\n"
    + NASDAQ
    + '"September 18, 2026",,,,,,,\n'
    + NASDAQ_ROW.replace("09/18/2026", "Sep 18"),
    "puts-headed-first": ",Puts,,,,Calls\n" + NASDAQ + "09/18/2026,--,0.05,--,97.5,3.7,3.9,12\n",
    "pandas-repeats": "Exp. Date,Bid,Ask,Volume,Strike,Bid.1,Ask.1,Volume.1\n" + NASDAQ_ROW,
    "stock-quote-above": "Symbol,Bid,Ask\nXYZ,100.1,100.3\n" + NASDAQ + NASDAQ_ROW,
    "fields": OWN + OWN_ROWS,
}


def quotes(chain):
    return [
        (
            each.symbol,
            each.kind,
            vk.format_price(each.bid),
            vk.format_price(each.offer),
            each.volume,
        )
        for each in chain
    ]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_quotes(write, layout):
    warnings = []
    assert quotes(read_chain(write("c", LAYOUTS[layout]), warnings.append)) == QUOTES
    assert warnings == []


@pytest.mark.parametrize(
    ("title", "layout", "price"),
    [
        ("", "optionsdx", vk.price("100.20")),
        ("XYZ (Made up),99.5,0.35\n", "nasdaq", vk.price("99.50")),
        ("Made up Inc,Last: 99.512345,Change: 1\n", "nasdaq", vk.price("99.5123")),
        ("", "yfinance", None),
    ],
)
def test_the_underlyings_price_is_kept(write, title, layout, price):
    assert {each.underlying for each in read_chain(write("c", title + LAYOUTS[layout]))} == {price}


@pytest.mark.parametrize("change", [("05-15", "05-18"), ("16:00", "16:30")])
def test_only_the_first_snapshot_is_read_and_that_is_said(write, change):
    later, warnings = DX_ROW.replace(*change).replace("3.700", "3.100"), []
    text = DX + DX_ROW + later + later.replace("97.5", "95.0")
    assert quotes(read_chain(write("c", text), warnings.append)) == QUOTES
    assert "only the first, 2026-05-15 16:00, was read (rows left out: 2)" in warnings[0]


def test_tables_side_by_side_keep_their_own_strikes(write):
    text = "Expiry,Strike,Bid,Ask,Strike,Bid,Ask\n2026-09-18,95,5,6,97.5,1,2\n"
    assert [each.symbol for each in read_chain(write("c", text))] == ["XYZ260918C00095000", PUT]


@pytest.mark.parametrize(("strike", "warned"), [("100", 0), ("95", 1)])
def test_sides_that_look_swapped_are_warned_of(write, strike, warned):
    warnings = []
    text = LAYOUTS["nasdaq"] + f"09/18/2026,2,2.1,0,{strike},1,1.1,0\n"
    read_chain(write("c", text), warnings.append)
    assert sum("if the puts come first" in warning for warning in warnings) == warned


def test_each_root_is_a_class(write):
    chain = read_chain(write("c", OWN + OWN_ROWS + OWN_ROWS.replace("XYZ", "BRK.B")))
    assert [each.option_class for each in chain] == ["XYZ", "XYZ", "BRKB", "BRKB"]


@pytest.mark.parametrize(("quote", "crossed"), [("3.95,3.90", 1), ("3.9,3.9", 0), ("3.9,0", 0)])
def test_a_crossed_quote_is_counted_and_warned_of(cli, write, quote, crossed):
    path = write("c", LAYOUTS["nasdaq"].replace("3.70,3.90", quote))
    result = cli("simulate", path, "--orders", "5", "--json")
    summary = json.loads(result.stdout)
    assert (summary["crossed_quotes"], len(summary["warnings"])) == (crossed, crossed)
    assert result.stderr.count(f"{CALL} has bid 3.95, ask 3.90") == crossed


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        (YAHOO + YAHOO_CALL * 2, f"c:3: {CALL} is listed twice"),
        (OWN + OWN_ROWS.replace("Call", ""), "c:2: the row has no OCC symbol, and no type"),
        (f"symbol,type,bid,ask\n{CALL},put,1,2\n", f"c:2: {CALL} is marked as a put"),
        (NASDAQ + NASDAQ_ROW.replace("09/18/2026", "Sep 18"), "c:2: the date 'Sep 18' has no year"),
        (NASDAQ + NASDAQ_ROW.replace("97.50", "-5"), "c:2: the strike '-5' must be"),
        ('{"calls": []}', "c: this is JSON"),
    ],
)
def test_what_could_be_misread_is_refused(write, text, problem):
    with pytest.raises(vk.InputError) as caught:
        read_chain(write("c", text))
    assert str(caught.value).startswith(problem)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_mangled_chain_is_read_or_refused_with_its_place(write, layout):
    chance, text = random.Random(layout), LAYOUTS[layout]
    for _ in range(60):
        at = chance.randrange(len(text))
        junk = chance.choice(["", ",", '"', "\n", "-", "NaN", "9" * 30, "é", "1e9", ";", "."])
        try:
            chain = read_chain(write("c", text[:at] + junk + text[at + chance.randrange(9) :]))
        except vk.InputError as error:
            assert error.file == "c" and error.line
        else:
            assert 1 <= len(chain) <= 2
            assert all(min(each.bid, each.offer, each.volume) >= 0 for each in chain)
