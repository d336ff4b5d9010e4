"""A journal opens under rules that would not give its events again."""

import os
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import venuekit as vk
from changed_rules import upgrade
from paths import EXAMPLES, FIXTURES
from serve_support import BUY, C100, SELL, Desk, cancel, cross, order, pick, quotes, spread, status
from venuekit_conformance import Checker
from venuekit_conformance.exploring.generator import CommandGenerator
from venuekit_tools.journal.export import export
from venuekit_tools.journal.history import History, restored
from venuekit_tools.journal.records import Entry
from venuekit_tools.journal.recovery import lines
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import ExecType, MsgType, OrdStatus

pytest_plugins = ["serve_fixtures"]

STORED = ["version-1/edgx", "version-1/nyse-american", "version-2/edgx"]
SESSIONS = int(os.environ.get("VENUEKIT_SAVE_SESSIONS", "8"))


def opened(tmp_path, name, edit=None):
    """A desk on a copy of a stored journal, at the time when its server stopped."""
    path = shutil.copy(FIXTURES / f"{name}.db", tmp_path)
    with closing(sqlite3.connect(path, isolation_level=None)) as db:
        [(zero,)] = db.execute("SELECT value FROM facts WHERE name = 'zero'")
        if edit is not None:
            db.execute(edit)
    return Desk(path, Path(name).name, setup="series LIVE", now=zero)


def live(name, side, qty, price):
    return order(name, side, qty, price, {Tag.SYMBOL: "LIVE"})


@pytest.mark.parametrize("upgraded", [False, True])
@pytest.mark.parametrize("name", STORED)
def test_a_stored_journal_trades_on_in_its_old_priority(tmp_path, monkeypatch, name, upgraded):
    """Each has the same orders in LIVE. The README beside the journals lists them."""
    if upgraded:
        upgrade(monkeypatch)
    desk = opened(tmp_path, name)
    assert not upgraded or any("rebuilt from what it stored" in line for line in desk.warnings)
    assert desk.take("C") == desk.take("D") == []
    for _ in range(2):
        assert desk.operate("book series=LIVE") == [
            'book LIVE buy "C:1" 10@1.00, buy "D:1" 6@1.00 shown=2, buy "C:2" 5@1.00 shown=0, '
            'buy "C:3" 4@0.95, sell "C:4" 4@1.20'
        ]
        desk.restart()
    assert desk.journalled.venue.appointed("D", "LIVE")
    assert pick(desk.ask("C", status("5")), Tag.CUM_QTY, Tag.LEAVES_QTY) == [("2", "4")]
    assert pick(desk.ask("D", status("2")), Tag.ORD_STATUS) == [OrdStatus.FILLED]
    events = desk.operate("sell X 21@1.00 series=LIVE") + desk.operate("buy Y 3@1.10 series=LIVE")
    assert [event for event in events if event.startswith("traded")] == [
        'traded LIVE 10@1.00 buy="C:1" sell=X',
        'traded LIVE 2@1.00 buy="D:1" sell=X',
        'traded LIVE 4@1.00 buy="D:1" sell=X',
        'traded LIVE 5@1.00 buy="C:2" sell=X',
        "traded LIVE 2@1.10 buy=Y market=BOX",  # one of the three had been taken
    ]
    assert ("noted X" in events) == upgraded
    assert desk.operate("buy Z 13@0.50 series=LIVE")[0].startswith(
        "rejected" if upgraded else "acc"
    )
    assert 'cancelled "C:3" 4 expired' in desk.operate("wait 876000h")
    desk.stop()
    history = "".join(f"{line}\n" for line in export(desk.path))
    assert history.startswith((FIXTURES / f"{name}.vk").read_text("utf-8"))


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ('rested "C:1" 10@', 'rested "C:1" 11@', "C:1 has 10 open, not 11"),
        ('rested "C:3" 4@0.95', 'rested "C:3" 4@0.90', "C:3 was told that its price is 0.95"),
        ('rested "C:3" 4@0.95', 'rested "C:3" 4@0.96', "beyond the limit of C:3"),
        ('1@1.10 buy="D:3"', '1@1.05 buy="D:3"', "D:3 was told of a fill that no entry has"),
        ('sell="C:4"', 'sell="C:9"', "C:9 trades while it is not live"),
        ('accepted "C:2"', "", "neither accepted nor rejected"),
        ('rested "C:2" 5', 'rested "C:2" five', "cannot be read"),
    ],
)
def test_an_edit_to_format_1_is_not_taken_for_a_change_of_rule(tmp_path, old, new, said):
    edit = f"UPDATE entries SET events = replace(events, '{old}', '{new}')"
    with pytest.raises(vk.InputError, match=f"damaged, or has been edited: .*{said}"):
        opened(tmp_path, "version-1/edgx", edit)


