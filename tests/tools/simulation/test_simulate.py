"""`venuekit simulate`, and the chains that it reads. Quotes written here are made up."""

import json
from pathlib import Path

import pytest

import venuekit as vk
from paths import MARKET_DATA, ROOT
from support import SAVED_AS
from venuekit_tools.readers.chain import read_chain

EXAMPLE = str(ROOT / "examples/chain.csv")
REAL = MARKET_DATA / "chains"

TITLES = "XYZ (Made up),100.20,0.35\nJun 03 2022 @ 16:15 ET,Bid,100.19,Ask,100.21,Size,5x5\n"
HEADER = "Expiration Date,Calls,Last Sale,Bid,Ask,Vol,Strike,Puts,Last Sale,Bid,Ask,Vol\n"
ROW = "06/10/2022,XYZ220610C00097500,3.8,3.70,3.90,12,97.500,XYZ220610P00097500,0,0,0.05,0\n"
CHAIN = TITLES + HEADER + ROW
QUOTES = [("call", "3.70", "3.90"), ("put", "0.00", "0.05")]
SYMBOLS = ["XYZ220610C00097500", "XYZ220610P00097500"]

LAYOUTS = {
    "blank-first-line": "\n" + CHAIN,
    "no-titles": HEADER + ROW,
    "2022": '\nXYZ Inc,Last: 100.2,Change: 0.35\n"Date: June 3, 2022 at 4:15 PM",Bid: 1,Ask: 2\n'
    + HEADER.replace("Vol", "Volume")
    + ROW.replace("06/10/2022", "Fri Jun 10 2022"),
    "no-symbols": TITLES
    + "Expiration,Call Bid,Call Ask,Strike,Put Bid,Put Ask\nFri Jun 10 2022,3.7,3.9,97.5,-,0.05\n",
    "puts-first": "Puts,Bid,Ask,Calls,Bid,Ask\n{1},0,0.05,{0},3.7,3.9\n".format(*SYMBOLS),
    "semicolons": CHAIN.replace(",", ";").replace(".", ","),
    "trailing-commas": CHAIN.replace("\n", ",\n"),
} | {name: save(CHAIN) for name, save in SAVED_AS.items()}


def quotes(chain):
    return [(each.kind, vk.format_price(each.bid), vk.format_price(each.offer)) for each in chain]


@pytest.fixture
def simulate(cli):
    return lambda *arguments: json.loads(cli("simulate", *arguments, "--json").stdout)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_series(write, layout):
    chain = read_chain(write("chain.csv", LAYOUTS[layout]))
    assert [each.symbol for each in chain] == SYMBOLS
    assert quotes(chain) == QUOTES


def test_the_older_layout_has_its_symbols_in_brackets(write):
    row = "12 Jun 97.50 (XYZ1216F97.5-E),3.7,3.9,12 Jun 97.50 (XYZ1216R97.5-E),0.0,0.05,\n"
    chain = read_chain(write("chain.dat", TITLES + "Calls,Bid,Ask,Puts,Bid,Ask,\n" + row))
    assert [each.symbol for each in chain] == ["XYZ1216F97.5-E", "XYZ1216R97.5-E"]
    assert quotes(chain) == QUOTES


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("time,id\n1,2\n", "1: this is not a chain"),
        (TITLES + HEADER, "3: the chain has no series"),
        (ROW + CHAIN, "1: this row of quotes has no header"),
        (CHAIN + ROW, "5: XYZ220610C00097500 is listed twice"),
        (CHAIN.partition(",97.5")[0], "4: the row ends before"),
        (CHAIN.replace("3.70", "3,70"), "4: the row has more cells"),
        (CHAIN.replace("3.70", "#REF!"), "4: '#REF!' is not a price"),
        (CHAIN.replace("3.70", "-3.70"), "4: the call has a negative price"),
        (CHAIN.replace(",12,", ",lots,"), "4: the volume 'lots'"),
        (CHAIN.replace("0C0", "0P0"), "4: XYZ220610P00097500 stands in the calls' column"),
    ],
)
def test_a_bad_chain_is_refused_with_its_line(cli, write, text, problem):
    assert f"c.csv:{problem}" in cli("simulate", write("c.csv", text), status=2).stderr


