"""No column that changes a row's meaning is dropped: it is read, or the file is refused."""

import json
import random

import pytest

import venuekit as vk
from venuekit_tools.readers.orders import OrderFile, series


def play(text, on="plain", **columns):
    """The reader, and each trade as `quantity@price buyer seller`. A slash ends a line."""
    venue, trades = vk.Venue.load(on), []
    reader = OrderFile("f.csv", venue)
    reader.columns = columns

    def apply(command):
        events = venue.apply(command)
        assert not any(isinstance(event, vk.Rejected) for event in events)
        fills = [event for event in events if isinstance(event, vk.Traded)]
        trades.extend(f"{t.qty}@{vk.format_price(t.price)} {t.buy} {t.sell}" for t in fills)
        return events

    lines = text.split(" / ")
    assert columns or OrderFile.recognises("f.csv", lines)
    reader.play(lines, apply)
    return reader, trades


def column(heading, *values):
    """A sell of 5, a buy of 9 and a sell of 4, all at 10, with one more column."""
    rows = ("1,sell,10.00,5", "2,buy,10.00,9", "3,sell,10.00,4")
    body = (f"{row},{value}" for row, value in zip(rows, values, strict=True))
    return " / ".join((f"id,side,price,qty,{heading}", *body))


ONE, BOTH = ["5@10.00 2 1"], ["5@10.00 2 1", "4@10.00 2 3"]


@pytest.mark.parametrize(
    "extra",
    [
        ("order_type", "limit", "ioc", "limit"),
        ("type", "LIMIT", "LIMIT_IOC", "LMT"),
        ("kind", "GoodTillCancel", "FillAndKill", "GoodForDay"),
        ("TimeInForce", "0", "3", "1"),
        ("tif", "Day", "Immediate or Cancel", "NaN"),
        ("how", "gtc", "ioc", "gtc"),
        ("is_ioc", "False", "True", "False"),
        ("stock", "AAA", "AAA", "BBB"),
        ("x", "XYZ240621C00095000", "XYZ240621C00095000", "XYZ240621P00095000"),
        ("type", "C", "C", "P"),
        ("strike", "95", "95.0", "100"),
    ],
)
def test_a_column_stops_the_second_trade(extra):
    assert play(column(*extra))[1] == ONE


@pytest.mark.parametrize(
    "extra",
    [
        ("trader", "ABC", "DEF", "ABC"),
        ("note", "cancel", "", "market"),
        ("fee", "9.95", "9.95", "10.05"),
        ("status", "NEW", "FILLED", "NEW"),
        ("direction", "inbound", "inbound", "outbound"),
        ("Unnamed: 0", "0", "1", "2"),
        ("sec_type", "OPT", "OPT", "OPT"),
        ("limit price", "10.00", "10.00", ""),
        ("expiry", "2024-06-21", "2024-06-21", "2024-06-21"),
    ],
)
def test_a_harmless_column_is_named_and_ignored(extra):
    reader, trades = play(column(*extra))
    assert (trades, reader.warnings) == (BOTH, (f"ignored the column {extra[0]!r}",))


@pytest.mark.parametrize(
    ("extra", "problem"),
    [
        (("what", "new", "cancel", "zap"), "'what' looks like actions"),
        (("flag", "N", "C", "N"), "'flag' looks like actions"),
        (("status", "NEW", "CANCELLED", "NEW"), "'status' looks like actions"),
        (("user_action", "new", "cancel", "new"), "'user_action' looks like actions"),
        (("cancelled", "0", "1", "0"), "'cancelled' looks like actions"),
        (("exec_inst", "", "6", ""), "'exec_inst' looks like order types"),
        (("name", "AAPL", "MSFT", "AAPL"), "'name' looks like instruments"),
        (("expiry", "2024-06-21", "2024-07-19", ""), "'expiry' looks like instruments"),
        (("level", "10.05", "9.95", "10.00"), "'level' looks like prices"),
        (("when", "1718000000", "1718000001", "1718000002"), "'when' looks like times"),
        (("limit", "10.00", "9.00", "10.00"), "'price' and 'limit' are both prices"),
        (("order_type", "limit", "pegged", "limit"), "'pegged' in the column 'order_type' cannot"),
        (("order_type", "0", "1", "0"), "unknown order type '0' in the column 'order_type'"),
        (("order_type", "limit", "stop", "limit"), "a stop order needs its stop price"),
        (("type", "limit", "iceberg", "limit"), "an iceberg order needs the size"),
        (("hidden", "no", "yes", "no"), "in the column 'hidden' cannot be replayed"),
        (("msg_type", "1", "2", "1"), "unknown action '1' in the column 'msg_type'"),
        (("new_price", "", "10.10", ""), "a new order has a new price"),
        (("orig_id", "", "1", ""), "a new order names an original order"),
    ],
)
def test_a_column_that_cannot_be_honoured_is_refused(extra, problem):
    with pytest.raises(vk.InputError, match=problem):
        play(column(*extra))


