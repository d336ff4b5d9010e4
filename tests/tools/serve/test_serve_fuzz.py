"""Whatever a client puts in its fields, it is answered, and the journal still replays."""

import tempfile
from contextlib import suppress
from pathlib import Path

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from fix_client import AutoMatch, Capacity, OtherMsgType, OtherTag, PreventMatch, RoutingInst
from serve_support import (
    BUY,
    C100,
    C105,
    SELL,
    Desk,
    cancel,
    cancel_quotes,
    cross,
    order,
    quotes,
    replace,
    spread,
    status,
)
from venuekit_tools.serve.fix.session import Reject, Unsupported
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import ExecInst, MsgType, PutOrCall, TimeInForce

MESSAGES = [
    order("1", BUY, 5, "1.00", {Tag.SYMBOL: C100}),
    order(
        "2",
        SELL,
        3,
        "1.00",
        {
            Tag.SYMBOL: C100,
            Tag.EXEC_INST: ExecInst.ALL_OR_NONE,
            Tag.CAPACITY: Capacity.CUSTOMER,
            Tag.PREVENT_MATCH: PreventMatch.DECREMENT,
        },
    ),
    order(
        "3",
        SELL,
        9,
        "0.95",
        {
            Tag.STRIKE_PRICE: 100,
            Tag.PUT_OR_CALL: PutOrCall.CALL,
            Tag.MATURITY_MONTH_YEAR: "201906",
            Tag.MATURITY_DAY: 21,
            Tag.MAX_FLOOR: 2,
        },
    ),
    order(
        "4",
        BUY,
        5,
        "1.10",
        {
            Tag.SYMBOL: C100,
            Tag.TIME_IN_FORCE: TimeInForce.GOOD_TILL_DATE,
            Tag.EXPIRE_TIME: "20190621-12:00:00.150",
            Tag.ROUTING_INST: RoutingInst.EXPOSE,
        },
    ),
    order("5", SELL, 5, "1.00", {Tag.SYMBOL: None, Tag.AUCTION_ID: "A1"}),
    cancel("6", "1"),
    cancel("6", "4"),
    replace("7", "1", 9, "1.10"),
    replace("7", "8", 9, "0.10", kind=MsgType.MULTILEG_ORDER_CANCEL_REPLACE),
    status("1"),
    spread("8", BUY, 2, "0.50", {Tag.ROUTING_INST: RoutingInst.EXPOSE}),
    spread("9", BUY, 2, "-0.40", legs=((C100, SELL), (C105, BUY))),
    cross(
        "10", "11", 5, "1.00", {Tag.AUTO_MATCH: AutoMatch.TO_A_LIMIT, Tag.AUTO_MATCH_PRICE: "0.95"}
    ),
    cross(
        "12",
        "13",
        5,
        "1.00",
        contra_tags=[
            (Tag.NO_ALLOCS, 2),
            (Tag.ALLOC_ACCOUNT, "I"),
            (Tag.ALLOC_QTY, 3),
            (Tag.ALLOC_ACCOUNT, "J"),
            (Tag.ALLOC_QTY, 2),
        ],
    ),
    quotes("Q", ("E", C100, "5@0.90", "5@1.05"), ("F", C105, "5@0.40", "5@0.60")),
    cancel_quotes("Q", C100),
    (OtherMsgType.MARKET_DATA_REQUEST, [(OtherTag.MD_REQ_ID, "1")]),
]
FIELDS = [(tag, str(value)) for _, fields in MESSAGES for tag, value in fields]
TAGS = sorted(
    {tag for tag, _ in FIELDS}
    | {
        Tag.ORDER_ID,
        Tag.POSS_RESEND,
        Tag.MIN_QTY,
        Tag.CFI_CODE,
        Tag.MATURITY_DATE,
        Tag.CROSS_PRIORITIZATION,
        Tag.LEG_STRIKE_PRICE,
        Tag.DISPLAY_INDICATOR,
        Tag.INSTRUCTIONS,
        Tag.LAST_PRIORITY,
    }
)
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
        [report] = desk.ask(each.firm, status(None, {Tag.ORDER_ID: id}))
        assert int(report.get(Tag.LEAVES_QTY)) == each.open, report
        told[id] = [field for field in report.fields if field[0] != Tag.EXEC_ID]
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
