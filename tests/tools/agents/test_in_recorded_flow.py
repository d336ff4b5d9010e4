"""Agents inside LOBSTER and Databento flow."""

import json
from collections import Counter
from random import Random

import pytest

import venuekit as vk
from paths import EXAMPLES, ROOT
from venuekit_conformance import Checker
from venuekit_tools.agents import Agent, Simulation
from venuekit_tools.readers.recorded.shared import SharedBook

pytestmark = pytest.mark.filterwarnings("ignore:.*(shallow|levels|evict)")

AAPL = ROOT.parent / "shared/data/lobster/AAPL_2012-06-21_34200000_37800000_message_50.csv"


class Scripted(Agent):
    """Sends each line so many seconds after it starts."""

    def __init__(self, *steps):
        self.steps = steps

    def start(self):
        for seconds, line in self.steps:
            self.after(f"{seconds}s", lambda line=line: self.send(line))


def replayed(path, *agents, venue="plain"):
    venue = vk.Venue.load(venue)
    simulation = Simulation(venue, apply=Checker(venue).apply)
    for agent in agents:
        simulation.add(agent, latency="1ms")
    results = simulation.replay(path)
    book = {order.id: order.open for order in venue.exchange.orders.values()}
    return [(t["buy"], t["qty"], t["price"]) for t in results.trades], book, results


@pytest.fixture
def day(write):
    """Rows of (second, type, id, size) about bids at 5.00."""

    def day(*rows):
        lines = (f"{34200 + time},{kind},{id},{size},50000,1\n" for time, kind, id, size in rows)
        return write("day.csv", "".join(lines))

    return day


def test_an_agent_waits_its_turn_and_then_takes_the_place_of_the_order_behind(day):
    path = day((0, 1, 1, 100), (2, 1, 2, 100), (3, 4, 1, 100), (4, 4, 2, 60))
    trades, book, results = replayed(path, Scripted((1, "buy A 25@5.00")))
    assert trades == [("1", 100, 5), ("A", 25, 5), ("2", 35, 5)]
    assert book == {"2": 40}  # as in history
    assert (results.counts["reproduced"], results.counts["diverted"]) == (1, 1)
    assert results.agents[0]["cash"] == -125


def test_size_that_an_agent_took_does_not_trade_again(day):
    path = day((0, 1, 1, 100), (0, 1, 2, 100), (2, 4, 1, 50), (3, 4, 1, 50), (4, 4, 2, 10))
    trades, book, _ = replayed(path, Scripted((1, "sell A 30@5.00")))
    assert trades == [("1", 30, 5), ("1", 50, 5), ("1", 20, 5), ("2", 10, 5)]
    assert book == {"2": 90}


def test_an_order_that_was_taken_whole_gives_nothing_more(day):
    path = day((0, 1, 1, 100), (2, 2, 1, 20), (3, 4, 1, 30), (4, 4, 1, 50))
    assert replayed(path, Scripted((1, "sell A 100@5.00")))[:2] == ([("1", 100, 5)], {})


def test_a_recorded_order_that_crosses_an_agent_trades_once(day):
    path = day((0, 1, 9, 1), (0, 3, 9, 1), (2, 1, 1, 100), (3, 4, 1, 100))
    assert replayed(path, Scripted((1, "sell A 40@4.99")))[:2] == (
        [("1", 40, 4.99), ("1", 60, 5)],
        {},
    )


def test_an_agent_ahead_of_an_order_that_fills_out_of_turn_is_filled(day):
    path = day((0, 1, 1, 100), (2, 1, 2, 100), (3, 4, 2, 50), (4, 4, 77, 5))
    trades, book, _ = replayed(path, Scripted((1, "buy A 10@5.00"), (3.5, "buy B 10@5.00")))
    assert trades == [("A", 10, 5), ("2", 40, 5), ("77", 5, 5)]
    assert book == {"1": 100, "2": 50, "B": 10}


def test_under_pro_rata_an_agent_shares_with_the_whole_queue(day):
    path = day((0, 1, 1, 100), (0, 1, 2, 200), (2, 4, 1, 40))
    trades, *_ = replayed(path, Scripted((1, "buy A 100@5.00")), venue=EXAMPLES / "pro-rata.toml")
    assert trades == [("A", 10, 5), ("1", 30, 5)]


def test_a_modified_order_does_not_bring_back_what_was_taken():
    venue = vk.Venue.load("plain")
    book = SharedBook(venue, venue.apply, "ES", Counter(), partial=False)
    book.add("1", vk.Side.BUY, 10, 100)
    venue.run("sell A 4@0.01")
    book.modify("1", vk.Side.BUY, 10, 200)
    assert venue.exchange.orders["1"].open == 6
    book.execute("1", vk.Side.BUY, 10, 200)
    assert not venue.exchange.orders and not book.orders