def test_a_column_is_watched_to_the_end_of_the_file():
    rows = [f"{n},buy,1.00,1," for n in range(1500)]
    with pytest.raises(vk.InputError, match="'extra' looks like order types"):
        play(" / ".join(["id,side,price,qty,extra", *rows, "z,sell,1.00,1,ioc"]))


@pytest.mark.parametrize("heading", ["event_type", "op", "msg_type", "type", "action"])
@pytest.mark.parametrize(
    "words", ["NEW CANCEL", "A D", "D F", "limit cancel", "NewOrderSingle OrderCancelRequest"]
)
def test_a_cancel_is_a_cancel(heading, words):
    new, cancel = words.split()
    text = f"{heading},id,side,price,qty / {new},1,s,1,5 / {cancel},1,s,1,5 / {new},2,b,1,5"
    reader, trades = play(text)
    assert (trades, list(reader.venue.exchange.orders)) == ([], ["2"])


@pytest.mark.parametrize(
    "text",
    [
        "Client Order ID,Instrument,Side,Quantity,Price / 1,Tulip,2,5,10 / 2,Tulip,1,5,10",
        "id,side,price,volume / 1,ask,10,5 / 2,bid,10,5",
        "id,direction,px,shares / 1,-1,10,5 / 2,1,10,5",
        "id,is_buy,price,amount / 1,False,10,5 / 2,True,10,5",
        "id,type,price,qty / 1,SELL_LIMIT,10,5 / 2,BUY_MARKET,0,5",
        "id,action,price,qty / 1,Sell to Open,10,5 / 2,Buy to Close,10,5",
        "id,price,qty / 1,10,-5 / 2,10,5",
        "side,price,qty / sell,10,5 / buy,10,5",
        ",id,side,price,qty / 0,1,sell,10.0,5.0 / 1,2,buy,10.0,5.0",
        "id,side,price,qty / # two orders, one trade, no more / 1,sell,10,5 / #x / 2,buy,10,5",
        "# time,id,side,price,qty / id,side,price,qty / 1,sell,10,5 / 2,buy,10,5",
        "# id,side,price,qty / 1,sell,10,5 / 2,buy,10,5",
        "id,side,order_type,price,qty / 1,sell,limit,10,5 / 2,buy,market,,5",
        "id,side,order_type,price,qty / 1,sell,2,10,5 / 2,buy,1,0,5",
        "id,side,OrdType,price,qty / 1,2,2,10,5 / 2,1,1,9,5",
        "id,side,type,price,qty / 1,S,L,10,5 / 2,B,M,NaN,5",
        "order_id,timestamp,trader,side,price,quantity / 1,1,7,2,10,5 / 2,2,7,1,10,5",
        "action,id,side,price,qty,new_price,new_qty / add,1,s,10,5,0,0 / add,2,b,9,3,0,0 / "
        "modify,2,b,9,3,10,5",
        "action,id,side,price,qty / add,1,s,10,5 / add,2,b,9,5 / amend,2,,10,",
        "MsgType,ClOrdID,OrigClOrdID,Side,Price,OrderQty / D,1,,2,10,5 / D,2,,1,8,5 / "
        "G,3,2,1,9,5 / G,4,3,1,10,5",
        "id,order_id,action,side,price,qty / a,1,new,s,10,5 / b,2,new,b,9,5 / c,2,modify,b,10,5",
        "timestamp,order_id,instrument,side,type,quantity,price,action / "
        "1617278400000000000,1,ABC,SELL,LIMIT,5,10,NEW / "
        "1617278400000000100,2,ABC,BUY,MARKET,5,0,NEW",
    ],
)
def test_the_usual_spellings_give_one_trade(text):
    assert play(text)[1] == ONE


