"""Each tag becomes the script words that docs/fix.md says, and a bad value names its tag."""

import pytest

from fix_client import AutoMatch, Capacity, OtherMsgType, OtherTag
from serve_stranger import Stranger
from serve_support import (
    BUY,
    C100,
    C105,
    P100,
    SELL,
    cancel,
    cross,
    order,
    pick,
    quotes,
    replace,
    spread,
    status,
)
from venuekit_tools.serve.fix.session import Reject, Unsupported
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import (
    ExecInst,
    ExecType,
    MsgType,
    PutOrCall,
    QuoteStatus,
    Reason,
    TimeInForce,
)

pytest_plugins = ["serve_fixtures"]

# The values are as docs/fix.md gives them.
WORDS = [
    ({Tag.ORD_TYPE: None}, ""),
    ({Tag.EXEC_INST: "G"}, "aon"),
    ({Tag.EXEC_INST: "f 6"}, "iso post-only"),
    ({Tag.CAPACITY: "C"}, "capacity=customer"),
    ({Tag.CAPACITY: "M"}, "capacity=market-maker"),
    ({Tag.CAPACITY: "F"}, ""),
    ({Tag.CAPACITY: "U"}, "capacity=professional"),
    ({Tag.CAPACITY: "B"}, "capacity=broker-dealer"),
    ({Tag.TIME_IN_FORCE: 0}, ""),
    ({Tag.TIME_IN_FORCE: 1}, "tif=gtc"),
    ({Tag.TIME_IN_FORCE: 2}, "tif=opg"),
    ({Tag.TIME_IN_FORCE: 3}, "tif=ioc"),
    ({Tag.TIME_IN_FORCE: 4}, "tif=fok"),
    ({Tag.TIME_IN_FORCE: 6, Tag.EXPIRE_TIME: "20190621-12:01:00"}, "tif=gtd until=60s"),
    ({Tag.MIN_QTY: 2, Tag.MAX_FLOOR: 3}, "min-qty=2 show=3"),
    ({Tag.MIN_QTY: 0, Tag.MAX_FLOOR: 0}, ""),
    ({Tag.PREVENT_MATCH: "N"}, "mtp=newest"),
    ({Tag.PREVENT_MATCH: "O"}, "mtp=oldest"),
    ({Tag.PREVENT_MATCH: "B"}, "mtp=both"),
    ({Tag.PREVENT_MATCH: "S"}, "mtp=smallest"),
    ({Tag.PREVENT_MATCH: "D"}, "mtp=decrement"),
    ({Tag.PREVENT_MATCH: "d"}, "mtp=decrement"),
    ({Tag.PREVENT_MATCH: "NF"}, "mtp=newest"),
    ({Tag.PREVENT_MATCH: "OM7"}, "mtp=oldest mtp-group=7"),
    ({Tag.CAPACITY: "N"}, "capacity=broker-dealer"),
    ({Tag.CAPACITY: "J"}, ""),
    ({Tag.CUSTOMER_OR_FIRM: 0}, "capacity=customer"),
    ({Tag.CUSTOMER_OR_FIRM: 1}, ""),
    ({Tag.CUSTOMER_OR_FIRM: 0, Tag.CAPACITY: "U"}, "capacity=professional"),
    ({Tag.ORDER_CAPACITY: "P"}, ""),
    ({Tag.TIME_IN_FORCE: 6, Tag.EXPIRE_DATE: "20190621"}, "tif=gtd until=43199999ms"),
    ({Tag.ORD_TYPE: 4, Tag.STOP_PX: "0.95"}, "stop=0.95"),
    ({Tag.TARGET_PARTY_ID: "C"}, "directed=C"),
    ({Tag.DISPLAY_INDICATOR: "V"}, ""),
    ({Tag.ROUTING_INST: "RL"}, ""),
    ({Tag.ROUTING_INST: "BL"}, "book-only"),
    ({15: "USD", 63: 0, 211: "0.00", Tag.STOP_PX: 0}, ""),
    ({Tag.ROUTING_INST: "B"}, "book-only"),
    ({Tag.ROUTING_INST: "P", Tag.EXEC_INST: "6"}, "post-only"),
    ({Tag.ROUTING_INST: "R"}, ""),
    ({Tag.ROUTING_INST: "S"}, "reroute=super-aggressive"),
    ({Tag.ROUTING_INST: "X"}, "reroute=aggressive"),
    ({Tag.ROUTING_INST: "RS"}, "sum"),
    ({Tag.DISPLAY_INDICATOR: "P"}, ""),
    ({Tag.DISPLAY_INDICATOR: "m"}, "adjust=multiple"),
    ({Tag.DISPLAY_INDICATOR: "R"}, "cancel-back"),
    ({Tag.EXEC_INST: "G", Tag.INSTRUCTIONS: "tif=now aon"}, "tif=now aon"),
]