def test_what_cannot_be_carried_is_cancelled_and_its_owner_told_once(desk, monkeypatch):
    desk.operate("away BOX - x 5@3.00 latency=1s")
    desk.ask("A", order("away", BUY, 5, "3.00"))
    desk.ask("A", cancel("late", "away"))
    desk.ask("B", cross("1", "2", 5, "1.00"))
    desk.inboxes.clear()
    upgrade(monkeypatch)
    desk.restart(vk.Venue.load("edgx"))
    assert pick(desk.take("A"), Tag.MSG_TYPE, Tag.CL_ORD_ID, Tag.TEXT) == [
        (MsgType.EXECUTION_REPORT, "away", "not-carried"),
        (MsgType.ORDER_CANCEL_REJECT, "late", "not-carried"),
    ]
    assert pick(desk.take("B"), Tag.EXEC_TYPE, Tag.TEXT) == [(ExecType.CANCELED, "not-carried")] * 2
    assert "live orders kept: 0; cancelled: 3" in desk.warnings
    desk.warnings.clear()
    desk.restart()
    desk.wait("2s")
    assert (desk.warnings, dict(desk.inboxes)) == ([], {})


def test_quotes_spreads_and_adjusted_orders_go_on_working(desk, monkeypatch):
    desk.operate("away BOX - x 5@1.10")
    desk.operate("buy PA 5@1.50 book-only")
    desk.ask("A", quotes("Q", ("E", C100, "5@2.00", "5@2.20")))
    desk.ask("A", spread("S", SELL, 2, "1.00"))
    desk.wait("1s")
    upgrade(monkeypatch)
    desk.restart(vk.Venue.load("edgx"))
    assert desk.operate("away BOX - x 5@2.00") == ["repriced PA 1.10"]  # as far as it locked
    desk.inboxes.clear()
    desk.ask("B", spread("T", BUY, 2, "1.00"))
    desk.wait("1s")
    assert pick(desk.take("A"), Tag.CL_ORD_ID, Tag.ORD_STATUS)[-1] == ("S", OrdStatus.FILLED)
    desk.ask("A", quotes("Q", ("F", C100, "3@2.00", None)))
    assert desk.operate(f"book series={C100}") == [f"book {C100} buy A.{C100}.bid 3@2.00"]


def test_a_collared_order_goes_on_stepping(open_desk, monkeypatch):
    desk = open_desk(venue="nyse-american")
    desk.operate("away BOX 1@0.25 x 9@2.00")
    assert desk.operate("buy A 5@market")[-1] == "rested A 5@0.50"
    upgrade(monkeypatch)
    desk.restart(vk.Venue.load("nyse-american"))
    assert desk.operate("wait 1s") == ["repriced A 0.75"]


def test_a_change_of_venue_needs_the_flag(desk):
    desk.ask("A", order("1", BUY, 5, "1.00", {Tag.INSTRUCTIONS: "aon"}))
    desk.ask("A", order("2", BUY, 5, "0.95"))
    with pytest.raises(vk.InputError, match=r"the venue differs.*give --change-venue"):
        desk.restart(vk.Venue.load("plain"))
    desk.journal.close()
    desk._open(change_venue=True)
    assert pick(desk.take("A"), Tag.CL_ORD_ID, Tag.TEXT) == [("1", "not-carried")]
    desk.restart()
    assert desk.operate("book") == ['book XYZ buy "A:2" 5@0.95']
    desk.journal.commit()
    script = list(export(desk.path))
    assert "aon" in script[0] and "wait 0s  # rebuilt as: plugins time-in-force" in script


