"""Whether a message can be read. What its body means is for the application to judge."""

from collections.abc import Callable

from . import dictionary, timestamps
from .dictionary import FORMATS, HEADER, REQUIRED_HEADER, VALUES
from .ports import Message, Reject
from .tags import Tag
from .values import Reason

_ONCE_IN_HEADER = HEADER - dictionary.HOPS
_ONCE = {kind: _ONCE_IN_HEADER | tags for kind, tags in dictionary.UNREPEATABLE.items()}
_ALLOWED = {
    kind: HEADER | dictionary.SIGNATURE | tags for kind, tags in dictionary.CLOSED_BODIES.items()
}
_MOST_LAYOUTS = 1000
_MOST_TAGS = 100  # in a layout that is remembered

# A client sends the same tags in the same order again and again. For each type and order of tags
# that has passed, here is what is left to check: a test for each tag whose value is restricted.
_passed: dict[tuple[object, ...], list[tuple[int, Callable[[str], object]]]] = {}


class Invalid(Reject):
    """A fault that no one tag is to blame for."""

    def __init__(self, reason: int, text: str) -> None:
        super().__init__(0, reason, text)


def validate(message: Message) -> None:
    """Raise `Reject` for the first fault. No text quotes a value, which might be a password."""
    values = message.values
    if len(values) < len(message.fields) or Tag.NO_TRADING_SESSIONS in values:
        _check_whole(message)
    elif not _passes_as_before(layout := (message.type, *values), values):
        _check_whole(message)
        if len(values) <= _MOST_TAGS and message.type in dictionary.TYPES:
            _remember(layout, values)


def _passes_as_before(layout: tuple[object, ...], values: dict[int, str]) -> bool:
    if (tests := _passed.get(layout)) is None:
        return False
    for tag, test in tests:
        if not test(values[tag]):
            return False
    return all(values.values())


def _remember(layout: tuple[object, ...], values: dict[int, str]) -> None:
    if len(_passed) >= _MOST_LAYOUTS:
        _passed.clear()
    _passed[layout] = [
        *((tag, FORMATS[tag].fullmatch) for tag in values if tag in FORMATS),
        *((tag, VALUES[tag].__contains__) for tag in values if tag in VALUES),
    ]


def _check_whole(message: Message) -> None:
    if message.type not in dictionary.TYPES and not message.type.startswith("U"):
        raise Invalid(Reason.INVALID_TYPE, "Invalid MsgType")
    present = _check_fields(message)
    for tag in REQUIRED_HEADER + dictionary.REQUIRED.get(message.type, ()):
        if tag not in present:
            raise missing(tag)
    if Tag.NO_TRADING_SESSIONS in present:
        _check_group(message, Tag.NO_TRADING_SESSIONS, Tag.TRADING_SESSION_ID)


def check_not_stale(resent: Message, began: float) -> None:
    """A client that missed a reset would fill the gap with yesterday's orders."""
    first_sent = timestamps.seconds(resent.get(Tag.ORIG_SENDING_TIME))
    if first_sent is not None and first_sent < began:
        text = "First sent before the daily reset of sequence numbers"
        raise Reject(Tag.ORIG_SENDING_TIME, Reason.WRONG_VALUE, text)


def missing(tag: int) -> Reject:
    return Reject(tag, Reason.TAG_MISSING, "Required tag missing")


def _check_fields(message: Message) -> set[int]:
    once = _ONCE.get(message.type, _ONCE_IN_HEADER)
    allowed = _ALLOWED.get(message.type)
    present: set[int] = set()
    in_body = False
    for tag, value in message.fields:
        if tag <= 0 or (allowed and tag not in allowed):
            if 0 < tag <= dictionary.LAST_STANDARD_TAG:
                raise Reject(tag, Reason.TAG_NOT_FOR_TYPE, "Tag not defined for this message type")
            raise Reject(tag, Reason.INVALID_TAG, "Invalid tag number")
        if not value:
            raise Reject(tag, Reason.NO_VALUE, "Tag specified without a value")
        if tag in present and tag in once:
            raise Reject(tag, Reason.TAG_REPEATED, "Tag appears more than once")
        present.add(tag)
        if tag not in HEADER:
            in_body = True
        elif tag == Tag.CHECK_SUM or (in_body and tag in REQUIRED_HEADER):
            raise Reject(tag, Reason.TAG_OUT_OF_ORDER, "Tag specified out of required order")
        if tag in FORMATS and not FORMATS[tag].fullmatch(value):
            raise Reject(tag, Reason.WRONG_FORMAT, "Incorrect data format for value")
        if tag in VALUES and value not in VALUES[tag]:
            raise Reject(tag, Reason.WRONG_VALUE, "Value is incorrect (out of range) for this tag")
    return present


def _check_group(message: Message, counter: int, first: int) -> None:
    declared = sum(int(value) for tag, value in message.fields if tag == counter)
    if declared != sum(tag == first for tag, _ in message.fields):
        text = "Incorrect NumInGroup count for repeating group"
        raise Reject(counter, Reason.WRONG_GROUP_COUNT, text)
