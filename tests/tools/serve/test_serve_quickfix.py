"""Another FIX engine trades with the venue, and finds all that it sends valid."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from fix_client import frame, timestamp
from paths import SUPPORT
from serve_support import (
    BUY,
    C100,
    C105,
    SELL,
    SETUP,
    cancel,
    cross,
    order,
    pick,
    quotes,
    replace,
    spread,
    status,
)

pytest_plugins = ["serve_fixtures"]

qf = pytest.importorskip("quickfix", reason="quickfix-py is not installed")

DICTIONARIES = Path(sys.prefix, "share/quickfix")
MARKET = f"bulk M {C100} 50@2.00 x 50@2.20, {C105} 50@1.00 x 50@1.20 post-only\n"


def test_quickfix_trades_an_aon_an_auction_and_a_spread(serve):
    Path("setup.vk").write_text(f"venue edgx\nset aim.period=1s\n{SETUP}{MARKET}")
    firm = SUPPORT / "quickfix_firm.py"
    command = [sys.executable, firm, str(serve().port), DICTIONARIES / "FIX44.xml"]
    seen = json.loads(subprocess.run(command, stdout=subprocess.PIPE, timeout=120).stdout)
    assert seen["rejects"] == []
    fills = [each for each in seen["received"] if each.get("150") == "F" and each.get("442") != "2"]
    assert sorted(" ".join(each[tag] for tag in ("56", "11", "32", "31")) for each in fills) == [
        "A agency 4 2.05",
        "A agency 6 2.10",
        "A aon 10 1.00",
        "A contra 6 2.10",
        "A spread 3 1.00",
        "B enough 10 1.00",
        "B response 4 2.05",
        "B spread 3 1.00",
    ]


TOUR = [
    order("1", BUY, 5, "1.00", {7928: "D"}),
    order("1", BUY, 5, "1.00"),
    order("2", SELL, 1, "1.00", {7928: "D"}),
    replace("3", "1", 6, "1.00"),
    order("4", SELL, 2, None, {40: 1}),
    status("3"),
    status("9"),
    cancel("5", "3"),
    cancel("6", "5"),
    cancel("6", "9"),
    order("7", BUY, 1, "1.00", {55: "ABC"}),
    order("7", BUY, 1, "1.00", {202: 100, 201: 0, 541: "20190621"}),
    "away M - x 3@1.10 latency=1h",
    order("8", BUY, 5, "1.20", {9303: "B"}),
    order("10", BUY, 5, "1.10"),
    order("11", BUY, 5, "1.10"),
    cancel("12", "10"),
    cancel("13", "10"),
    replace("14", "11", 6, "1.00"),
    status("11"),
    quotes("Q", ("E", "XYZ", "1@0.50", None), ("F", "ABC", "1@1", None)),
    quotes("Q", ("E", "XYZ", "1@0.50", None), tags={7928: "D"}),
    ("Z", [(117, "Q"), (298, 1), (295, 1), (55, "XYZ")]),
    ("Z", [(117, "Q"), (298, 4)]),
    cross("15", "16", 5, "2.10"),
    spread("17", BUY, 2, "1.20", {9303: "RS"}),
    "wait 1h",
    "close",
    order("18", BUY, 1, "1.00"),
    order("19", 7, 1, "1.00"),
    ("AB", [(555, 2), (600, C100)]),
    ("V", [(262, "1")]),
    ("2", {7: 1, 16: 0}),
]


@pytest.mark.parametrize(
    ("version", "exec_types"), [("FIX.4.4", "04568CDEFI"), ("FIX.4.2", "0124568CDE")]
)
def test_every_kind_of_message_is_valid(serve, version, exec_types):
    Path("setup.vk").write_text(f"venue edgx\n{SETUP}{MARKET}")
    server = serve()
    trader = server.connect("A", version=version)
    sent = [trader.logon(), *trader.ask(order("0", BUY, 1, "0.05", {59: 6, 126: timestamp(600)}))]
    for step in TOUR:
        if isinstance(step, str):
            server.type(step)
            server.expect(f"^{step}$")
        else:
            sent += trader.ask(step)
    trader.send("1", {112: "T"})
    trader.send("0", number=trader.next_out + 1)
    sent += [trader.receive(), trader.receive(), *trader.logout()]
    assert set(pick(sent, 35)) == set("A02345j89bR")
    assert set(pick(sent, 150)) == {"-", *exec_types}

    dictionary = qf.DataDictionary(str(DICTIONARIES / f"{version.replace('.', '')}.xml"))

    def fault(fields):
        standard = [field for field in fields[2:] if field[0] < 5000]
        try:
            dictionary.validate(qf.Message(frame(version, standard).decode(), dictionary, True))
        except qf.FIXException as error:
            return f"{error!r} in {fields}"

    assert [found for message in sent if (found := fault(message.fields))] == []
    for wrong in (103, "77"), (117, "Q"):  # the validator is awake
        assert fault([*sent[1].fields, wrong])
    assert fault([field for field in sent[1].fields if field[0] != 14])