class Counting(vk.Plugin):
    name = "counting"
    seen = 0

    @vk.hook
    def arrive(self):
        self.seen += 1

    @vk.hook
    def save_state(self):
        return self.seen

    @vk.hook
    def restore_state(self, state):
        self.seen = state

    @vk.hook
    def recall(self, event):
        self.seen += isinstance(event, vk.Accepted)


def test_a_plugin_carries_its_state_and_catches_up_from_events(open_desk, monkeypatch):
    desk = open_desk(plugins=[Counting])
    desk.operate("buy A 1@1")
    desk.journalled.checkpoint()
    desk.operate("buy B 1@1")
    upgrade(monkeypatch)
    desk.restart(vk.Venue.load("edgx", [Counting]))
    assert desk.journalled.venue.plugin(Counting).seen == 2


def test_a_plugin_that_cannot_catch_up_is_named(open_desk, monkeypatch):
    monkeypatch.delattr(Counting, "recall")
    desk = open_desk(plugins=[Counting])
    desk.operate("buy A 1@1")
    upgrade(monkeypatch)
    desk.restart(vk.Venue.load("edgx", [Counting]))
    assert [line.split(",")[0] for line in desk.warnings if "recall" in line] == [
        "counting has no recall hook"
    ]


def test_a_plugin_that_cannot_read_its_old_state_starts_afresh(open_desk, monkeypatch):
    desk = open_desk(plugins=[Counting])
    desk.operate("buy A 1@1")
    desk.journalled.checkpoint()

    class Newer(Counting):
        @vk.hook
        def restore_state(self, state):
            self.seen = state["seen"]

        @vk.hook
        def save_state(self):
            return {"seen": self.seen}

    desk.restart(vk.Venue.load("edgx", [Newer]))
    assert desk.warnings[0].startswith("counting starts afresh")
    assert desk.operate("book") == ["book XYZ buy A 1@1.00"]


def test_an_order_that_rested_at_the_opening_is_still_resting_in_a_halt():
    venue = vk.Venue.load("edgx")
    history = History(venue.fresh, venue.save(), print, suspicious=True)
    for number, text in enumerate(["series XYZ", "halt", "buy A 1@1.00", "open", "halt"], 1):
        history.follow(Entry(number, text, lines(venue.apply(venue.language.parse(text))), None))
    twin, cancels = restored(venue.fresh, history.state(), print)
    assert twin.exchange.orders["A"].resting and not cancels


def standing(venue):
    """What an upgrade must keep."""
    state = venue.save()
    keys = "id", "series", "side", "open", "filled", "limit", "firm", "capacity", "price", "display"
    orders = [
        [order.get(key) for key in (*keys, "shown", "held_by", "instructions")]
        for order in sorted(state["orders"], key=lambda order: order["stamp"])
        if "price" in order or order["held_by"] == "opening"
    ]
    books = [{**book, "watched_by": None} for book in state["books"]]
    quotes = [
        [*side[:2], [q[:3] for q in side[2]]] for side in state["plugins"]["linkage"]["quotes"]
    ]
    return orders, books, quotes, state["appointed"], state["plugins"]["luld"], state["now"]


@pytest.mark.parametrize(
    "name", ["edgx", "nyse-american", EXAMPLES / "venues/bzx-sliding.toml"], ids=str
)
def test_the_stored_events_alone_give_back_the_venue(name):
    """With no stored terms, as in format 1. The venue that comes of it must then be sound."""
    for seed in range(SESSIONS):
        venue = vk.Venue.load(name)
        generator = CommandGenerator(venue, seed)
        history = History(venue.fresh, venue.save(), print, suspicious=True)
        setup = generator.setup()
        for number in range(1, 151):
            command = setup.pop(0) if setup else generator.command()
            text = venue.language.write(command)
            history.follow(Entry(number, text, lines(venue.apply(command)), None))
        twin, _ = restored(venue.fresh, history.state(), print)
        assert standing(twin) == standing(venue), seed
        checker = Checker(twin)
        for _ in range(50):
            venue.apply(command := generator.command())
            checker.apply(command)