def test_the_tags_of_an_order(desk):
    for name, (tags, words) in enumerate(WORDS):
        desk.ask("A", order(name, BUY, 5, "1.00", tags))
        assert desk.last_command() == f'buy "A:{name}" 5@1.00 series=XYZ firm=A {words}'.strip()


@pytest.mark.parametrize(
    ("tags", "series"),
    [
        ({Tag.SYMBOL: C100.lower()}, C100),
        ({Tag.SYMBOL: None, Tag.SECURITY_ID: C105}, C105),
        ({Tag.SECURITY_ID: C105, Tag.SECURITY_ID_SOURCE: 8, Tag.SECURITY_TYPE: "OPT"}, C105),
        ({Tag.SYMBOL: C100, Tag.STRIKE_PRICE: 100}, C100),
        (
            {
                Tag.STRIKE_PRICE: "100.0",
                Tag.PUT_OR_CALL: PutOrCall.PUT,
                Tag.MATURITY_DATE: "20190621",
            },
            P100,
        ),
        (
            {
                Tag.STRIKE_PRICE: 105,
                Tag.PUT_OR_CALL: PutOrCall.CALL,
                Tag.MATURITY_MONTH_YEAR: "201906",
                Tag.MATURITY_DAY: 21,
            },
            C105,
        ),
        (
            {Tag.STRIKE_PRICE: 105, Tag.CFI_CODE: "OCXXXX", Tag.MATURITY_MONTH_YEAR: "20190621"},
            C105,
        ),
        (
            {
                Tag.STRIKE_PRICE: "2.5",
                Tag.CFI_CODE: "OPXXXX",
                Tag.MATURITY_MONTH_YEAR: "201907",
                Tag.MATURITY_DAY: 5,
            },
            "XYZ190705P00002500",
        ),
    ],
)
def test_the_option_fields(desk, tags, series):
    desk.ask("A", order("1", BUY, 5, "1.00", tags))
    assert f" series={series} " in desk.last_command()


def test_the_option_fields_of_legs(desk):
    legs = [
        (Tag.LEG_SYMBOL, "XYZ"),
        (Tag.LEG_CFI_CODE, "OCXXXX"),
        (Tag.LEG_MATURITY_DATE, "20190621"),
        (Tag.LEG_STRIKE_PRICE, 100),
        (Tag.LEG_SIDE, BUY),
    ]
    legs += [
        (Tag.LEG_SYMBOL, "XYZ"),
        (Tag.LEG_CFI_CODE, "OPXXXX"),
        (Tag.LEG_MATURITY_MONTH_YEAR, "20190621"),
        (Tag.LEG_STRIKE_PRICE, 100),
        (Tag.LEG_RATIO_QTY, 2),
        (Tag.LEG_SIDE, SELL),
    ]
    desk.ask(
        "A",
        (
            MsgType.NEW_ORDER_MULTILEG,
            [
                (Tag.CL_ORD_ID, 1),
                (Tag.SIDE, BUY),
                (Tag.ORDER_QTY, 1),
                (Tag.PRICE, "-0.50"),
                (Tag.NO_LEGS, 2),
                *legs,
            ],
        ),
    )
    assert list(desk.journal.entries())[-2].command.endswith(f" +1:{C100} -2:{P100}")


@pytest.mark.parametrize(
    ("tags", "words"),
    [
        ({Tag.AUTO_MATCH: 1}, "auto-match"),
        ({Tag.AUTO_MATCH: 2, Tag.AUTO_MATCH_PRICE: "0.95"}, "auto-match=0.95"),
        ({Tag.LAST_PRIORITY: "Y"}, "last-priority"),
        ({Tag.LAST_PRIORITY: 1, Tag.EXEC_INST: "f"}, "last-priority iso"),
        ({Tag.INSTRUCTIONS: "sweep"}, "sweep"),
        ({Tag.EXEC_INST: "s", Tag.CROSS_TYPE: 1}, "sweep"),
    ],
)
def test_the_tags_of_a_cross(desk, tags, words):
    desk.ask("A", cross("1", "2", 5, "1.00", tags, [(Tag.CAPACITY, Capacity.BROKER_DEALER)]))
    assert desk.last_command() == (
        f'aim "A:1" buy 5@1.00 contra="A:2":5 series={C100} firm=A capacity=customer'
        f" contra-firm=A contra-capacity=broker-dealer {words}"
    )


