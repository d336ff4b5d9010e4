"""FIX tags and messages by name, for scenarios and for reports."""

import re
from collections.abc import Iterable
from decimal import Decimal

from venuekit_tools.serve.fix.session.dictionary import DECIMAL, SESSION_OWNED
from venuekit_tools.serve.fix.session.ports import Message
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import MsgType

MOST_VALUE = 200  # characters of a value that are shown

_NEW_PASSWORD, _ENCRYPTED_PASSWORD, _ENCRYPTED_NEW_PASSWORD = 925, 1402, 1404
_SECRET = {
    *(Tag.PASSWORD, Tag.RAW_DATA, Tag.SECURE_DATA),
    *(_NEW_PASSWORD, _ENCRYPTED_PASSWORD, _ENCRYPTED_NEW_PASSWORD),
}
_ROUTINE = SESSION_OWNED - {Tag.POSS_DUP_FLAG}
_AMOUNTS = {
    *(Tag.PRICE, Tag.STOP_PX, Tag.LAST_PX, Tag.AVG_PX, Tag.STRIKE_PRICE, Tag.ORDER_QTY),
    *(Tag.LAST_QTY, Tag.CUM_QTY, Tag.LEAVES_QTY, Tag.MIN_QTY, Tag.MAX_FLOOR),
}
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def _names(constants: type) -> dict[object, str]:
    """CL_ORD_ID is ClOrdID."""
    return {
        value: "".join(w if w in ("ID", "MD", "CFI") else w.title() for w in name.split("_"))
        for name, value in vars(constants).items()
        if name.isupper()
    }


_TAGS, _TYPES = _names(Tag), _names(MsgType)
TAG_NUMBERS = {name.lower(): tag for tag, name in _TAGS.items() if isinstance(tag, int)}


def printable(text: str) -> str:
    """Safe for a terminal and for XML."""
    return _UNPRINTABLE.sub("?", text)


def shown(tag: int, value: str) -> str:
    if tag in _SECRET:
        return "***"
    return printable(value[:MOST_VALUE]) + ("..." if len(value) > MOST_VALUE else "")


def tag_name(tag: int) -> str:
    return f"{_TAGS[tag]} ({tag})" if tag in _TAGS else f"tag {tag}"


def type_name(msg_type: str) -> str:
    return f"{_TYPES.get(msg_type, 'message')} ({shown(Tag.MSG_TYPE, msg_type)})"


def field_list(fields: Iterable[tuple[int, str]]) -> str:
    return " ".join(f"{_TAGS.get(tag, tag)}={shown(tag, value)}" for tag, value in fields)


def body_text(message: Message) -> str:
    return field_list(field for field in message.fields if field[0] not in _ROUTINE)


def describe(message: Message) -> str:
    return f"{type_name(message.type)} {body_text(message)}".strip()


def same(tag: int, wanted: str, found: str | None) -> bool:
    """A price of 1.1 is a price of 1.10, but a ClOrdID of 01 is not 1."""
    if found and tag in _AMOUNTS and DECIMAL.fullmatch(wanted) and DECIMAL.fullmatch(found):
        return Decimal(wanted) == Decimal(found)
    return wanted == found


def difference(tag: int, wanted: str, found: str | None) -> str:
    came = "it was missing" if found is None else f"got {shown(tag, found)}"
    return f"{tag_name(tag)}: expected {wanted}, but {came}"
