"""Each tag becomes the script words that docs/fix.md says, and a bad value names its tag."""

import pytest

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

pytest_plugins = ["serve_fixtures"]

WORDS = [
    ({40: None}, ""),
    ({18: "G"}, "aon"),
    ({18: "f 6"}, "iso post-only"),
    ({47: "C"}, "capacity=customer"),
    ({47: "M"}, "capacity=market-maker"),
    ({47: "F"}, ""),
    ({47: "U"}, "capacity=professional"),
    ({47: "B"}, "capacity=broker-dealer"),
    ({59: 0}, ""),
    ({59: 1}, "tif=gtc"),
    ({59: 2}, "tif=opg"),
    ({59: 3}, "tif=ioc"),
    ({59: 4}, "tif=fok"),
    ({59: 6, 126: "20190621-12:01:00"}, "tif=gtd until=60s"),
    ({110: 2, 111: 3}, "min-qty=2 show=3"),
    ({110: 0, 111: 0}, ""),
    ({7928: "N"}, "mtp=newest"),
    ({7928: "O"}, "mtp=oldest"),
    ({7928: "B"}, "mtp=both"),
    ({7928: "S"}, "mtp=smallest"),
    ({7928: "D"}, "mtp=decrement"),
    ({9303: "B"}, "book-only"),
    ({9303: "P", 18: "6"}, "post-only"),
    ({9303: "R"}, ""),
    ({9303: "S"}, "reroute=super-aggressive"),
    ({9303: "X"}, "reroute=aggressive"),
    ({9303: "RS"}, "sum"),
    ({9479: "P"}, ""),
    ({9479: "m"}, "adjust=multiple"),
    ({9479: "R"}, "cancel-back"),
    ({18: "G", 9800: "tif=now aon"}, "tif=now aon"),
]


def test_the_tags_of_an_order(desk):
    for name, (tags, words) in enumerate(WORDS):
        desk.ask("A", order(name, BUY, 5, "1.00", tags))
        assert desk.last_command() == f'buy "A:{name}" 5@1.00 series=XYZ firm=A {words}'.strip()


@pytest.mark.parametrize(
    ("tags", "series"),
    [
        ({55: C100.lower()}, C100),
        ({55: C100, 202: 100}, C100),
        ({202: "100.0", 201: 0, 541: "20190621"}, P100),
        ({202: 105, 201: 1, 200: "201906", 205: 21}, C105),
        ({202: 105, 461: "OCXXXX", 200: "20190621"}, C105),
        ({202: "2.5", 461: "OPXXXX", 200: "201907", 205: 5}, "XYZ190705P00002500"),
    ],
)
def test_the_option_fields(desk, tags, series):
    desk.ask("A", order("1", BUY, 5, "1.00", tags))
    assert f" series={series} " in desk.last_command()


def test_the_option_fields_of_legs(desk):
    legs = [(600, "XYZ"), (608, "OCXXXX"), (611, "20190621"), (612, 100), (624, BUY)]
    legs += [(600, "XYZ"), (608, "OPXXXX"), (610, "20190621"), (612, 100), (623, 2), (624, SELL)]
    desk.ask("A", ("AB", [(11, 1), (54, BUY), (38, 1), (44, "-0.50"), (555, 2), *legs]))
    assert list(desk.journal.entries())[-2].command.endswith(f" +1:{C100} -2:{P100}")


@pytest.mark.parametrize(
    ("tags", "words"),
    [
        ({9040: 1}, "auto-match"),
        ({9040: 2, 9044: "0.95"}, "auto-match=0.95"),
        ({9849: "Y"}, "last-priority"),
        ({9849: 1, 18: "f"}, "last-priority iso"),
        ({9800: "sweep"}, "sweep"),
    ],
)
def test_the_tags_of_a_cross(desk, tags, words):
    desk.ask("A", cross("1", "2", 5, "1.00", tags, [(47, "B")]))
    assert desk.last_command() == (
        f'aim "A:1" buy 5@1.00 contra="A:2":5 series={C100} firm=A capacity=customer'
        f" contra-firm=A contra-capacity=broker-dealer {words}"
    )