def bad_order(tags):
    return order("1", BUY, 5, "1.00", tags)


BAD = [
    *(
        (bad_order({tag: None}), tag, Reason.TAG_MISSING)
        for tag in (Tag.CL_ORD_ID, Tag.SYMBOL, Tag.SIDE, Tag.ORDER_QTY, Tag.PRICE)
    ),
    *(
        (bad_order({tag: "?"}), tag, Reason.WRONG_VALUE)
        for tag in (
            Tag.SIDE,
            Tag.ORD_TYPE,
            Tag.EXEC_INST,
            Tag.CAPACITY,
            Tag.TIME_IN_FORCE,
            Tag.PREVENT_MATCH,
            Tag.ROUTING_INST,
            Tag.DISPLAY_INDICATOR,
            Tag.INSTRUCTIONS,
        )
    ),
    *(
        (bad_order({tag: "1.00001"}), tag, Reason.WRONG_FORMAT)
        for tag in (Tag.ORDER_QTY, Tag.PRICE, Tag.MIN_QTY, Tag.MAX_FLOOR)
    ),
    *(
        (bad_order({tag: "9" * 5000}), tag, Reason.WRONG_FORMAT)
        for tag in (Tag.ORDER_QTY, Tag.PRICE)
    ),
    *((bad_order({tag: "x" * 65}), tag, Reason.WRONG_VALUE) for tag in (Tag.CL_ORD_ID, Tag.SYMBOL)),
    *(
        (bad_order({Tag.PRICE: text}), Tag.PRICE, Reason.WRONG_FORMAT)
        for text in ("$1", "1e2", "nan", "\xb2")
    ),
    *(
        (bad_order({Tag.INSTRUCTIONS: text}), Tag.INSTRUCTIONS, Reason.WRONG_VALUE)
        for text in ("aon # x", "aon\nhalt", '"', "show=x")
    ),
    (
        bad_order({Tag.TIME_IN_FORCE: TimeInForce.GOOD_TILL_CANCEL, Tag.INSTRUCTIONS: "tif=ioc"}),
        Tag.INSTRUCTIONS,
        Reason.WRONG_VALUE,
    ),
    (bad_order({Tag.ROUTING_INST: "RX"}), Tag.ROUTING_INST, Reason.WRONG_VALUE),
    (
        bad_order(
            {Tag.TIME_IN_FORCE: TimeInForce.GOOD_TILL_DATE, Tag.EXPIRE_TIME: "20190231-00:00:00"}
        ),
        Tag.EXPIRE_TIME,
        Reason.WRONG_FORMAT,
    ),
    (
        bad_order(
            {Tag.TIME_IN_FORCE: TimeInForce.GOOD_TILL_DATE, Tag.EXPIRE_TIME: "99991231-00:00:00"}
        ),
        Tag.EXPIRE_TIME,
        Reason.WRONG_FORMAT,
    ),
    (
        bad_order(
            {
                Tag.STRIKE_PRICE: 100,
                Tag.PUT_OR_CALL: PutOrCall.CALL,
                Tag.MATURITY_MONTH_YEAR: "201906",
            }
        ),
        Tag.MATURITY_MONTH_YEAR,
        Reason.WRONG_VALUE,
    ),
    (
        bad_order({Tag.STRIKE_PRICE: 100, Tag.MATURITY_DATE: "20190621"}),
        Tag.PUT_OR_CALL,
        Reason.TAG_MISSING,
    ),
    (
        bad_order(
            {
                Tag.STRIKE_PRICE: "100.0001",
                Tag.PUT_OR_CALL: PutOrCall.CALL,
                Tag.MATURITY_DATE: "20190621",
            }
        ),
        Tag.STRIKE_PRICE,
        Reason.WRONG_VALUE,
    ),
    (cancel("2", None), Tag.ORIG_CL_ORD_ID, Reason.TAG_MISSING),
    (cancel("x" * 65, "1"), Tag.CL_ORD_ID, Reason.WRONG_VALUE),
    (replace("2", "1", None, "1.00"), Tag.ORDER_QTY, Reason.TAG_MISSING),
    (status(None), Tag.CL_ORD_ID, Reason.TAG_MISSING),
    (spread("1", BUY, 1, "1.00", legs=()), Tag.NO_LEGS, Reason.WRONG_VALUE),
    (
        (
            MsgType.NEW_ORDER_MULTILEG,
            [(Tag.NO_LEGS, 2), (Tag.LEG_SYMBOL, C100), (Tag.LEG_SIDE, BUY)],
        ),
        Tag.NO_LEGS,
        Reason.WRONG_GROUP_COUNT,
    ),
    (
        (
            MsgType.NEW_ORDER_MULTILEG,
            [
                (Tag.NO_LEGS, 1),
                (Tag.LEG_SYMBOL, C100),
                (Tag.LEG_RATIO_QTY, -1),
                (Tag.LEG_SIDE, BUY),
            ],
        ),
        Tag.LEG_RATIO_QTY,
        Reason.WRONG_VALUE,
    ),
    (
        (MsgType.NEW_ORDER_CROSS, [(Tag.NO_SIDES, 2), (Tag.SIDE, BUY), (Tag.SIDE, BUY)]),
        Tag.NO_SIDES,
        Reason.WRONG_VALUE,
    ),
    (
        cross("1", "2", 5, "1.00", {Tag.AUTO_MATCH: AutoMatch.TO_A_LIMIT}),
        Tag.AUTO_MATCH_PRICE,
        Reason.TAG_MISSING,
    ),
    (cross("1", "2", 5, "1.00", {Tag.LAST_PRIORITY: "?"}), Tag.LAST_PRIORITY, Reason.WRONG_VALUE),
    (quotes("Q"), Tag.NO_QUOTE_ENTRIES, Reason.WRONG_VALUE),
    (
        quotes("Q", ("E", "XYZ", "1@1", None), ("F", "xyz", "2@1", None)),
        Tag.SYMBOL,
        Reason.WRONG_VALUE,
    ),
    (
        (
            MsgType.MASS_QUOTE,
            [
                (Tag.QUOTE_ID, "Q"),
                (Tag.NO_QUOTE_ENTRIES, 1),
                (Tag.QUOTE_ENTRY_ID, "E"),
                (Tag.SYMBOL, "XYZ"),
                (Tag.BID_PX, 1),
            ],
        ),
        Tag.BID_SIZE,
        Reason.TAG_MISSING,
    ),
    (
        (MsgType.QUOTE_CANCEL, [(Tag.QUOTE_ID, "Q"), (Tag.QUOTE_CANCEL_TYPE, "?")]),
        Tag.QUOTE_CANCEL_TYPE,
        Reason.WRONG_VALUE,
    ),
]


