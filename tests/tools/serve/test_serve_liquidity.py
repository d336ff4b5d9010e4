"""`serve --liquidity` and `--demo`."""

import re
import signal
import time
import urllib.request
from collections import Counter

import pytest

import venuekit as vk
from serve_support import BUY, SELL, Served, order
from venuekit_tools.agents.live import LiveSimulation
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import ExecType
from venuekit_tools.serve.liquidity.house import _listings
from venuekit_tools.simulation.reacting import Reacting

pytest_plugins = ["serve_fixtures"]


def until_filled(trader, make):
    """The agents may take a moment to quote."""
    for attempt in range(100):
        reports = trader.ask(make(f"O{attempt}"))
        if fills := [each for each in reports if each.get(Tag.EXEC_TYPE) == ExecType.TRADE]:
            return fills
        time.sleep(0.05)
    pytest.fail("nobody traded")


def test_agents_trade_with_a_client_and_their_commands_replay(serve, cli, write):
    server = serve("--liquidity")
    immediate = {Tag.TIME_IN_FORCE: "3"}
    [fill] = until_filled(server.logged_on("A"), lambda id: order(id, BUY, 1, "1.50", immediate))
    assert 0.5 < float(fill.get(Tag.LAST_PX)) <= 1.5
    server.kill()
    server = serve("--liquidity")
    until_filled(server.logged_on("B"), lambda id: order(id, SELL, 1, "0.50", immediate))
    assert server.stop() == 0
    script = cli("export", "venue.db").stdout
    assert re.search(r"^bulk house\.MM", script, re.M) and "duplicate-id" not in script
    assert "1 passed" in cli("conform", write("day.vk", script)).stdout


def test_agents_begin_again_after_a_long_wait_and_trade_a_new_series(serve):
    server = serve("--liquidity")
    trader, immediate = server.logged_on("A"), {Tag.TIME_IN_FORCE: "3"}
    until_filled(trader, lambda id: order(id, BUY, 1, "1.50", immediate))
    server.type("wait 8760h")  # which would take them half an hour to live through
    server.expect("^wait")
    until_filled(trader, lambda id: order(f"later-{id}", BUY, 1, "1.50", immediate))
    server.type("series NEW close=5.00")
    server.expect("^series")
    terms = immediate | {Tag.SYMBOL: "NEW"}
    [fill] = until_filled(trader, lambda id: order(f"new-{id}", BUY, 1, "6.00", terms))
    assert 4 < float(fill.get(Tag.LAST_PX)) <= 6


def test_a_client_may_not_have_an_agents_name(serve):
    server = serve("--liquidity", "--client=house.MM1", listening=False)
    server.expect("is kept for the agents")
    assert server.finished() == 2


def test_they_answer_an_outsiders_auction_keep_quiet_in_a_halt_and_follow_a_new_venue():
    venue, sent = vk.Venue.load("edgx-full"), Counter()
    venue.run("series XYZ close=2.00")

    def apply(command):
        sent[type(command).__name__] += 1
        sent["responses"] += "auction" in getattr(command, "instructions", ())
        events = venue.apply(command)
        simulation.overhear(command, events)
        return events

    def run(seconds):
        sent.clear()
        simulation.act_until(simulation.now + int(seconds * 10**9))

    simulation = LiveSimulation(venue, 0, apply)
    Reacting(simulation, list(_listings(venue)), None, gap="1000s", prefix="house.")
    run(1)
    offer = vk.format_price(
        venue.plugins["linkage"].national(venue.exchange.find(None), vk.Side.SELL)
    )
    apply(vk.Wait(simulation.now - venue.exchange.now))
    apply(venue.language.parse(f"aim A buy 50@{offer} contra=I capacity=customer"))
    run(0.2)
    assert sent["responses"]
    state, venue = venue.save(), venue.fresh()
    venue.restore(state)
    simulation.move_to(venue)
    run(5)
    assert sent["Bulk"] and 1.5 < venue.exchange.find(None).sides[1].top / 10_000 < 2.5
    apply(vk.SetState(vk.State.HALTED))
    run(1)
    run(30)
    assert not +sent


def test_the_demo_needs_no_file_or_flag(tmp_path):
    server = Served(
        ["serve", "--demo", "--port", "0", "--web", "0"], tmp_path, {"TMPDIR": str(tmp_path)}, None
    )
    try:
        server.port = int(server.expect(r"^SocketConnectPort=(\d+)")[1])
        symbol = server.expect(r"(XYZ\d+C00100000)")[1]
        terms = {Tag.SYMBOL: symbol, Tag.TIME_IN_FORCE: "3"}
        until_filled(server.logged_on("FIRM1"), lambda id: order(id, BUY, 1, "4.00", terms))
        assert f"listening on 127.0.0.1:{server.port}" in server.lines
        [page] = re.findall(r"http://127\.0\.0\.1:\S+", "\n".join(server.lines))
        opener = urllib.request.build_opener(
            urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor()
        )
        assert opener.open(page).status == 200
        server.process.send_signal(signal.SIGHUP)  # as when its terminal is closed
        assert server.finished() == 0
    finally:
        server.close()
    assert not list(tmp_path.iterdir())