def bad_order(tags):
    return order("1", BUY, 5, "1.00", tags)


BAD = [
    *((bad_order({tag: None}), tag, 1) for tag in (11, 55, 54, 38, 44)),
    *((bad_order({tag: "?"}), tag, 5) for tag in (54, 40, 18, 47, 59, 7928, 9303, 9479, 9800)),
    *((bad_order({tag: "1.00001"}), tag, 6) for tag in (38, 44, 110, 111)),
    *((bad_order({tag: "9" * 5000}), tag, 6) for tag in (38, 44)),
    *((bad_order({tag: "x" * 65}), tag, 5) for tag in (11, 55)),
    *((bad_order({44: text}), 44, 6) for text in ("$1", "1e2", "nan", "\xb2")),
    *((bad_order({9800: text}), 9800, 5) for text in ("aon # x", "aon\nhalt", '"', "show=x")),
    (bad_order({59: 1, 9800: "tif=ioc"}), 9800, 5),
    (bad_order({9303: "RX"}), 9303, 5),
    (bad_order({59: 6, 126: "20190231-00:00:00"}), 126, 6),
    (bad_order({59: 6, 126: "99991231-00:00:00"}), 126, 6),
    (bad_order({202: 100, 201: 1, 200: "201906"}), 200, 5),
    (bad_order({202: 100, 541: "20190621"}), 201, 1),
    (bad_order({202: "100.0001", 201: 1, 541: "20190621"}), 202, 5),
    (cancel("2", None), 41, 1),
    (cancel("x" * 65, "1"), 11, 5),
    (replace("2", "1", None, "1.00"), 38, 1),
    (status(None), 11, 1),
    (spread("1", BUY, 1, "1.00", legs=()), 555, 5),
    (("AB", [(555, 2), (600, C100), (624, BUY)]), 555, 16),
    (("AB", [(555, 1), (600, C100), (623, -1), (624, BUY)]), 623, 5),
    (("s", [(552, 2), (54, BUY), (54, BUY)]), 552, 5),
    (cross("1", "2", 5, "1.00", {9040: 2}), 9044, 1),
    (cross("1", "2", 5, "1.00", {9849: "?"}), 9849, 5),
    (quotes("Q"), 295, 5),
    (quotes("Q", ("E", "XYZ", "1@1", None), ("F", "xyz", "2@1", None)), 55, 5),
    (("i", [(117, "Q"), (295, 1), (299, "E"), (55, "XYZ"), (132, 1)]), 134, 1),
    (("Z", [(117, "Q"), (298, 2)]), 298, 5),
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
        desk.ask("A", ("V", [(262, "1")]))


def test_what_the_venue_lacks_is_rejected(open_desk):
    desk = open_desk(venue="plain")
    for message in bad_order({18: "G"}), spread("1", BUY, 1, "1.00"):
        assert pick(desk.ask("A", message), 150, 58) == ["8 unsupported"]
    assert pick(desk.ask("A", cross("1", "2", 5, "1.00")), 150, 58) == ["8 unsupported"] * 2
    answer = desk.ask("A", quotes("Q", ("E", "XYZ", "1@1", None)))
    assert pick(answer, 297, 58) == ["5 unsupported"]


def test_a_strangers_instructions(open_desk):
    desk = open_desk(plugins=[Stranger])
    assert pick(desk.ask("A", bad_order({9800: "lot=2"})), 150, 58) == ["8 odd-lot"]
    assert pick(desk.ask("A", bad_order({9800: 'lot=5 memo="a  b b c"'})), 150) == ["0"]
    assert desk.last_command().endswith(' lot=5 memo="a  b b c"')
    with pytest.raises(Reject, match="ValueError") as caught:
        desk.ask("A", bad_order({9800: "lot=many"}))
    assert caught.value.tag == 9800
