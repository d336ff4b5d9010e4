"""Rows whose meaning is easy to mistake are read as they were meant, or refused with a way on."""

import json
from pathlib import Path

import pytest

import venuekit as vk
from support import SAVED_AS
from venuekit_tools.readers.chain import read_chain
from venuekit_tools.readers.playback import Playback


@pytest.fixture
def play(tmp_path):
    def play(text, flags="", saved=str.encode):
        """The reader, and each trade as `quantity@price buyer seller`. A slash ends a line."""
        (path := tmp_path / "f.csv").write_bytes(saved(text.replace(" / ", "\n") + "\n"))
        playback = Playback(str(path), "f.csv", columns=dict(f.split("=") for f in flags.split()))
        venue, events = playback.venue("plain"), []

        def apply(command):
            events.extend(new := venue.apply(command))
            return new

        reader = playback.play(venue, apply)
        assert not any(isinstance(event, vk.Rejected) for event in events)
        fills = (event for event in events if isinstance(event, vk.Traded))
        return reader, [f"{t.qty}@{vk.format_price(t.price)} {t.buy} {t.sell}" for t in fills]

    return play


def crossing(heading, first, second):
    return f"id,side,price,qty,{heading} / 1,sell,10,5,{first} / 2,buy,10,5,{second}"


ONE = ["5@10.00 2 1"]


@pytest.mark.parametrize(
    "extra",
    [
        ("fruit", "Pear", "Plum"),
        ("Papier", "Acme Tools", "Bolt Works"),
        ("what", "xyz jun 95 put", "xyz jun 95 call"),
        ("thing", "xyz_95p", "xyz_95c"),
        ("text", "XYZ 95 Put", "XYZ 100 Put"),
        ("label", "Put", "Call"),
        ("code", "700100", "700200"),
        ("cp_ind", "0", "1"),
        ("month", "jun", "jul"),
        ("coin_name", "eth", "btc"),
    ],
)
def test_names_under_an_odd_heading_never_trade_with_each_other(play, extra):
    with pytest.raises(vk.InputError, match=f"'{extra[0]}' looks like instruments"):
        play(crossing(*extra))
    reader, trades = play(crossing(*extra), f"{extra[0]}=series")
    assert (trades, len(reader.venue.exchange.books)) == ([], 2)


def test_names_in_small_letters_show_by_coming_round_again(play):
    with pytest.raises(vk.InputError, match="'fruit' looks like instruments"):
        play(crossing("fruit", "pear", "plum") + " / 3,buy,9,1,pear / 4,buy,9,1,plum")


def test_a_put_does_not_trade_with_a_call_on_the_same_stock(play):
    with pytest.raises(vk.InputError, match="'memo' looks like instruments"):
        play(crossing("symbol,memo", "XYZ,June put", "XYZ,June call"))
    assert play(crossing("symbol,is_call", "XYZ,0", "XYZ,1"))[1] == []
    assert play(crossing("symbol,isPut", "XYZ,True", "XYZ,True"))[1] == ONE


@pytest.mark.parametrize(
    "text",
    [
        crossing("trader", "Ann", "Bob"),
        crossing("account", "P1", "C1"),
        crossing("note", "call me", "first try"),
        crossing("Open/Close", "Open", "Close"),
        crossing("symbol,company", "AA,Acme", "AA,Acme") + " / 3,buy,10,5,BB,Bolt",
        crossing("coin", "BTC", "BTC"),
        "id,side,price,qty / 1,sell,10,5  # rests / 2,buy,10,5, # takes it",
        "# Columns: id,side,price,qty / 1,sell,10,5 / 2,buy,10,5",
        "id,side,price_cents,qty / 1,sell,1000,5 / 2,buy,1001,5",
        "id,side,price_ticks,qty / 1,sell,1000,5 / 2,buy,MKT,5",
        "id,side,price,amount,lots / 1,sell,10,50,5 / 2,buy,10,50,5",
    ],
)
def test_these_read_as_they_stand(play, text):
    assert play(text)[1] == ONE


