"""The trading day, on a clock that the test sets."""

import asyncio
import json
import re
import subprocess
import sys
import threading
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

import venuekit as vk
from fix_client import TIMEOUT, timestamp
from paths import SUPPORT
from serve_support import BUY, C100, SELL, SETUP, Trader, order, pick, spread, status
from venuekit_tools.serve.day.schedule import read_schedule
from venuekit_tools.serve.day.trading import TradingDay
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import MsgType, OrdStatus, TimeInForce
from venuekit_tools.serve.site import open_site

pytest_plugins = ["serve_fixtures"]

NEW_YORK = "America/New_York"
HOURS = read_schedule("09:30-16:00", NEW_YORK, "mon-fri")  # which resets at 00:45


def june(day, clock):
    """The 17th was a Monday."""
    local = datetime.fromisoformat(f"2019-06-{day}T{clock}")
    return local.replace(tzinfo=ZoneInfo(NEW_YORK)).timestamp()


def utc(text):
    return datetime.fromisoformat(f"{text}Z").timestamp()


class Running:
    def __init__(self, now):
        self.now, self.ready, self.traders = now, threading.Event(), []

    def run(self, path):
        venue = vk.Venue.load("edgx")
        setup = [venue.language.parse(line) for line in SETUP.splitlines()]
        with open_site(path, venue.fresh, setup, "VENUE", dict.fromkeys("AB")) as self.site:
            self.day = TradingDay(self.site, HOURS, lambda: self.now)
            asyncio.run(self._serve())

    async def _serve(self):
        self.loop, site = asyncio.get_running_loop(), self.site
        self.port = await site.acceptor.start(site.server, "127.0.0.1", 0)
        site.gateway.open(site.acceptor)
        async with self.day.running():
            self.ready.set()
            await site.acceptor.wait()

    def do(self, action):
        done = threading.Event()
        self.loop.call_soon_threadsafe(self.site.server.do, action)
        self.loop.call_soon_threadsafe(self.site.acceptor.after_commit, done.set)
        assert done.wait(TIMEOUT)

    def at(self, day, clock):
        self.now = june(day, clock)
        self.do(self.day.catch_up)

    def operate(self, line):
        self.do(lambda: self.site.gateway.operate(line))

    def states(self):
        books = self.site.journalled.venue.exchange.books
        return books["XYZ"].state.value, books[C100].state.value

    def connect(self, name="A", **options):
        self.traders.append(Trader(self.port, name, **options))
        return self.traders[-1]

    def logged_on(self, name="A", **options):
        trader = self.connect(name, **options)
        assert trader.logon().type == MsgType.LOGON
        return trader


@pytest.fixture
def up(tmp_path):
    @contextmanager
    def up(day, clock):
        server = Running(june(day, clock))
        thread = threading.Thread(target=server.run, args=(str(tmp_path / "day.db"),), daemon=True)
        thread.start()
        assert server.ready.wait(TIMEOUT)
        try:
            yield server
        finally:
            for trader in server.traders:
                trader.close()
            server.loop.call_soon_threadsafe(server.site.acceptor.stop)
            thread.join(TIMEOUT)

    return up


def test_a_day_with_a_client_that_stays_connected(up):
    with up(17, "08:00") as server:
        assert server.states() == ("closed", "closed")
        server.at(17, "09:30")
        trader = server.logged_on()
        trader.ask(order("day", BUY, 5, "1.00"))
        trader.ask(order("gtc", BUY, 5, "1.00", {Tag.TIME_IN_FORCE: TimeInForce.GOOD_TILL_CANCEL}))
        server.at(17, "15:59:59")
        assert trader.sync() == []
        server.at(17, "16:00")
        assert pick(trader.sync(), Tag.CL_ORD_ID, Tag.TEXT) == [("day", "expired")]
        server.at(18, "00:45")
        assert "End of day" in trader.receive().get(Tag.TEXT)
        assert trader.logout() == []
        trader = server.connect()
        assert trader.logon().get(Tag.MSG_SEQ_NUM) == "1"
        assert pick(trader.ask(status("gtc")), Tag.ORD_STATUS) == [OrdStatus.NEW]
    with up(18, "10:00") as server:  # the reset is not done again
        assert server.states() == ("open", "open")
        assert server.connect(next_out=4).logon().get(Tag.MSG_SEQ_NUM) == "4"


@pytest.mark.parametrize(("day", "state"), [(18, "open"), (21, "open"), (22, "closed")])
def test_a_server_that_was_down_catches_up(up, day, state):
    with up(17, "10:00") as server:
        trader = server.logged_on()
        trader.ask(order("1", BUY, 5, "1.00"))
        trader.logout()
        server.logged_on("B").ask(order("1", SELL, 2, "1.00"))
    with up(day, "10:00") as server:
        assert server.states() == (state, state)
        trader = server.connect()
        assert trader.logon().get(Tag.MSG_SEQ_NUM) == "1"
        assert pick(trader.ask(status("1")), Tag.CUM_QTY, Tag.LEAVES_QTY) == [("2", "0")]


def test_the_operator_is_not_overruled(up):
    with up(17, "10:00") as server:
        server.logged_on().ask(order("1", BUY, 5, "1.00"))
        server.operate("halt series=XYZ")
        server.operate(f"close series={C100}")
    with up(17, "11:00") as server:
        assert server.states() == ("halted", "closed")
        server.at(18, "09:30")
        assert server.states() == ("halted", "open")
        assert pick(server.logged_on().ask(status("1")), Tag.LEAVES_QTY) == ["0"]
        server.at(18, "16:00")
        server.operate("open")
    with up(18, "17:00") as server:
        assert server.states() == ("open", "open")
        server.at(19, "16:00")
    with up(19, "15:59") as server:  # the clock has been set back
        assert server.states() == ("closed", "closed")


