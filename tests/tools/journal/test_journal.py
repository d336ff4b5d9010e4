"""A restart carries on from the journal, or says why it cannot."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from serve_support import (
    BUY,
    C100,
    SELL,
    SETUP,
    Desk,
    cancel,
    cross,
    flags,
    order,
    pick,
    quotes,
    room_for,
    spread,
    status,
)
from venuekit_tools.serve.fix.session import Acceptor
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import ExecType, MsgType, OrdStatus

pytest_plugins = ["serve_fixtures"]


def test_a_restart_keeps_books_and_numbers_and_resends_what_was_missed(serve):
    server = serve()
    maker = server.logged_on("A")
    maker.ask(order("1", SELL, 5, "1.00"))
    maker.logout()
    missed = maker.next_in
    server.logged_on("B").ask(order("1", BUY, 2, "1.00"))
    server.kill()

    server = serve()
    maker.connect(server.port)
    assert pick([maker.logon()], Tag.MSG_TYPE, Tag.MSG_SEQ_NUM) == [
        (MsgType.LOGON, str(missed + 1))
    ]
    resent = maker.ask((MsgType.RESEND_REQUEST, {Tag.BEGIN_SEQ_NO: missed, Tag.END_SEQ_NO: 0}))
    assert pick(resent, Tag.MSG_TYPE, Tag.POSS_DUP_FLAG, Tag.EXEC_TYPE, Tag.LAST_QTY) == [
        (MsgType.EXECUTION_REPORT, "Y", ExecType.TRADE, "2"),
        (MsgType.SEQUENCE_RESET, "Y", None, None),
    ]
    assert pick(maker.ask(cancel("2", "1")), Tag.EXEC_TYPE, Tag.CUM_QTY) == [
        (ExecType.CANCELED, "2")
    ]


def test_a_timer_that_fell_due_while_it_was_down_fires_at_the_start(serve):
    desk = Desk("venue.db")  # whose clock is years behind the server's
    desk.ask("A", cross("1", "2", 5, "1.00"))
    desk.stop()
    trader = serve().logged_on("A")
    resent = trader.ask((MsgType.RESEND_REQUEST, {Tag.BEGIN_SEQ_NO: 1, Tag.END_SEQ_NO: 0}))
    assert pick(resent, Tag.MSG_TYPE, Tag.CL_ORD_ID, Tag.ORD_STATUS) == [
        (MsgType.EXECUTION_REPORT, "1", OrdStatus.FILLED),
        (MsgType.EXECUTION_REPORT, "2", OrdStatus.FILLED),
        (MsgType.SEQUENCE_RESET, None, None),
    ]


def test_the_clock_never_goes_back(desk):
    desk.wait("1h")
    desk.operate("wait 1h")
    desk.now -= 10**12
    desk.restart()
    desk.ask("A", cross("1", "2", 5, "1.00"))
    desk.wait("100ms")
    assert pick(desk.take("A"), Tag.ORD_STATUS) == [OrdStatus.FILLED, OrdStatus.FILLED]


def test_an_export_conforms_and_can_be_taken_while_serving(serve, cli):
    server = serve()
    trader = server.logged_on("A")
    for message in (
        quotes("Q", ("E", C100, "5@2.00", "5@2.20"), ("F", "no such", "1@1", None)),
        order('odd "id" #\xe9\x85\n', SELL, 2, "2.00", {Tag.SYMBOL: C100}),
        cross("1", "2", 5, "2.10"),
        spread("3", BUY, 1, "-0.50"),
        order("4", BUY, 1, "1.01"),
    ):
        assert MsgType.REJECT not in pick(trader.ask(message), Tag.MSG_TYPE)
    Path("export.vk").write_text(script := cli("export", "venue.db").stdout, encoding="utf-8")
    assert "  traded " in script and "\nwait " in script
    cli("conform", "export.vk")

    second = serve(listening=False)
    assert second.finished() == 2 and "in use by another server" in second.lines[0]
    assert pick(trader.ask(status("3")), Tag.ORD_STATUS)[-1] == OrdStatus.NEW


def sql(statement):
    with closing(sqlite3.connect("venue.db", isolation_level=None)) as db:
        db.execute(statement)


@pytest.fixture
def refusal(serve, cli, monkeypatch):
    """What `serve` says as it refuses a journal, which it must leave as it was."""
    monkeypatch.setattr(Acceptor, "start", lambda *_: pytest.fail("it was about to listen"))

    def refusal(*more):
        before = Path("venue.db").read_bytes()
        said = cli(*flags(*more), status=2).stderr
        assert Path("venue.db").read_bytes() == before
        return said

    return refusal


@pytest.fixture
def stored(serve):
    desk = Desk("venue.db")
    desk.ask("D", order("1", BUY, 5, "1.00"))
    desk.stop()


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ("UPDATE entries SET events = replace(events, '5@', '6@')", "entry 6 (buy "),
        ("UPDATE entries SET command = 'dance' WHERE number = 2", "entry 2 (dance) does not"),
        ("UPDATE entries SET digest = NULL, request = NULL", "do not match their digest"),
        ("DELETE FROM entries WHERE number = 3", "entry 3 is missing"),
        ("DELETE FROM entries WHERE number = 6", "entry 6 is missing"),
        ("INSERT INTO entries VALUES (7, 'halt', '', NULL, NULL, NULL)", "entries after its last"),
        ("INSERT INTO checkpoint VALUES (6, x'00', x'00')", "checkpoint does not match"),
        ("DELETE FROM facts WHERE name = 'zero'", "its clock is missing"),
        ("DROP TABLE checkpoint", "no such table"),
        (
            "UPDATE facts SET value = '99.0' WHERE name = 'release'",
            "by venuekit 99.0, which is newer",
        ),
        ("PRAGMA user_version = 1", "format number has been changed"),
        ("PRAGMA user_version = 3", "in format 3, and this venuekit reads up to 2"),
        ("SELECT 1", "D has live orders, so it must be a --client"),
    ],
)
def test_a_journal_that_cannot_be_carried_on(stored, refusal, change, said):
    sql(change)
    assert said in refusal()


def test_another_venue_or_set_up(stored, refusal):
    assert "the venue differs" in refusal("--venue", "plain")
    Path("setup.vk").write_text(f"venue edgx\nset aim.period=50ms\n{SETUP}")
    assert "the venue differs" in refusal()
    Path("setup.vk").write_text(f"venue edgx\n{SETUP}series ABC\n")
    assert "the set-up script differs" in refusal()


@pytest.mark.parametrize("content", [b"x", b"series XYZ\n" * 99, b"SQLite format 3\0" * 99, None])
def test_a_file_that_is_no_journal(refusal, cli, content):
    if content is None:
        sql("CREATE TABLE theirs (x)")
    else:
        Path("venue.db").write_bytes(content)
    assert "not a venuekit journal" in refusal()
    assert "not a venuekit journal" in cli("export", "venue.db", status=2).stderr
    assert [file.name for file in Path().glob("venue.db*")] == ["venue.db"]


def test_a_journal_that_is_cut_short(stored, refusal, cli):
    Path("venue.db").write_bytes(Path("venue.db").read_bytes()[:6000])
    assert "malformed" in refusal()
    assert "malformed" in cli("export", "venue.db", status=2).stderr


def test_a_path_that_cannot_be_a_journal(serve, cli):
    for path in ".", "nowhere/venue.db":
        assert "cannot be used" in cli(*flags("--journal", path), status=2).stderr
    cli("export", "venue.db", status=2)
    assert not Path("venue.db").exists()


def test_a_set_up_that_is_rejected_can_be_corrected(serve, cli):
    Path("setup.vk").write_text(f"venue edgx\n{SETUP}series XYZ\n")
    assert "was rejected: duplicate-series" in cli(*flags(), status=2).stderr
    Desk("venue.db").journal.close()


def test_a_full_disk_stops_it_with_nothing_acknowledged_that_was_not_stored(serve):
    server = serve(before=room_for(300_000))
    trader, acknowledged = server.logged_on("A"), []
    for name in range(1000):
        trader.send(*order(name, BUY, 1, "1.00"))
        if (answer := trader.receive()) is None:
            break
        acknowledged.append(answer.get(Tag.CL_ORD_ID))
    assert server.finished() == 1 and "is the disk full?" in server.lines[-1]
    assert acknowledged

    trader = serve().connect("A")
    trader.logon(reset=True)
    assert {trader.ask(status(name))[0].get(Tag.ORD_STATUS) for name in acknowledged} == {
        OrdStatus.NEW
    }


def test_a_disk_that_is_full_from_the_start(serve):
    server = serve(before=room_for(1000), listening=False)
    assert server.finished() == 1 and "is the disk full?" in server.lines[-1]
