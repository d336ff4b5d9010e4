"""Our own reading and writing of FIX, beside simplefix's, and the short cuts that they take."""

import pytest
import simplefix
from hypothesis import given, settings
from hypothesis import strategies as st

from venuekit_tools.serve.fix.session import Message, Witness, wire
from venuekit_tools.serve.fix.session.dictionary import DATA, DATA_LENGTHS, LAST_STANDARD_TAG
from venuekit_tools.serve.fix.session.ports import Reject
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.validation import validate
from venuekit_tools.serve.fix.session.values import MsgType, Reason
from venuekit_tools.serve.fix.session.witnesses import Witnesses

FEW = settings(max_examples=60, derandomize=True, deadline=None)
TAGS = st.sampled_from([Tag.ACCOUNT, Tag.TEXT, Tag.PRICE, Tag.INSTRUCTIONS, 20_001])
VALUES = st.text("a=1 \xff", min_size=1, max_size=8) | st.integers(1, 1500).map("\xff".__mul__)
ORDER = {
    Tag.MSG_SEQ_NUM: "2",
    Tag.SENDER_COMP_ID: "A",
    Tag.SENDING_TIME: "20260105-14:30:00",
    Tag.TARGET_COMP_ID: "VENUE",
    Tag.CL_ORD_ID: "1",
    Tag.ORD_TYPE: "2",
    Tag.PRICE: "1.10",
}


def by_simplefix(fields):
    message = simplefix.FixMessage()
    for tag, value in (Tag.BEGIN_STRING, "FIX.4.4"), (Tag.MSG_TYPE, MsgType.NEWS), *fields:
        message.append_pair(tag, value.encode("latin-1"))
    return message.encode()


def read(encoded):
    reader = wire.Reader(1 << 20)
    reader.feed(encoded)
    while (result := reader.read()) is wire.Outcome.BUSY:
        pass
    return result


@FEW
@given(st.lists(st.tuples(TAGS, VALUES), max_size=6))
def test_a_message_is_written_as_simplefix_writes_it_and_read_back(fields):
    encoded = wire.encode("FIX.4.4", MsgType.NEWS, fields)
    assert encoded == by_simplefix(fields)
    assert read(encoded).fields[3:] == fields


def test_the_data_fields_are_those_that_simplefix_knows():
    pairs = [pair for pair in simplefix.data.RAW_DATA if pair[0] <= LAST_STANDARD_TAG]
    assert (set(DATA_LENGTHS), set(DATA)) == tuple(map(set, zip(*pairs, strict=True)))


@pytest.mark.parametrize("content", ["a\x0158=b", "\x01" * 3000])
def test_a_data_field_may_hold_the_delimiter(content):
    fields = [(Tag.XML_DATA_LEN, str(len(content))), (Tag.XML_DATA, content), (Tag.TEXT, "c")]
    assert read(by_simplefix(fields)).fields[3:] == fields


@pytest.mark.parametrize("length", ["4", "8", "99", "x"])
def test_a_data_field_with_a_wrong_length_garbles_its_message(length):
    fields = [(Tag.XML_DATA_LEN, length), (Tag.XML_DATA, "a")]
    assert read(by_simplefix(fields)) is wire.Outcome.GARBLED


@pytest.mark.parametrize(
    ("tag", "value", "reason"),
    [
        (Tag.CL_ORD_ID, "", Reason.NO_VALUE),
        (Tag.PRICE, "1,10", Reason.WRONG_FORMAT),
        (Tag.ORD_TYPE, "z", Reason.WRONG_VALUE),
    ],
)
def test_a_bad_value_is_found_among_tags_that_have_passed_before(tag, value, reason):
    validate(Message(MsgType.NEW_ORDER_SINGLE, list(ORDER.items())))
    with pytest.raises(Reject) as fault:
        validate(Message(MsgType.NEW_ORDER_SINGLE, list((ORDER | {tag: value}).items())))
    assert (fault.value.tag, fault.value.reason) == (tag, reason)


def test_a_repeated_tag_is_found_among_tags_that_have_passed_before():
    validate(Message(MsgType.NEW_ORDER_SINGLE, list(ORDER.items())))
    with pytest.raises(Reject) as fault:
        validate(Message(MsgType.NEW_ORDER_SINGLE, [*ORDER.items(), (Tag.PRICE, "2")]))
    assert fault.value.reason == Reason.TAG_REPEATED


def test_a_sent_message_is_decoded_only_when_a_witness_reads_it(monkeypatch):
    kept, decoded, unpack = [], [], wire.unpack
    monkeypatch.setattr(wire, "unpack", lambda encoded: decoded.append(1) or unpack(encoded))

    class Keeper(Witness):
        def sent(self, client, message):
            kept.append(message)

    witnesses = Witnesses(lambda: None)
    witnesses.add(Keeper())
    witnesses.sent("A", wire.encode("FIX.4.4", MsgType.NEWS, [(Tag.PASSWORD, "secret")]))
    assert (kept[0].type, decoded) == (MsgType.NEWS, [])
    assert kept[0].get(Tag.PASSWORD) == "***"
    assert (kept[0].fields[2:], decoded) == ([(Tag.PASSWORD, "***")], [1])