def test_a_bad_value_names_its_tag_and_does_nothing(desk):
    before = desk.last_command()
    for message, tag, reason in BAD:
        with pytest.raises(Reject) as caught:
            desk.ask("A", message)
        assert (caught.value.tag, caught.value.reason) == (tag, reason), message
    assert (desk.last_command(), desk.take("A")) == (before, [])


def test_other_messages_are_unsupported(desk):
    with pytest.raises(Unsupported):
        desk.ask("A", (OtherMsgType.MARKET_DATA_REQUEST, [(OtherTag.MD_REQ_ID, "1")]))


def test_what_the_venue_lacks_is_rejected(open_desk):
    desk = open_desk(venue="plain")
    for message in bad_order({Tag.EXEC_INST: ExecInst.ALL_OR_NONE}), spread("1", BUY, 1, "1.00"):
        assert pick(desk.ask("A", message), Tag.EXEC_TYPE, Tag.TEXT) == [
            (ExecType.REJECTED, "unsupported")
        ]
    assert (
        pick(desk.ask("A", cross("1", "2", 5, "1.00")), Tag.EXEC_TYPE, Tag.TEXT)
        == [(ExecType.REJECTED, "unsupported")] * 2
    )
    answer = desk.ask("A", quotes("Q", ("E", "XYZ", "1@1", None)))
    assert pick(answer, Tag.QUOTE_STATUS, Tag.TEXT) == [(QuoteStatus.REJECTED, "unsupported")]


def test_a_strangers_instructions(open_desk):
    desk = open_desk(plugins=[Stranger])
    assert pick(desk.ask("A", bad_order({Tag.INSTRUCTIONS: "lot=2"})), Tag.EXEC_TYPE, Tag.TEXT) == [
        (ExecType.REJECTED, "odd-lot")
    ]
    answer = desk.ask("A", bad_order({Tag.INSTRUCTIONS: 'lot=5 memo="a  b b c"'}))
    assert pick(answer, Tag.EXEC_TYPE) == [ExecType.NEW]
    assert desk.last_command().endswith(' lot=5 memo="a  b b c"')
    with pytest.raises(Reject, match="ValueError") as caught:
        desk.ask("A", bad_order({Tag.INSTRUCTIONS: "lot=many"}))
    assert caught.value.tag == Tag.INSTRUCTIONS