def test_a_strategy_trades_again_only_when_its_halted_leg_does(up):
    with up(17, "10:00") as server:
        server.logged_on().ask(spread("1", BUY, 1, "1.00"))
        server.operate(f"halt series={C100}")
        server.at(18, "10:00")
        server.traders[0].logout()
        server.logged_on().ask(spread("2", BUY, 1, "1.00"))
        seller = server.logged_on("B")
        assert not any(pick(seller.ask(spread("3", SELL, 1, "1.00")), Tag.LAST_QTY))
        server.operate(f"open series={C100}")
        books = server.site.journalled.venue.exchange.books.values()
        assert {book.state for book in books} == {vk.State.OPEN}


def test_a_client_whose_own_day_turns_first_is_reset_once(up):
    with up(17, "10:00") as server:
        server.logged_on().logout()
        assert "too low" in server.connect().logon().get(Tag.TEXT)
        server.at(17, "20:00")  # midnight in UTC
        trader = server.logged_on()
        server.at(18, "00:45")
        assert trader.sync() == []


def test_a_client_that_missed_the_reset_cannot_repeat_yesterdays_order(up):
    with up(17, "10:00") as server:
        server.at(18, "10:00")
        trader = server.logged_on(next_out=2)
        assert trader.receive().type == MsgType.RESEND_REQUEST
        resent = [(Tag.POSS_DUP_FLAG, "Y"), (Tag.ORIG_SENDING_TIME, "20190617-14:00:00")]
        kind, fields = order("1", BUY, 5, "1.00")
        trader.send(kind, resent + fields, number=1)
        assert pick(trader.sync(), Tag.MSG_TYPE, Tag.REF_TAG_ID) == [(MsgType.REJECT, "122")]


def test_quickfix_logs_on_on_its_second_day_and_gets_no_old_fill(up, tmp_path):
    pytest.importorskip("quickfix", reason="quickfix-py is not installed")

    def trade(name):
        hours = timestamp(-3600)[9:17], timestamp(3600)[9:17]
        command = [sys.executable, SUPPORT / "quickfix_daily.py", str(server.port), *hours, name]
        printed = subprocess.run(command, cwd=tmp_path, stdout=subprocess.PIPE, timeout=90).stdout
        return [(report["11"], report["34"]) for report in json.loads(printed)]

    with up(17, "10:00") as server:
        assert trade("monday") == [("monday", "2")]
        assert len(server.logged_on("B").ask(order("1", SELL, 1, "1.00"))) == 2
        # QuickFIX resets when its store dates from before its latest StartTime.
        [began] = (tmp_path / "store").glob("*.session")
        began.write_text(timestamp(-86_400)[:17])
        server.at(18, "10:00")
        assert trade("tuesday") == [("tuesday", "2")]


def test_the_flags_close_the_venue_unprompted(serve):
    now = datetime.now(UTC)
    hours = f"{now - timedelta(hours=1):%H:%M}-{now + timedelta(seconds=4):%H:%M:%S}"
    trader = serve("--schedule", hours).logged_on("A")
    reports = trader.ask(order("1", BUY, 5, "1.00"))
    if reports[-1].get(Tag.TEXT) is None:  # on a slow machine it has closed already
        reports.append(trader.receive())
    assert reports[-1].get(Tag.TEXT) in ("expired", "closed")


@pytest.mark.parametrize(
    ("hours", "now", "is_open", "change"),
    [
        ("09:30-16:00", "2019-03-08T14:00", False, "2019-03-08T14:30"),
        ("09:30-16:00", "2019-03-11T13:00", False, "2019-03-11T13:30"),  # summer time
        ("20:00-04:00", "2019-03-10T06:00", True, "2019-03-10T08:00"),  # a night of 7 hours
        ("20:00-04:00", "2019-11-03T06:00", True, "2019-11-03T09:00"),  # and of 9
        ("02:30-05:00", "2019-03-10T07:00", False, "2019-03-10T07:30"),  # there is no 02:30
        ("00:00-01:30", "2019-11-03T06:15", False, "2019-11-03T17:45"),  # 01:15 for a second time
        ("17:00-17:00", "2019-06-17T21:00", True, "2019-06-18T21:00"),
    ],
)
def test_daylight_saving_and_overnight_sessions(hours, now, is_open, change):
    schedule = read_schedule(hours, NEW_YORK)
    assert (schedule.is_open(utc(now)), schedule.next_change(utc(now))) == (is_open, utc(change))


def test_an_overnight_session_belongs_to_the_day_on_which_it_opens():
    schedule = read_schedule("20:00-04:00", NEW_YORK, "Sun-thu")
    nights = [schedule.is_open(june(day, "01:00")) for day in range(16, 23)]
    assert nights == [False, True, True, True, True, True, False]


@pytest.mark.parametrize(
    ("arguments", "problem"),
    [
        (["9:30"], "--schedule: '9:30' is not OPEN-CLOSE"),
        (["09:30-25:00"], "--schedule: '25:00' is not a time"),
        (["09:30-16:00", "America"], "--time-zone: 'America' is not"),
        (["09:30-16:00", "../x"], "--time-zone: '../x' is not"),
        (["09:30-16:00", None, "mon-"], "--trading-days: '' is not"),
        (["09:30-16:00", None, None, "noon"], "--reset-time: 'noon' is not"),
    ],
)
def test_a_bad_schedule(arguments, problem):
    with pytest.raises(vk.InputError, match=re.escape(problem)):
        read_schedule(*arguments)
