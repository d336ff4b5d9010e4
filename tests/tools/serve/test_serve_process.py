"""`venuekit serve` as a process: its operator, its timers, TLS, signals, and the example client."""

import shutil
import signal
import ssl
import subprocess
import sys

import pytest

from paths import ROOT
from serve_support import BUY, SELL, cross, order, pick

pytest_plugins = ["serve_fixtures"]


def test_the_operator_types_commands_and_then_leaves(serve):
    server = serve()
    trader = server.logged_on("A")
    server.type(b"\n# a comment\nhlat\n\xff\xfe\nhalt series=XYZ\r\n")
    server.expect("error: <stdin>:3: unknown command 'hlat'; did you mean 'halt'")
    server.expect("error: <stdin>:4: ")
    server.expect("^  state XYZ halted$")
    assert pick(trader.ask(order("1", BUY, 5, "1.00", {59: 3})), 58)[-1] == "halted"
    server.type(b"open\nluld XYZ normal\naway M - x 5@1.00\nbbo")
    server.process.stdin.close()
    server.expect("^  bbo XYZ")
    assert pick(trader.ask(order("2", BUY, 5, "1.00")), 150, 30) == ["0 -", "F M"]
    server.process.send_signal(signal.SIGINT)
    assert pick(trader.until_closed(), 35) == ["5"]
    assert server.finished() == 0


def test_clients_of_both_versions_trade_and_a_timer_fires_unprompted(serve):
    server = serve("--comp-id", "EDGX")
    new = server.logged_on("A", target="EDGX")
    old = server.logged_on("B", target="EDGX", version="FIX.4.2")
    new.ask(order("1", BUY, 5, "1.00"))
    assert pick(old.ask(order("1", SELL, 5, "1.00")), 150) == ["0", "2"]
    assert pick(new.sync(), 150) == ["F"]
    assert pick(new.ask(order("2", 7, 5, "1.00")), 35, 371, 373) == ["3 54 5"]
    assert pick(new.ask(("V", [(262, "1")])), 35, 380) == ["j 3"]
    new.send(*cross("3", "4", 5, "1.00"))
    assert pick([new.receive() for _ in range(5)], 35, 39) == ["8 0", "8 0", "R -", "8 2", "8 2"]
    assert pick(old.sync(), 35) == ["R"]
    assert server.stop() == 0


def test_the_example_client_can_be_run_again(serve):
    server = serve("--setup", str(ROOT / "examples/setup.vk"), "--client", "FIRM1")
    command = [sys.executable, ROOT / "examples/fix_client.py", str(server.port)]
    for _ in range(2):
        printed = subprocess.run(command, capture_output=True, text=True, timeout=60, check=True)
        assert "|150=0|" in printed.stdout and "|35=5|" in printed.stdout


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
    assert pick(trader.ask(order("1", BUY, 5, "1.00")), 150) == ["0"]
