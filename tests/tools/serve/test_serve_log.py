"""The log on standard error, and how the example client reports a refusal."""

import os
import re
import socket
import subprocess
import sys

import pytest

from paths import ROOT
from serve_support import BUY, SETUP, Trader, cancel, flags, order, pick
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import ExecType
from venuekit_tools.serve.log.spool import Spool

pytest_plugins = ["serve_fixtures"]


def test_the_log_has_each_refusal_and_no_password_or_forgery(serve):
    server = serve("--log-messages", env={"VENUEKIT_PASSWORD_A": "s3cret"})
    assert server.connect("A").logon("s3cret?") is None
    assert server.connect('Z"\n\x1b[2J').logon() is None
    trader = server.connect("A")
    trader.logon("s3cret")
    trader.ask(order("1", BUY, 5, "1.01"))
    trader.ask(order("2", BUY, "x", "1.00", {Tag.TEXT: "\r\nlogon \x9b|"}))
    trader.ask(cancel("3", "none"))
    trader.ask(("B", {148: "news"}))
    trader.ask(("3", {Tag.REF_SEQ_NUM: 2, Tag.TEXT: "no"}))
    trader.logout()
    assert server.stop() == 0
    lines = [line for line in server.lines if not line.startswith("listening")]
    assert all(re.fullmatch(r"\d{4}-[\d-]+T[\d:.]+Z [ -~]+", line) for line in lines)
    assert "s3cret" not in "".join(lines)
    assert any(r"|58=\x0d\x0alogon \x9b\x7c|" in line for line in lines)
    events = [line.split(" ", 1)[1] for line in lines if line.split()[1] not in ("in", "out")]
    starts = [
        'logon-refused "A" the password for A is wrong',
        r'logon-refused "Z\x22\x0a\x1b[2J" the SenderCompID is unknown',
        'logon "A"',
        'order-rejected "A" ClOrdID="1" Text="bad-',
        'session-rejected "A" RefSeqNum="4" RefMsgType="D" RefTagID="38"',
        'cancel-rejected "A" ClOrdID="3" OrigClOrdID="none" Text="unknown-order"',
        'business-rejected "A" RefSeqNum="8" RefMsgType="B"',
        'rejected-by "A" RefSeqNum="2" Text="no"',
        'logout "A" it logged out',
    ]
    assert [event[: len(start)] for event, start in zip(events, starts, strict=True)] == starts


@pytest.mark.parametrize("closed", [False, True])
def test_an_unread_or_closed_log_does_not_stall_trading(tmp_path, closed):
    (tmp_path / "setup.vk").write_text(f"venue edgx\n{SETUP}")
    command = [sys.executable, "-m", "venuekit", *flags("--log-messages")]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(command, cwd=tmp_path, **pipes) as process:
        try:
            port = int(process.stdout.readline().rpartition(b":")[2])
            if closed:
                process.stderr.close()
            with Trader(port, "A") as trader:
                trader.logon()
                for number in range(300):  # several times what a pipe holds
                    trader.ask(order(number, BUY, 1, "1.00", {Tag.TEXT: "x" * 400}))
                process.stdin.write(b"nonsense\nbbo series=XYZ\n")
                process.stdin.flush()
                answer = trader.ask(order("last", BUY, 1, "1.00"))
                assert pick(answer, Tag.EXEC_TYPE) == [ExecType.NEW]
                assert process.stdout.readline() == b"bbo series=XYZ\n"
            process.terminate()
            assert process.wait(30) == 0
        finally:
            process.kill()


def test_lines_that_do_not_fit_are_counted():
    reading, writing = os.pipe()
    with open(reading) as source:
        with open(writing, "w") as target:
            spool = Spool(target, most=8)
            for word in "one", "two", "three", "four":
                print(word, file=spool)
            spool.start()
            spool.close()
        assert source.read() == "one\ntwo\nlog lines dropped, as they were not read in time: 2\n"


def test_the_example_client_reports_refusals(serve):
    def run(*arguments):
        command = [sys.executable, ROOT / "examples/fix_client.py", *map(str, arguments)]
        done = subprocess.run(command, capture_output=True, text=True, timeout=60)
        assert done.returncode == 1
        return done.stderr

    server = serve()
    assert "the logon as NOBODY was refused" in run(server.port, "NOBODY")
    assert "unknown-series" in run(server.port, "A", "ABC")
    server.type("close")
    server.expect("state XYZ closed")
    assert run(server.port, "A") == "error: the order was refused: closed\n"
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        assert "no answer from a server" in run(deaf.getsockname()[1])


def test_a_drop_copy_of_a_rejection_is_not_logged_as_another(serve):
    server = serve("--drop-copy=RISK")
    server.logged_on("A").ask(order("1", BUY, 1, "1.003"))
    assert server.stop() == 0
    assert [line.split()[2] for line in server.lines if "order-rejected" in line] == ['"A"']
