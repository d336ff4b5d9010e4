"""The live page's server, over plain HTTP: its guards, its limits and what it tells."""

import socket
import sys
from contextlib import ExitStack, suppress

import pytest

from fix_client import TIMEOUT
from serve_support import BUY, C100, SELL, flags, order, room_for
from venuekit_tools.serve.fix.session.tags import Tag
from web_support import LivePage

pytest.importorskip("aiohttp")
pytest_plugins = ["serve_fixtures"]

ROUTES = [("GET", "/"), ("GET", "/state"), ("GET", "/series"), ("POST", "/command"), ("GET", "/x")]


def connect(page, stack):
    return stack.enter_context(socket.create_connection(("127.0.0.1", page.port), TIMEOUT))


def test_every_route_needs_the_token_and_our_own_host_and_origin(serve):
    page = LivePage(serve("--web", "0"))
    assert page.server.lines[0].startswith("listening on")
    for headers in [
        {"Authorization": None},
        {"Authorization": f"Bearer {page.token[:-1]}"},
        {"Authorization": "Bearer é"},
        {"Host": f"rebound.example:{page.port}"},
        {"Host": f"localhost:{page.port}.rebound.example"},
        {"Origin": "http://other.example"},
        {"Origin": "null"},
        {"Origin": f"http://127.0.0.1:{page.port + 1}"},
        {"Origin": "http://other.example", "Connection": "Upgrade", "Upgrade": "websocket"},
    ]:
        for method, path in ROUTES:
            response = page.request(method, path, "halt" if method == "POST" else None, **headers)
            assert response.status == 403, (path, headers)
            assert page.token not in response.text
    assert page.get("/state")["book"]["state"] == "open"

    ours = {"Host": f"localhost:{page.port}", "Origin": f"http://localhost:{page.port}"}
    response = page.request("GET", f"/?token={page.token}", Authorization=None, **ours)
    assert (response.status, response.headers["Referrer-Policy"]) == (200, "no-referrer")
    policy = response.headers["Content-Security-Policy"]
    assert policy.startswith("default-src 'none'") and "unsafe" not in policy

    with ExitStack() as stack:
        malformed = connect(page, stack)
        malformed.sendall(f"GET /?token={page.token} NONSENSE\r\n\r\n".encode())
        assert b" 400 " in malformed.recv(100)
    assert page.server.stop() == 0
    assert sum(page.token in line for line in page.server.lines) == 1


def test_it_tells_of_orders_clients_messages_and_commands(serve):
    page = LivePage(serve("--web", "0", env={"VENUEKIT_PASSWORD_A": "opensesame"}))
    assert page.server.connect("NOBODY").logon() is None
    trader = page.server.connect("A", version="FIX.4.2")
    trader.logon("opensesame")
    assert page.operate("away BOX 10@1.00 x 10@1.10") == {"events": []}
    page.operate("sell R 30@1.20 show=10")
    trader.ask(order("1", BUY, 5, "1.10", {Tag.ROUTING_INST: "B"}))
    trader.ask(order("2", SELL, 5, "1.11", {Tag.SYMBOL: "XYZ"}))

    state = page.get("/state")
    assert [
        (level["price"], each["id"], each["qty"], each["marks"], each.get("note"))
        for level in state["book"]["levels"]
        for each in level["bids"] + level["offers"]
    ] == [
        ("1.20", "R", 30, ["sell", "hidden"], "shows 10"),
        ("1.10", "BOX", 10, ["away"], None),
        ("1.05", "A:1", 5, ["buy", "repriced"], "limit 1.10"),
        ("1.00", "BOX", 10, ["away"], None),
    ]
    assert page.get("/state", series=C100)["book"]["levels"] == []
    assert state["clients"][0] == {
        "name": "A",
        "logged_on": True,
        "why": "",
        "version": "FIX.4.2",
        "orders": 1,
        "next_in": trader.next_out,
        "next_out": trader.next_in,
    }
    assert [row["comp_id"] for row in page.rows("refusals")] == ["NOBODY"]
    assert page.rows("events")[-1]["events"][0]["why"].startswith("BOOK-5: The price is off")
    last = page.rows("messages")[-1]
    assert (last["name"], last["refusal"]) == ("ExecutionReport", True)
    assert [150, "ExecType", "8", "rejected"] in last["fields"]
    assert page.rows("all_messages")[-1]["name"] == "Heartbeat"
    assert "opensesame" not in str(page.rows("all_messages"))

    page.operate("sell S 2@1.05")
    assert [(t["qty"], t["price"], t["buy"], t["sell"]) for t in page.rows("trades")] == [
        (2, "1.05", "A:1", "S")
    ]
    for line in "", "# a comment", "halt\nopen", "hlat", b"\xff\x00":
        assert list(page.operate(line)) == ["error"]
    assert page.request("POST", "/command", "x" * 10_001).status == 413
    assert page.request("GET", "/state?events=x").status == 400
    assert page.rows("events", 10**30) == []
    assert page.server.stop() == 0


def test_stalled_browsers_hold_up_neither_trading_nor_the_operator_nor_a_stop(serve):
    from venuekit_tools.serve.web.listener import MOST_CONNECTIONS

    page = LivePage(serve("--web", "0"))
    head = f"HTTP/1.1\r\nHost: localhost:{page.port}\r\nAuthorization: Bearer {page.token}\r\n"
    with ExitStack() as stack:
        idle = [connect(page, stack) for _ in range(MOST_CONNECTIONS + 1)]
        with suppress(ConnectionResetError):
            assert idle[0].recv(1) == b""
        connect(page, stack).sendall(f"GET / {head}\r\n".encode() * 500)  # and reads nothing
        connect(page, stack).sendall(f"POST /command {head}Content-Length: 9\r\n\r\nhalt".encode())
        assert page.server.logged_on("A").ask(order("1", BUY, 5, "1.00"))[0].get(39) == "0"
        assert page.get("/state")["book"]["state"] == "open"
        assert page.server.stop() == 0


def test_a_command_that_cannot_be_stored_gets_no_answer(serve):
    page, answered = LivePage(serve("--web", "0", before=room_for(300_000))), 0
    with pytest.raises(ConnectionError):
        while answered < 1000:
            page.operate(f"buy B{answered} 1@1.00")
            answered += 1
    assert page.server.finished() != 0
    again = LivePage(serve("--web", "0"))
    assert again.token != page.token
    assert again.operate(f"cancel B{answered - 1}")["events"][0]["text"].startswith("cancelled")
    assert again.operate(f"cancel B{answered}")["events"][0]["text"].startswith("rejected")


def test_a_port_in_use_or_a_missing_extra_is_a_clear_error(cli, write, monkeypatch):
    write("setup.vk", "venue edgx\nseries XYZ\n")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        output = cli(*flags("--web", str(port)), status=2).output
    assert f"cannot serve the live page on 127.0.0.1:{port}" in output
    assert "listening" not in output
    monkeypatch.setitem(sys.modules, "aiohttp", None)
    assert "pip install 'venuekit[web]'" in cli(*flags("--web", "0"), status=1).output
