"""Work is in proportion to what changes. It is counted in function calls, and never timed."""

import sys

import pytest

import venuekit as vk


def calls(venue, line):
    command, count = venue.language.read(line.split()), 0

    def tally(frame, event, argument):
        nonlocal count
        count += event in ("call", "c_call")

    sys.setprofile(tally)
    try:
        events = venue.apply(command)
    finally:
        sys.setprofile(None)
    return count, [vk.to_text(event) for event in events]


def deep(size, plugins=()):
    venue = vk.Venue.load("edgx", plugins)
    venue.run("series XYZ\naway BOX 9@0.01 x 9@50.00\nbuy A 1@60 book-only adjust=multiple")
    for number in range(size):
        cents = f"{1 + number // 100}.{number % 100:02}"
        venue.run(f"buy P{number} 1@{cents}\nbuy H{number} 9@{cents} aon reroute=aggressive")
        venue.run(f"sell S{number} 1@1{cents.zfill(5)}")
    return venue


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("away BOX 9@0.01 x 9@51.00", ["repriced A 50.99"]),
        ("away BOX 9@0.02 x 5@50.00", []),
        ("cancel P7", ["cancelled P7 1 requested"]),
    ],
)
def test_cost_does_not_grow_with_the_book(line, expected):
    (small, few), (large, many) = calls(deep(30), line), calls(deep(900), line)
    assert few == many == expected
    assert large < 1.3 * small


@pytest.mark.parametrize("state", ["normal", "straddle"])
def test_a_trade_costs_no_more_for_the_stops_that_it_does_not_elect(state):
    """In a Straddle State the market orders wait on, although the trade reaches their price."""

    def waiting(size):
        venue = vk.Venue.load("edgx", ["stop"], {"stop": {"quotes-elect": True}})
        venue.run("series XYZ\nsell S 9@1.00\nbuy A 1@1.00 stop=1.00")
        stop = "1.01" if state == "normal" else "1.00"
        for number in range(size):
            venue.run(f"buy B{number} 1@market stop={stop}\nsell C{number} 1@0.50 stop=0.99")
        venue.run(f"luld XYZ {state}")
        return venue

    (small, few), (large, many) = (calls(waiting(size), "buy X 1@1.00") for size in (30, 900))
    assert few == many
    assert few[2:] == ["elected A", "traded XYZ 1@1.00 buy=A sell=S"]
    assert large < 1.3 * small


def test_a_mass_cancel_costs_only_the_firms_own_orders():
    def cost(size):
        venue = deep(size, ["mass-cancel"])
        for number in range(size):  # finished orders cost nothing either
            venue.run(f"buy G{number} 1@0.02 firm=F\ncancel G{number}")
        venue.run("buy F1 1@0.50 firm=F\nbuy F2 1@0.60 firm=F")
        return calls(venue, "mass-cancel F")

    (small, few), (large, many) = cost(10), cost(300)
    assert few == many == ["cancelled F1 1 mass-cancelled", "cancelled F2 1 mass-cancelled"]
    assert large < 1.3 * small


def test_a_risk_limit_does_not_look_back_over_its_window():
    def cost(trades):
        venue = vk.Venue.of("risk-monitor")
        venue.run("series XYZ\nrisk-limit F trades=999 window=1h\nsell S 999@1 firm=F")
        venue.run("buy B 1@1\nwait 1ms\n" * trades)
        return calls(venue, "buy B 1@1")

    assert cost(10) == cost(300)
