"""No client can see, change or act as another, and passwords stay where they were put."""

from pathlib import Path

import pytest

from serve_stranger import Stranger
from serve_support import (
    BUY,
    C100,
    SELL,
    cancel,
    cancel_quotes,
    cross,
    flags,
    order,
    pick,
    quotes,
    replace,
    status,
)
from venuekit_tools.serve.fix.session import Acceptor, Reject
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import ExecType, MsgType

pytest_plugins = ["serve_fixtures"]


def test_anothers_order_is_just_like_one_that_does_not_exist(desk):
    def probe():
        messages = [cancel_quotes("Q")]
        for name in "1", "A:1", "A.XYZ.bid":
            for tags in None, {Tag.ORDER_ID: name}:
                messages += cancel("c", name, tags), replace("r", name, 1, "1", tags)
                messages += (status(name, tags),)
        answers = [answer for message in messages for answer in desk.ask("B", message)]
        return [[field for field in answer.fields if field[0] != Tag.EXEC_ID] for answer in answers]

    before = probe()
    desk.ask("A", order("1", BUY, 5, "1.00"))
    desk.ask("A", quotes("Q", ("E", "XYZ", "1@1.00", None)))
    assert probe() == before
    assert desk.take("A") == [] and len(desk.journalled.venue.exchange.orders) == 2


def test_notices_and_fills_name_no_other_party(desk):
    desk.ask("FIRST", cross("secret-1", "secret-2", 5, "1.00"))
    seen = desk.ask("B", order("1", SELL, 5, "0.95", {Tag.SYMBOL: C100, Tag.AUCTION_ID: "A1"}))
    desk.wait("100ms")
    seen += desk.take("B")
    assert pick(seen, Tag.MSG_TYPE, Tag.EXEC_TYPE) == [
        (MsgType.QUOTE_REQUEST, None),
        (MsgType.EXECUTION_REPORT, ExecType.NEW),
        (MsgType.EXECUTION_REPORT, ExecType.TRADE),
    ]
    assert "FIRST" not in str(seen) and "secret" not in str(seen)


def test_an_auction_cannot_be_named_by_its_orders_id(desk):
    desk.ask("A", cross("1", "2", 5, "1.00"))
    desk.take("B")
    for message in (
        order("1", SELL, 5, "0.95", {Tag.SYMBOL: C100, Tag.AUCTION_ID: "A:1"}),
        order("1", SELL, 5, "0.95", {Tag.SYMBOL: C100, Tag.INSTRUCTIONS: "auction=A:1"}),
        quotes("Q", ("E", C100, None, "5@0.95"), tags={Tag.INSTRUCTIONS: "auction=A:1"}),
    ):
        assert set(pick(desk.ask("B", message), Tag.TEXT)) == {"unknown-auction"}


def test_a_client_cannot_say_that_it_is_another_firm(desk):
    for message in (
        order("1", BUY, 5, "1.00", {Tag.INSTRUCTIONS: "firm=C"}),
        order("1", BUY, 5, "1.00", {Tag.INSTRUCTIONS: f"series={C100}"}),
        quotes("Q", ("E", "XYZ", "1@1.00", None), tags={Tag.INSTRUCTIONS: "firm=C"}),
        cross("1", "2", 5, "1.00", {Tag.INSTRUCTIONS: "contra-firm=C"}),
        cross("1", "2", 5, "1.00", {Tag.INSTRUCTIONS: "contra=C:1"}),
    ):
        with pytest.raises(Reject):
            desk.ask("B", message)
    tags = {Tag.ON_BEHALF_OF_COMP_ID: "C", Tag.SENDER_SUB_ID: "C", Tag.ACCOUNT: "C"}
    desk.ask("B", order('1" firm=C #', BUY, 5, "1.00", tags))
    assert [each.firm for each in desk.journalled.venue.exchange.orders.values()] == ["B"]


def test_a_strangers_instruction_reaches_only_the_clients_own_orders(open_desk):
    desk = open_desk(plugins=[Stranger])
    desk.ask("A", order("1", BUY, 5, "1.00"))
    desk.ask("B", order("2", BUY, 5, "1.00", {Tag.INSTRUCTIONS: "oust=A:1"}))
    answer = desk.ask("A", order("2", BUY, 5, "1.00", {Tag.INSTRUCTIONS: "oust=1"}))
    assert pick(answer, Tag.CL_ORD_ID, Tag.EXEC_TYPE, Tag.TEXT) == [
        ("2", ExecType.NEW, None),
        ("1", ExecType.CANCELED, "ousted"),
    ]


def test_passwords_are_checked_and_never_kept(serve):
    Path("passwords").write_text("# ours\nA = hush=a\nB=hush-b\n")
    server = serve("--passwords", "passwords", env={"VENUEKIT_PASSWORD_C": "hush-c"})
    for name, password in ("A", None), ("A", "hush-b"), ("D", "hush-c"):
        answer = server.connect(name).logon(password)
        assert answer is None or answer.type == MsgType.LOGOUT
    for name, password, version in ("A", "hush=a", "FIX.4.4"), ("C", "hush-c", "FIX.4.2"):
        trader = server.connect(name, version=version)
        assert trader.logon(password).type == MsgType.LOGON
        answer = trader.ask(order("1", BUY, 1, "1.00", {Tag.PASSWORD: password}))
        assert pick(answer, Tag.EXEC_TYPE) == [ExecType.NEW]
    server.kill()
    assert not any(b"hush" in file.read_bytes() for file in Path().glob("venue.db*"))
    assert "hush" not in str(server.lines)


@pytest.fixture
def refusal(serve, cli, monkeypatch):
    """What `serve` says to these flags. Were it to accept them, it still could not listen."""
    monkeypatch.setattr(Acceptor, "start", lambda *_: pytest.fail("it was about to listen"))
    return lambda *more: cli(*flags(*more), status=2).stderr


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "", "192.0.2.1", "venue.invalid"])
def test_beyond_loopback_every_client_needs_a_password(refusal, monkeypatch, host):
    monkeypatch.setenv("VENUEKIT_PASSWORD_A", "hush")
    assert "the client B needs a password" in refusal("--host", host)
    assert not Path("venue.db").exists()


@pytest.mark.parametrize("text", ["hush", "A=hush\nA=hush", "A=hush\nB=hush", "hush="])
def test_a_bad_password_file_is_not_quoted(refusal, text):
    Path("passwords").write_text(text)
    said = refusal("--passwords", "passwords")
    assert "passwords" in said and "hush" not in said


def test_other_flags_that_are_refused(refusal):
    assert "is no CompID" in refusal("--client", "A:1")
    assert "--tls-key needs --tls-cert" in refusal("--tls-key", "key.pem")
    assert "cannot be used" in refusal("--tls-cert", "setup.vk")
