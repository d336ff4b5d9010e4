"""`venuekit serve` as a process: its operator, its timers, TLS, signals, and the example client."""

import shutil
import signal
import ssl
import subprocess
import sys

import pytest

from fix_client import OtherMsgType, OtherTag
from paths import ROOT
from serve_support import BUY, SELL, cross, order, pick
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import (
    BusinessRejectReason,
    ExecType,
    MsgType,
    OrdStatus,
    Reason,
    TimeInForce,
)

pytest_plugins = ["serve_fixtures"]


def test_the_operator_types_commands_and_then_leaves(serve):
    server = serve()
    trader = server.logged_on("A")
    server.type(b"\n# a comment\nhlat\n\xff\xfe\nhalt series=XYZ\r\n")
    server.expect("error: <stdin>:3: unknown command 'hlat'; did you mean 'halt'")
    server.expect("error: <stdin>:4: ")
    server.expect("^  state XYZ halted$")
    tags = {Tag.TIME_IN_FORCE: TimeInForce.IMMEDIATE_OR_CANCEL}
    answer = trader.ask(order("1", BUY, 5, "1.00", tags))
    assert pick(answer, Tag.TEXT)[-1] == "halted"
    server.type(b"open\nluld XYZ normal\naway M - x 5@1.00\nbbo")
    server.process.stdin.close()
    server.expect("^  bbo XYZ")
    assert pick(trader.ask(order("2", BUY, 5, "1.00")), Tag.EXEC_TYPE, Tag.LAST_MKT) == [
        (ExecType.NEW, None),
        (ExecType.TRADE, "M"),
    ]
    server.process.send_signal(signal.SIGINT)
    assert pick(trader.until_closed(), Tag.MSG_TYPE) == [MsgType.LOGOUT]
    assert server.finished() == 0


def test_clients_of_both_versions_trade_and_a_timer_fires_unprompted(serve):
    server = serve("--comp-id", "EDGX")
    new = server.logged_on("A", target="EDGX")
    old = server.logged_on("B", target="EDGX", version="FIX.4.2")
    new.ask(order("1", BUY, 5, "1.00"))
    assert pick(old.ask(order("1", SELL, 5, "1.00")), Tag.EXEC_TYPE) == [
        ExecType.NEW,
        ExecType.FILL,
    ]
    assert pick(new.sync(), Tag.EXEC_TYPE) == [ExecType.TRADE]
    answer = new.ask(order("2", "?", 5, "1.00"))
    assert pick(answer, Tag.MSG_TYPE, Tag.REF_TAG_ID, Tag.SESSION_REJECT_REASON) == [
        (MsgType.REJECT, str(Tag.SIDE), str(Reason.WRONG_VALUE))
    ]
    answer = new.ask((OtherMsgType.TRADE_CAPTURE_REPORT, [(OtherTag.TRADE_REPORT_ID, "1")]))
    assert pick(answer, Tag.MSG_TYPE, Tag.BUSINESS_REJECT_REASON) == [
        (MsgType.BUSINESS_MESSAGE_REJECT, BusinessRejectReason.UNSUPPORTED_MESSAGE_TYPE)
    ]
    new.send(*cross("3", "4", 5, "1.00"))
    assert pick([new.receive() for _ in range(5)], Tag.MSG_TYPE, Tag.ORD_STATUS) == [
        (MsgType.EXECUTION_REPORT, OrdStatus.NEW),
        (MsgType.EXECUTION_REPORT, OrdStatus.NEW),
        (MsgType.QUOTE_REQUEST, None),
        (MsgType.EXECUTION_REPORT, OrdStatus.FILLED),
        (MsgType.EXECUTION_REPORT, OrdStatus.FILLED),
    ]
    assert pick(old.sync(), Tag.MSG_TYPE) == [MsgType.QUOTE_REQUEST]
    assert server.stop() == 0


def test_the_example_client_can_be_run_again(serve):
    server = serve("--setup", str(ROOT / "examples/setup.vk"), "--client", "FIRM1")
    command = [sys.executable, ROOT / "examples/fix_client.py", str(server.port)]
    for _ in range(2):
        printed = subprocess.run(command, capture_output=True, text=True, timeout=60, check=True)
        assert f"|{Tag.EXEC_TYPE}={ExecType.NEW}|" in printed.stdout
        assert f"|{Tag.MSG_TYPE}={MsgType.LOGOUT}|" in printed.stdout


def test_a_port_that_is_taken(serve):
    second = serve("--journal", "other.db", "--port", str(serve().port), listening=False)
    assert second.finished() == 2 and "cannot listen on 127.0.0.1" in second.lines[0]


@pytest.mark.skipif(not shutil.which("openssl"), reason="openssl makes the certificate")
def test_tls(serve):
    make = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=venue"
    make += " -addext subjectAltName=IP:127.0.0.1 -keyout key.pem -out cert.pem"
    subprocess.run(make.split(), check=True, capture_output=True)
    server = serve("--tls-cert", "cert.pem", "--tls-key", "key.pem")
    assert server.connect("B").logon() is None
    trader = server.logged_on("A", ssl=ssl.create_default_context(cafile="cert.pem"))
    assert pick(trader.ask(order("1", BUY, 5, "1.00")), Tag.EXEC_TYPE) == [ExecType.NEW]