class Busy(Agent):
    """Joins, improves and takes for so long, and then leaves."""

    def __init__(self, seconds, reach):
        self.seconds, self.reach = seconds, reach

    def start(self):
        self.after(f"{self.seconds}s", self.every("200ms", self.act).stop)
        self.after(f"{self.seconds + 1}s", lambda: [self.cancel(id) for id in list(self.orders)])

    def act(self):
        [series] = self.listings
        for id in list(self.orders)[:-3]:
            self.cancel(id)
        if all(quote := self.best(series)):
            side = self.random.choice([1, -1])
            price = quote[side < 0].price + side * 100 * self.random.choice(self.reach)
            (self.buy if side > 0 else self.sell)(series, self.random.randint(1, 150), price)


def made_up(seed):
    """A price-time market's own history, which ends with every order deleted."""
    random, venue, rows = Random(seed), vk.Venue.of(), []
    venue.run("series X")
    for number in range(1, 400):
        time, live = f"{34200 + number / 10:.1f}", list(venue.exchange.orders.values())
        if live and random.random() < 0.3:
            order = random.choice(live)
            rows.append((time, 3, order.id, order.open, order.price, int(order.side)))
            venue.apply(vk.Cancel(order.id))
            continue
        side = random.choice(list(vk.Side))
        terms = side, random.randint(1, 200), 50_000 - side * 100 * random.randint(-1, 4)
        for event in venue.apply(vk.NewOrder(str(number), "X", *terms)):
            if isinstance(event, vk.Traded):
                rows.append(
                    (time, 4, event.sell if side > 0 else event.buy, event.qty, event.price, -side)
                )
            elif isinstance(event, vk.Rested):
                rows.append((time, 1, event.id, event.qty, event.price, int(side)))
    rows += [(34300, 3, o.id, o.open, o.price, int(o.side)) for o in venue.exchange.orders.values()]
    return rows


@pytest.mark.parametrize("seed", range(3))
def test_no_order_or_taker_trades_more_than_it_had_and_the_book_ends_as_history_does(write, seed):
    rows = made_up(seed)
    path = write("day.csv", "".join(",".join(map(str, row)) + "\n" for row in rows))
    _, book, results = replayed(path, Busy(25, (-1, 0, 1, 3)))
    most = {id: size for _, kind, id, size, *_ in rows if kind == 1}
    most |= {f"x{n}": row[3] for n, row in enumerate((r for r in rows if r[1] == 4), 1)}
    for trade in results.trades:
        for id in {trade["buy"], trade["sell"]} & most.keys():
            most[id] -= trade["qty"]
    assert min(most.values()) == 0 and not book
    assert results.counts["diverted"] > 5


@pytest.mark.skipif(not AAPL.exists(), reason=f"there is no {AAPL}")
def test_an_agent_that_never_trades_changes_no_real_fill(write):
    with AAPL.open() as whole:
        path = write("aapl.csv", "".join(line for line, _ in zip(whole, range(3000), strict=False)))
    alone, _, history = replayed(path)
    beside, _, results = replayed(path, Busy(60, (-2000,)))
    assert len(results.orders) > 100 and len(alone) > 100
    assert (beside, results.counts) == (alone, history.counts)


def test_replay_takes_an_agent_and_names_one_that_fails(cli, write, day):
    source = "from venuekit_tools.agents import Agent\nclass Mine(Agent):\n    def start(self):\n"
    path = day((0, 1, 1, 100), (2, 4, 1, 50))
    write("mine.py", source + "        self.buy('LOBSTER', 30, '5.01')")
    summary = json.loads(cli("replay", path, "--agent", "mine.py,latency=1ms", "--json").stdout)
    assert (summary["volume"], summary["agents"][0]["position"]) == (50, 30)
    write("bad.py", source + "        1 / 0")
    error = cli("replay", path, "--agent", "bad.py", "--seed", "4", status=1).stderr
    assert "agent Mine1 failed at 34200s, with seed 4" in error and 'bad.py", line 4' in error


class Bump(vk.Plugin):
    name = "bump"

    @vk.hook
    def gate(self, command):
        return vk.Delay(vk.duration("2s"), ()) if hasattr(command, "id") else None


class DeclaredBump(Bump):
    def settling_time(self):
        return vk.duration("2s")


def test_a_speed_bump_delays_agents_and_not_the_file(day):
    path = day(
        (0, 1, 1, 100), (1, 2, 1, 10), (2, 4, 1, 50), (4, 1, 2, 5), (4, 3, 2, 5), (5, 4, 1, 40)
    )
    simulation = Simulation(vk.Venue.load("plain", [DeclaredBump]))
    simulation.add(Scripted((1, "sell A 30@5.00")))
    trades = simulation.replay(path).trades
    assert [(t["time"] // 10**9 - 34200, t["buy"], t["qty"]) for t in trades] == [
        (2, "1", 50),
        (3, "1", 30),
        (5, "1", 10),
    ]


def test_a_delay_that_is_not_declared_is_refused(day):
    with pytest.raises(vk.InputError, match="delays the file's own commands"):
        Simulation(vk.Venue.load("plain", [Bump])).replay(day((0, 1, 1, 100)))
