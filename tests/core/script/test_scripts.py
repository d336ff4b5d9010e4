"""Scripts read the same however they are spelled or saved, and each mistake has a place."""

import json

import pytest

import venuekit as vk
from support import SAVED_AS, listed, play
from venuekit.script.words import split


@pytest.mark.parametrize("saved", SAVED_AS)
def test_it_reads_the_same_however_it_was_saved(cli, write, saved):
    text = "venue plain\nseries XYZ\nbuy Zoë€ 5@1.10 # née\n  accepted Zoë€\n"
    lines = cli("run", write("s.vk", SAVED_AS[saved](text)), "--json").stdout.splitlines()
    assert [json.loads(line)["id"] for line in lines] == ["Zoë€", "Zoë€"]


@pytest.mark.parametrize(
    "line",
    [
        "BUY A 5@1.10 TIF=GTC Series=xyz",
        "buy A 5 @ 1.1",
        "buy A 5@ $1.10",
        "buy\tA\t5@1.100000\ttif = gtc",
        "buy\N{NO-BREAK SPACE}A 5@1.10",
        'buy "A" 5@1.10#comment',
        "given buy A 5@1.10",
    ],
)
def test_spellings_of_one_order(line):
    assert play(listed("time-in-force"), line) == ["accepted A", "rested A 5@1.10"]


def test_ids_keep_their_case():
    assert play(listed(), "buy a 1@1", "cancel A")[-1] == "rejected A unknown-order"


def test_a_symbol_is_read_alike_in_each_place():
    symbol = "A\N{EN DASH}B"
    assert play(listed(), f"series {symbol}", f"book series={symbol}") == [f"book {symbol}"]


@pytest.mark.parametrize("id", ["my order", "#1", 'a"b', "a=b", "a\nb", "é", "x" * 128])
def test_a_written_command_reads_back(id):
    language = vk.Venue.load("plain").language
    order = vk.NewOrder(id, "XYZ", vk.Side.SELL, 5, 1, id, "customer", {"tif": "gtd", "until": 15})
    assert language.read(split(language.write(order))) == order


@pytest.mark.parametrize(
    ("text", "nanoseconds"),
    [
        ("7ns", 7),
        ("7us", 7_000),
        ("1.5MS", 1_500_000),
        ("2m", 120 * 10**9),
        ("09:30:00.5", 34_200_500_000_000),
    ],
)
def test_durations(text, nanoseconds):
    assert vk.duration(text) == nanoseconds


def test_a_float_is_not_a_price():
    with pytest.raises(vk.InputError, match=r'write "1\.1" as a string'):
        vk.price(1.1)


def test_the_largest_order_is_accepted():
    assert play(listed(), "buy A 999999999@1000000")[-1] == "rested A 999999999@1000000.00"


@pytest.mark.parametrize(
    ("line", "problem"),
    [
        ("byu A 5@1", "did you mean 'buy'"),
        ("buy A 5@1 tfi=ioc", "did you mean 'tif'"),
        ("buy A 5@1 aonn", "did you mean 'aon'"),
        ("buy A 5@1 ioc", "did you mean 'tif=ioc'"),
        ("buy A 5@1 customer", "did you mean 'capacity=customer'"),
        ("halt XYZ", "did you mean 'series=SERIES'"),
        ("buy A 5@1 tif=iocc", "did you mean 'ioc'"),
        ("buy A 5@mkt", "did you mean 'market'"),
        ("series Q ticks=peny", "did you mean 'penny'"),
        ("series Q ticks=0", "above zero"),
        ("series ticks=0.05", "a name is missing"),
        ("buy A 5@1 tif", "needs a value"),
        ("buy A 5@1 firm= tif=ioc", "firm needs a value"),
        ("buy A 5@1 firm= aon", "firm needs a value"),
        ("buy A 5@1 aon=no", "takes no value"),
        ("buy A 5@1 tif=ioc TIF=day", "given twice"),
        ("buy A", "write buy ID QTY@PRICE"),
        ("buy A 5 1.10", "write it like 5@1.10"),
        ("cancel A B", "one word too many"),
        ("buy A 1.5@1", "write a whole number"),
        ("buy A 1_0@1", "write a whole number"),
        ("buy A 5@1,10", "write it like 1.10"),
        ("buy A 5@nan", "not a price"),
        ("buy A 5@1e999", "not a price"),
        ("buy A 5@1.00001", "four decimal places"),
        ("buy A 5@1000000.01", "limit of 1,000,000"),
        ("buy A 1000000000@1", "limit of 999,999,999"),
        ("wait 100", "write it like 100ms"),
        ("wait -1s", "not a duration"),
        ("wait 0.5ns", "whole number of nanoseconds"),
        ("wait 876001h", "limit of 100 years"),
        ('buy "A 5@1', "never closed"),
        ("given", "needs a command"),
        ("accepted A", "indent it"),
        ("  buy A 5@1", "must start in column one"),
        ("  acepted A", "did you mean 'accepted'"),
        ("venue plain", "before the first command"),
        ("buy A\0", "not a text file"),
        pytest.param(f"cancel {'x' * 129}", "1 to 128 characters", id="long-id"),
        pytest.param(f"buy A {'9' * 5000}@1", "not a quantity", id="long-number"),
        pytest.param("#" * 1_000_001, "limit of 1,000,000 characters", id="long-line"),
    ],
)
def test_a_bad_line_is_refused_with_its_place(cli, write, line, problem):
    error = cli("run", write("s.vk", f"venue plain\n\nseries XYZ\n{line}\n"), status=2).stderr
    assert error.startswith("error: s.vk:4: ")
    assert problem in error
    assert len(error) < 500


@pytest.mark.parametrize(
    ("line", "problem"),
    [
        ("venue plian", "did you mean 'plain'"),
        ("venue .", "unknown venue"),
        ("venue", "needs something after it"),
        ("plugins aonn", "did you mean 'aon'"),
        ("without aonn", "did you mean 'aon'"),
        ("set aon", "write set PLUGIN.KEY=VALUE"),
        ("set aon.enabeld=false", "did you mean 'enabled'"),
        ("set aon.enabled=nan", "not true or false"),
        ("  accepted A", "no command stands above it"),
    ],
)
def test_a_bad_header_is_refused_with_its_place(cli, write, line, problem):
    error = cli("run", write("s.vk", f"title T\n{line}\nseries XYZ\n"), status=2).stderr
    assert error.startswith("error: s.vk:2: ")
    assert problem in error


@pytest.mark.parametrize("first", ["title One\n", ""])
def test_directives_above_the_first_title_hold_for_every_case(cli, first):
    case = "series X\nbuy A 1@1 aon\n"
    output = cli("run", "-", stdin=f"venue plain\n{first}{case}title Two\n{case}").stdout
    assert output.count("rejected A unsupported") == 2
    assert "duplicate-series" not in output


def test_set_can_name_a_class(cli):
    script = "plugins aon\nset classes.x.aon.enabled=FALSE\nseries X\nseries Y\n"
    output = cli("run", "-", stdin=script + "buy A 1@1 aon\nbuy B 1@1 aon series=Y").stdout
    assert "rejected A disabled" in output
    assert "accepted B" in output


def test_from_python_a_script_with_a_mistake_applies_nothing():
    venue = listed()
    with pytest.raises(vk.InputError, match="<script>:2: "):
        venue.run("buy A 1@1\nbyu B 1@1")
    assert play(venue, "book") == ["book XYZ"]
