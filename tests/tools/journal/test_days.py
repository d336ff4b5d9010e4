"""Checkpoints, archives, exports and the move from format 1."""

import os
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import venuekit as vk
from paths import FIXTURES
from serve_support import BUY, SELL, Desk, flags, order, pick, room_for, status
from venuekit_tools.journal import store
from venuekit_tools.journal.export import export
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import OrdStatus

pytest_plugins = ["serve_fixtures"]

SEEN = []


class Spy(vk.Plugin):
    name = "spy"

    @vk.hook
    def arrive(self, order):
        SEEN.append(order.id)
        if order.open == 13:
            raise KeyError("unlucky")


class Forgetful(vk.Plugin):
    """It has state, and no way to save it."""

    name = "forgetful"

    def __init__(self):
        self.seen = 0

    @vk.hook
    def arrive(self):
        self.seen += 1


def trade_for(desk, days):
    for day in range(days):
        desk.ask("A", order(f"gtc{day}", BUY, 1, "0.50", {Tag.INSTRUCTIONS: "tif=gtc"}))
        desk.ask("A", order(f"a{day}", SELL, 2, "1.00"))
        desk.ask("B", order(f"b{day}", BUY, 1, "1.00"))
        desk.operate("close")
        desk.wait("24h")
        desk.operate("open")
    desk.inboxes.clear()


def test_a_restart_and_a_rebuild_run_only_the_current_day_again(open_desk):
    trade_for(desk := open_desk(plugins=[Spy]), 3)
    desk.ask("A", order("today", BUY, 1, "0.50"))
    SEEN.clear()
    desk.restart()
    desk.ask("A", order("fails", BUY, 13, "0.50"))
    assert SEEN == ["A:today", "A:fails", "A:today"]
    assert pick(desk.ask("A", status("a0")), Tag.ORD_STATUS, Tag.CUM_QTY) == [
        (OrdStatus.EXPIRED, "1")
    ]
    assert pick(desk.ask("B", status("a0")), Tag.TEXT) == ["unknown-order"]
    assert desk.operate("sell X 1@0.50")[1] == 'traded XYZ 1@0.50 buy="A:gtc0" sell=X'


def test_a_plugin_that_cannot_save_its_state_still_restarts_exactly(open_desk):
    trade_for(desk := open_desk(plugins=[Forgetful]), 2)
    [warning] = desk.warnings
    assert "the state of forgetful, which has no save_state hook" in warning
    desk.restart()
    assert desk.journalled.venue.plugin(Forgetful).seen == 6


@pytest.fixture
def days(serve):
    trade_for(desk := Desk("venue.db"), 3)
    desk.ask("A", order("today", BUY, 1, "0.50"))
    desk.stop()


def sql(statement, path="venue.db"):
    with closing(sqlite3.connect(path, isolation_level=None)) as db:
        return db.execute(statement).fetchall()


def test_an_edit_far_behind_the_checkpoint_is_refused_until_it_is_put_back(days, cli, monkeypatch):
    monkeypatch.setattr(store, "_CHECKED_BEHIND", 0)
    sql("UPDATE entries SET command = replace(command, '0.50', '0.51') WHERE command LIKE '%gtc0%'")
    assert "does not match its digest" in cli(*flags(), status=2).stderr
    assert "does not match its digest" in cli("export", "venue.db", status=2).stderr
    sql("UPDATE entries SET command = replace(command, '0.51', '0.50')")
    Desk("venue.db").stop()


def test_archives_lose_nothing(days, cli):
    whole = cli("export", "venue.db").stdout
    os.mkdir("old")
    cli("archive", "venue.db", "old/first.db", "--keep-days", "2")
    cli("archive", "venue.db", "second.db")
    assert cli("export", "venue.db").stdout == whole
    parts = ["old/first.db"], ["second.db"], ["venue.db", "--recent"]
    assert [cli("export", *part).stdout.count("\nclose\n") for part in parts] == [1, 2, 0]

    os.rename("second.db", "moved.db")
    assert "second.db, and are not there" in cli("export", "venue.db", status=2).stderr
    assert cli("export", "venue.db", "--archive", "moved.db").stdout == whole
    desk = Desk("venue.db")
    assert len(desk.journalled.venue.exchange.orders) == 4
    assert "in use by another" in cli("archive", "venue.db", "third.db", status=2).stderr
    desk.stop()


def test_what_cannot_be_archived(days, cli):
    assert "needs a new file" in cli("archive", "venue.db", "setup.vk", status=2).stderr
    assert "no such journal" in cli("archive", "gone.db", "a.db", status=2).stderr
    assert (
        "no day is old" in cli("archive", "venue.db", "a.db", "--keep-days", "3", status=2).stderr
    )
    cli("archive", "venue.db", "a.db", "--all")
    assert "can only be exported" in cli(*flags("--journal", "a.db"), status=2).stderr
    assert "not an archive" in cli("export", "venue.db", "--archive", "venue.db", status=2).stderr


def test_a_paused_export_does_not_hold_up_the_log(desk):
    desk.journal.commit()
    paused = export(desk.path)
    assert [next(paused), next(paused)][1].startswith("series")
    desk.operate("buy A 1@1")
    desk.journal.commit()
    assert sql("PRAGMA wal_checkpoint(TRUNCATE)", desk.path) == [(0, 0, 0)]
    assert not any(line.startswith("buy") for line in paused)


def test_syncing_asks_for_a_full_flush(desk):
    asked = "synchronous", "fullfsync", "checkpoint_fullfsync"
    assert [desk.journal._read(f"PRAGMA {pragma}")[0][0] for pragma in asked] == [2, 1, 1]


@pytest.fixture
def format_1(serve):
    shutil.copy(FIXTURES / "version-1/edgx.db", "venue.db")
    Path("setup.vk").write_text("venue edgx\nseries LIVE\n")
    return (FIXTURES / "version-1/edgx.vk").read_text("utf-8")


def test_a_migration_that_is_cut_short_leaves_format_1_whole(format_1, serve, cli):
    before = Path("venue.db").read_bytes()
    Desk("venue.db", setup="series LIVE").journal.close()  # as if killed before its commit
    assert Path("venue.db").read_bytes() == before

    server = serve("--client", "D", before=room_for(len(before) - 4096), listening=False)
    assert server.finished() == 1 and "is the disk full?" in server.lines[-1]
    assert (sql("PRAGMA user_version"), cli("export", "venue.db").stdout) == ([(1,)], format_1)

    serve("--client", "D").kill()
    assert sql("PRAGMA user_version") == [(2,)]
    assert cli("export", "venue.db").stdout.startswith(format_1)