def test_stops_and_icebergs_keep_their_instructions(tmp_path):
    (venue := tmp_path / "v.toml").write_text('plugins = ["stop", "reserve"]\n')
    text = "id,side,type,price,qty,stop_price,display_qty / 1,b,stop limit,11,5,10.50,0 / "
    orders = play(text + "2,b,STOP,,5,12,0 / 3,s,iceberg,13,9,0,2", str(venue))[
        0
    ].venue.exchange.orders
    assert [(order.limit, dict(order.instructions)) for order in orders.values()] == [
        (vk.price("11"), {"stop": vk.price("10.50")}),
        (None, {"stop": vk.price("12")}),
        (vk.price("13"), {"show": 2}),
    ]


@pytest.mark.parametrize(
    ("heading", "first", "second", "gap"),
    [
        ("ts", "09:30:00", "09:30:05", "5s"),
        ("when", "09:30:00", "09:30:05", "5s"),
        ("timestamp", "1718000000", "1718000000.5", "500ms"),
        ("timestamp", "1718000000000", "1718000000500", "500ms"),
        ("timestamp", "1718000000000000", "1718000000500000", "500ms"),
        ("timestamp", "1718000000000000000", "1718000000000000001", "1ns"),
        ("timestamp_ns", "1000000000", "1500000000", "500ms"),
        ("Time (ms)", "93000", "93250", "250ms"),
        ("trade_date,time", "2024-06-03,23:59:59", "2024-06-04,00:00:01", "2s"),
        ("date,time", "20240603,86399", "20240604,1", "2s"),
        ("date", "2024-06-03 09:30:00", "2024-06-03 09:30:01", "1s"),
    ],
)
def test_times_are_read_in_their_unit(heading, first, second, gap):
    start = f"{heading},id,side,price,qty / {first},1,s,1,1"
    before, after = (play(t)[0].venue.exchange.now for t in (start, f"{start} / {second},2,b,1,1"))
    assert after - before == vk.duration(gap)


def test_a_time_of_no_clear_unit_is_refused_until_it_is_given_one():
    text = "time,id,side,price,qty / 34200000000000,1,s,1,1"
    with pytest.raises(vk.InputError, match="is ambiguous; give its unit"):
        play(text)
    assert play(text, time="time-ns")[0].venue.exchange.now == vk.duration("9:30")


@pytest.mark.parametrize(
    ("headings", "cells", "symbol"),
    [
        ("symbol,expiry,strike,put/call", "XYZ,2024-06-21,95,P", "XYZ240621P00095000"),
        ("underlying,Exp Date,Strike Price,type", "xyz,6/21/2024,$97.5,Call", "XYZ240621C00097500"),
        ("Symbol,MaturityDate,StrikePrice,PutOrCall", "XYZ,20240621,95,0", "XYZ240621P00095000"),
        ("root,expiration,strike,right", "XYZ,06/07/2024,95,C", "XYZ-6/7/2024-C-95.00"),
        ("symbol,strike,cp", "XYZ240621P00095000,95,P", "XYZ240621P00095000"),
    ],
)
def test_option_fields_name_the_series(headings, cells, symbol):
    reader, _ = play(f"id,side,price,qty,{headings} / 1,b,1,1,{cells}")
    assert list(reader.venue.exchange.books) == [symbol]


