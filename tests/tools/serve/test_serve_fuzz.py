"""Whatever a client puts in its fields, it is answered, and the journal still replays."""

import tempfile
from contextlib import suppress
from pathlib import Path

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from serve_support import (
    BUY,
    C100,
    C105,
    SELL,
    Desk,
    cancel,
    cross,
    order,
    quotes,
    replace,
    spread,
    status,
)
from venuekit_tools.serve.fix.session import Reject, Unsupported

MESSAGES = [
    order("1", BUY, 5, "1.00", {55: C100}),
    order("2", SELL, 3, "1.00", {55: C100, 18: "G", 47: "C", 7928: "D"}),
    order("3", SELL, 9, "0.95", {202: 100, 201: 1, 200: "201906", 205: 21, 111: 2}),
    order("4", BUY, 5, "1.10", {55: C100, 59: 6, 126: "20190621-12:00:00.150", 9303: "RS"}),
    order("5", SELL, 5, "1.00", {55: None, 9370: "A1"}),
    cancel("6", "1"),
    cancel("6", "4"),
    replace("7", "1", 9, "1.10"),
    replace("7", "8", 9, "0.10", kind="AC"),
    status("1"),
    spread("8", BUY, 2, "0.50", {9303: "RS"}),
    spread("9", BUY, 2, "-0.40", legs=((C100, SELL), (C105, BUY))),
    cross("10", "11", 5, "1.00", {9040: 2, 9044: "0.95"}),
    cross("12", "13", 5, "1.00", contra_tags=[(78, 2), (79, "I"), (80, 3), (79, "J"), (80, 2)]),
    quotes("Q", ("E", C100, "5@0.90", "5@1.05"), ("F", C105, "5@0.40", "5@0.60")),
    ("Z", [(117, "Q"), (298, 1), (295, 1), (55, C100)]),
    ("V", [(262, "1")]),
]
FIELDS = [(tag, str(value)) for _, fields in MESSAGES for tag, value in fields]
TAGS = sorted({tag for tag, _ in FIELDS} | {37, 97, 110, 461, 541, 550, 612, 9479, 9800, 9849})
AWKWARD = ["0", "-1", "Y", ".", " ", '"', "9" * 30, "\xdf" * 64, "A:1", "None", "aon", "tif=ioc"]

values = st.one_of(
    st.sampled_from(sorted({value for _, value in FIELDS})),
    st.sampled_from(AWKWARD),
    st.text(st.characters(codec="latin-1", exclude_characters="\x01"), min_size=1),
)


@st.composite
def messages(draw):
    kind, fields = draw(st.sampled_from(MESSAGES))
    fields = list(fields)
    for edit in draw(st.lists(st.sampled_from(["change", "change", "add", "drop"]), max_size=2)):
        at = draw(st.integers(0, len(fields)))
        if edit == "add" or at == len(fields):
            fields.insert(at, (draw(st.sampled_from(TAGS)), draw(values)))
        else:
            fields[at : at + 1] = [(fields[at][0], draw(values))] if edit == "change" else []
    return kind, fields


steps = st.tuples(st.sampled_from("AC"), messages(), st.sampled_from(["0ms", "0ms", "60ms"]))


def live_orders(desk):
    """The open size of each order, as its client would be told."""
    told = {}
    for id, each in desk.journalled.venue.exchange.orders.items():
        [report] = desk.ask(each.firm, status(None, {37: id}))
        assert int(report.get(151)) == each.open, report
        told[id] = [field for field in report.fields if field[0] != 17]
    return told


@settings(derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck))
@given(st.lists(steps, min_size=10, max_size=30))
def test_only_rejects_come_out(steps):
    with tempfile.TemporaryDirectory() as folder:
        desk = Desk(Path(folder, "venue.db"))
        try:
            desk.operate(f"away M - x 3@1.10 series={C100} latency=100ms")
            for client, message, pause in steps:
                with suppress(Reject, Unsupported):
                    assert desk.ask(client, message), message
                desk.wait(pause)
                desk.inboxes.clear()
            before = live_orders(desk)
            desk.restart()
            assert live_orders(desk) == before and not desk.warnings
        finally:
            desk.journal.close()