def cancelling(rows):
    """A sell of 10, with another behind it, and at the end a buy of 11."""
    start = "action,id,side,price,qty,cancel_qty / add,1,s,10,10 / add,2,s,10,1"
    return f"{start} / {rows} / add,9,b,10,11"


@pytest.mark.parametrize(
    ("rows", "left", "warning"),
    [
        ("cancel,1,s,10.00,4", 6, "takes only that much"),
        ("cancel,1,,,4 / cancel,1,,,3", 3, "takes only that much"),
        ("cancel,1,,,4 / cancel,1,,,6", 0, "takes only that much"),
        ("reduce,1,,,4", 6, None),
        ("Partial Cancel,1,,,4", 6, None),
        ("reduce,1,,,12", 0, None),
        ("cancel,1,s,10,10,4", 6, None),
        ("cancel,1,s,10,10", 0, None),
        ("cancel,1,s,0,0", 0, None),
        ("cancel,1,s,-1,-1", 0, None),
        ("delete,1,s,10,4", 0, "takes the whole order"),
        ("OrderCancelRequest,1,s,10,4", 0, "takes the whole order"),
        ("cancel,1,s,12,4", 0, "takes the whole order"),
        ("modify,1,s,10,20 / cancel,1,s,10,10", 0, "takes the whole order"),
    ],
)
def test_a_cancel_takes_what_its_row_means_and_the_rest_keeps_its_place(play, rows, left, warning):
    reader, trades = play(cancelling(rows))
    assert trades == ([f"{left}@10.00 9 1"] if left else []) + ["1@10.00 9 2"]
    assert [warning in each for each in reader.warnings] == ([True] if warning else [])


def test_a_partial_cancel_comes_off_what_is_open(play):
    trades = play(cancelling("add,3,b,10,3 / cancel,1,,,5"))[1]
    assert trades == ["3@10.00 3 1", "2@10.00 9 1", "1@10.00 9 2"]


ACTIONS = "op,id,side,price,qty / "


@pytest.mark.parametrize(
    ("text", "problem", "flags"),
    [
        (ACTIONS + "A,1,S,10,5 / M,2,B,,5", "M .* may mean market or", "op:M=market"),
        (ACTIONS + "L,1,S,11,5 / M,1,S,10,5 / L,2,B,10,5", "M .* replace or", "op:m=replace"),
        (
            ACTIONS + "A,1,S,11,5 / X,1,,10,5 / A,2,B,10,9 / C,2,,,",
            "X .* may mean replace or cancel",
            "op:X=replace",
        ),
        (
            ACTIONS + "A,1,S,11,5 / C,1,,10,5 / A,2,B,10,9 / D,2,,,",
            "C .* may mean replace or cancel",
            "op:C=replace",
        ),
        (
            ACTIONS + "A,0,S,9,5 / R,0,S,9,5 / A,1,S,10,5 / A,2,B,10,5",
            "R .* may mean delete",
            "op:R=delete",
        ),
        (ACTIONS + "A,1,S,10,5 / A,2,B,10,5 / T,,,10,5", "unknown action 'T'", "op:T=ignore"),
        (ACTIONS + "7,1,S,10,5 / 7,2,B,10,5", "--column op:7=new", "op:7=new"),
        ("id,side,px,qty / 1,1,10,5 / 2,0,10,5", "--column side:0=buy", "side:0=buy side:1=sell"),
        ("id,side,cost,qty / 1,s,10,5 / 2,b,10,5", "no column is headed price", "cost=price"),
        (
            "id,side,px,amount,n_shares / 1,s,10,50,5 / 2,b,10,50,5",
            "is the quantity 'amount' or 'n_shares'",
            "n_shares=quantity",
        ),
        (
            "id,side,px,qty,step / 0,s,9,5,1 / 0,s,9,5,3 / 1,s,10,5,1 / 2,b,10,5,1",
            "'step' looks like actions",
            "step=action step:1=new step:3=cancel",
        ),
        (crossing("a:b", "Pear", "Plum"), "looks like instruments", "a:b=ignore"),
        (crossing(",x", "Pear,", "Plum,"), "--column 5=ignore", "5=ignore"),
    ],
)
def test_a_refusal_shows_the_way_on(play, text, problem, flags):
    with pytest.raises(vk.InputError, match=problem):
        play(text)
    assert play(text, flags)[1] == ONE