@pytest.mark.parametrize(
    "pairs",
    [
        {"Nr": "id", "Seite": "side", "Kurs": "price", "Menge": "qty", "Stop": "ignore"},
        {"id": "nr", "side": "seite", "price": "kurs", "quantity": "menge", "ignore": "stop"},
    ],
)
def test_headings_are_mapped_by_hand_either_way_round(pairs):
    assert play("Nr;Seite;Kurs;Menge;Stop / 1;S;10,00;5;x / 2;B;10,00;5;y", **pairs)[1] == ONE


@pytest.mark.parametrize(
    ("pairs", "problem"),
    [
        ({"lotz": "qty"}, "no column is headed 'lotz'"),
        ({"x": "colour"}, "unknown meaning 'colour'"),
    ],
)
def test_a_wrong_mapping_is_refused(pairs, problem):
    with pytest.raises(vk.InputError, match=problem):
        play(column("x", "", "", ""), **pairs)


def test_a_cancel_needs_ids():
    with pytest.raises(vk.InputError, match=r"f\.csv:3: a cancel or a replace needs a column of"):
        play("action,side,price,qty / new,b,1,1 / cancel,b,1,1")


def test_prices_off_the_tick_suggest_the_tick_that_takes_them(cli):
    text = "id,side,price,qty\n1,sell,1.085,5\n2,buy,1.09,5\n"
    assert "--tick 0.005 would" in cli("replay", "-", stdin=text).stderr
    summary = json.loads(cli("replay", "-", "--json", "--tick", "0.005", stdin=text).stdout)
    assert (summary["trades"], summary["rejected"]) == (1, 0)


def test_the_series_are_limited(monkeypatch):
    monkeypatch.setattr(series, "MAX_SERIES", 2)
    with pytest.raises(vk.InputError, match=r"f\.csv:4: an order file is limited to 2 series"):
        play(column("symbol", "A", "B", "C"))


CLEAN = [
    ["time", "action", "id", "orig_id", "symbol", "strike", "cp", "side", "type", "price", "qty"],
    ["9:30:00", "new", "1", "", "XYZ", "95", "P", "sell", "limit", "1.10", "5"],
    ["9:30:01", "new", "2", "", "XYZ", "95", "P", "buy", "limit", "1.00", "9"],
    ["9:30:02", "replace", "3", "2", "XYZ", "95", "P", "buy", "limit", "1.10", "9"],
    ["9:30:03", "cancel", "4", "3", "", "", "", "", "", "", ""],
]
JUNK = ["", "#", '"', "-1", "0", "NaN", "1e99", "9" * 30, "é²", "\0", "stop", "ioc", "1,5", "G"]
JUNK += ["date", "tif", "new_qty", "show", "2024-02-30", "99999999", "1718000000000", "x" * 300]


@pytest.mark.parametrize("seed", range(4))
def test_a_mangled_file_is_read_or_refused_with_its_place(seed):
    dice, outcomes = random.Random(seed), set()
    for _ in range(50):
        rows = [list(row) for row in CLEAN]
        for _ in range(dice.randint(1, 3)):
            row = dice.choice(rows)
            place = dice.randrange(len(row))
            new = dice.choice([JUNK, dice.choice(CLEAN)])
            row[place : place + dice.choice([0, 1, 1, 1, 2])] = [dice.choice(new)]
        venue = vk.Venue.load("plain")
        try:
            OrderFile("f.csv", venue).play(map(",".join, rows), venue.apply)
            outcomes.add("read")
        except vk.InputError as error:
            outcomes.add("refused" if error.file == "f.csv" and error.line else str(error))
    assert outcomes == {"read", "refused"}


@pytest.mark.parametrize("seed", range(30))
def test_a_column_of_actions_or_types_is_never_lost_whatever_its_heading(seed):
    dice = random.Random(seed)
    order = dice.sample(range(len(CLEAN[0])), len(CLEAN[0]))
    rows = [list(row) for row in CLEAN]
    rows[0][dice.choice([0, 1, 7, 8])] = "".join(dice.choices("bcdfgjkqvwz", k=6))
    text = " / ".join(",".join(row[place] for place in order) for row in rows)
    reader, trades = play(text)
    exchange = reader.venue.exchange
    assert (trades, exchange.now) == (["5@1.10 2 1"], vk.duration("9:30:03"))
    assert not exchange.orders