def test_the_quotes_become_the_away_market_and_a_zero_is_an_empty_side(cli, write):
    cli("simulate", write("c.csv", CHAIN), "--orders", "0", "--save", "flow.vk")
    call, put = (x for x in Path("flow.vk").read_text().splitlines() if x.startswith("away"))
    assert "@3.70 x " in call and "@3.90" in call
    assert " - x " in put and "@0.05" in put


@pytest.mark.parametrize("venue", ["edgx", "nyse-american", "plain"])
@pytest.mark.parametrize("quote", ["0,0", "3.70,0", "3.70,3.70", "3.90,3.70", "3.705,3.9"])
def test_an_empty_locked_or_crossed_quote_simulates(simulate, write, venue, quote):
    chain = write("c.csv", CHAIN.replace("3.70,3.90", quote))
    assert simulate(chain, "--venue", venue, "--orders", "60")["series"] == 2


def test_it_says_that_the_flow_is_synthetic(cli, simulate):
    assert "synthetic" in cli("simulate", "-", "--orders", "5", stdin=CHAIN).stdout
    assert simulate(EXAMPLE, "--orders", "5")["synthetic"] is True


def test_the_seed_decides_the_flow_in_any_process(process):
    def run(seed, hashing):
        arguments = "simulate", EXAMPLE, "--orders", "200", "--seed", seed
        return process(*arguments, PYTHONHASHSEED=hashing).stdout

    assert run("1", "1") == run("1", "2") != run("2", "1")


def test_edgx_gets_every_kind_of_flow(simulate):
    summary = simulate(EXAMPLE, "--orders", "400")
    assert (summary["series"], summary["orders"]) == (36, 400)
    assert {"BULK", "AON", "AIM", "COA", "CPX", "ROUTE"} <= {
        rule.partition("-")[0] for rule in summary["rules"]
    }


@pytest.mark.parametrize("venue", ["edgx", "nyse-american", "plain", "my venue.toml"])
def test_a_saved_flow_replays_to_the_same_trades_and_measures(cli, simulate, write, venue):
    write("my venue.toml", 'extends = "plain"\nwith = ["pro-rata"]\n')
    outputs = "--save", "flow.vk", "--trades", "first.csv"
    first = simulate(EXAMPLE, "--venue", venue, "--orders", "300", *outputs)
    again = json.loads(cli("replay", "flow.vk", "--json", "--trades", "again.csv").stdout)
    shared = first.keys() & again.keys() - {"file"}
    assert {key: again[key] for key in shared} == {key: first[key] for key in shared}
    one, other = (
        [line.partition(",")[2] for line in Path(name).read_text().splitlines()]
        for name in ("first.csv", "again.csv")
    )
    assert one == other and len(one) > 100
    assert "unsupported" not in cli("run", "flow.vk").stdout
    cli("replay", "flow.vk", "--venue", "plain", "--venue", "nyse-american", "--check")


@pytest.mark.skipif(not REAL.exists(), reason=f"Cboe's chains are not in {REAL}")
@pytest.mark.parametrize("venue", ["edgx", "nyse-american"])
@pytest.mark.parametrize(
    ("name", "series"), [("spy-2020-06-22.dat", 9_518), ("spx-2020-03-22.dat", 19_000)]
)
def test_a_real_chain_simulates_with_every_invariant_holding(simulate, venue, name, series):
    summary = simulate(str(REAL / name), "--venue", venue, "--orders", "200")
    assert (summary["series"], summary["checked"]) == (series, True)
    assert summary["volume"] > 0