@pytest.mark.parametrize("saved", SAVED_AS)
@pytest.mark.parametrize(
    "text",
    [
        "1,sell,5,10.00 / 2,buy,5,10.00",
        "# two orders, one trade, no more / 1;sell;5;10,00 / 2;buy;5;10,00",
        "1 SELL 5 10 / 2 BUY 5 10",
        "Nr,Seite,Menge,Kurs / 1,sell,5,10 / 2,buy,5,10",
    ],
)
def test_columns_go_by_number(play, text, saved):
    with pytest.raises(vk.InputError, match="--column 1=id"):
        play(text, "", SAVED_AS[saved])
    assert play(text, "1=id 2=side 3=quantity 4=price", SAVED_AS[saved])[1] == ONE


def test_the_command_takes_numbers_and_values_together(cli):
    flags = ["1=side", "2=quantity", "3=price", "1:0=buy", "1:1=sell", "2:0=ignore"]
    columns = [word for flag in flags for word in ("--column", flag)]
    result = cli("replay", "-", "--json", *columns, stdin="1,5,10\n0,0,10\n0,3,10\n")
    assert json.loads(result.stdout)["volume"] == 3
    assert "rows left out by --column: 1" in result.stderr


def timed(first, second):
    return crossing("time", first, second)


@pytest.mark.parametrize(
    ("times", "flags", "now"),
    [
        (("20240603093000", "20240603093100"), "", "9:31"),
        (("20240603-093000.000", "20240603093000250"), "", "9:30:00.25"),
        (("0.375", "0.395833333"), "time=time-days", "9:30"),
    ],
)
def test_packed_times_and_a_spreadsheets_days(play, times, flags, now):
    assert play(timed(*times), flags)[0].venue.exchange.now == vk.duration(now)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (timed("45446.395833", "45446.396528"), "a spreadsheet's days"),
        (ACTIONS + "new,1,s,10,9 / new,2,b,10,4 / modify,1,s,10,7", "its new total, fills"),
        (timed("1000000000", "1000000100"), "is read as s since 1970"),
        ("id,side,price,qty / 1.23457E+17,b,1,1", "has rounded the ids"),
    ],
)
def test_a_doubtful_reading_is_warned_of(play, text, warning):
    assert warning in play(text)[0].warnings[0]


@pytest.mark.parametrize(
    ("times", "problem"),
    [
        (("1718000000000", "1718000000500000"), "not in the first row's unit, ms"),
        (("1.718E+12", "1.718E+12"), "a spreadsheet has rounded the time"),
    ],
)
def test_a_time_that_has_lost_its_meaning_is_refused(play, times, problem):
    with pytest.raises(vk.InputError, match=problem):
        play(timed(*times))


@pytest.mark.parametrize("day", ["09-18-2026", "1789689600", "18SEP2026", "18Sep26"])
def test_a_chain_with_a_maturity_date(tmp_path: Path, day):
    header = "Maturity Date,Option Type,Strike,Bid,Ask,Price of Underlying,vol"
    (path := tmp_path / "c.csv").write_text(f"{header}\n{day},Put,95,1.10,1.20,99.50,0.31\n")
    (listing,) = read_chain(str(path))
    assert (listing.symbol, listing.underlying) == ("XYZ260918P00095000", vk.price("99.50"))
