"""A FIX message in words, from the names that the gateway itself uses."""

from typing import Any

from venuekit_tools.serve.fix.session import values
from venuekit_tools.serve.fix.session.ports import Fields
from venuekit_tools.serve.fix.session.tags import Tag

_INITIALS = {"ID", "MD", "CFI"}
# Where a field's values are in a class that is named for another.
_SHARED = {"SessionRejectReason": "Reason", "LegSide": "Side", "RefMsgType": "MsgType"}
_REFUSING = {"Reject", "BusinessMessageReject", "OrderCancelReject", "MarketDataRequestReject"}


def _camel(constant: str) -> str:
    return "".join(word if word in _INITIALS else word.title() for word in constant.split("_"))


def _constants(holder: object) -> dict[str, Any]:
    return {name: getattr(holder, name) for name in dir(holder) if name.isupper()}


def _meanings(tag: int, field: str) -> dict[str, str]:
    constants = _constants(getattr(values, _SHARED.get(field, field), None))
    if tag == Tag.MSG_TYPE:
        return {value: _camel(name) for name, value in constants.items()}
    return {str(value): name.lower().replace("_", " ") for name, value in constants.items()}


_NAMES: dict[int, str] = {tag: _camel(name) for name, tag in _constants(Tag).items()}
_MEANINGS = {tag: _meanings(tag, field) for tag, field in _NAMES.items()}


def meaning(tag: int, value: str) -> str:
    known = _MEANINGS.get(tag, {})
    if tag == Tag.EXEC_INST:  # several, with spaces between
        return ", ".join(known.get(each, each) for each in value.split())
    return known.get(value, "")


def decode(msg_type: str, fields: Fields) -> dict[str, Any]:
    first = dict(reversed(fields))
    name = meaning(Tag.MSG_TYPE, msg_type) or f"Type {msg_type}"
    outcome = _word(first, Tag.EXEC_TYPE) or _word(first, Tag.QUOTE_STATUS)
    return {
        "name": name,
        "sequence": first.get(Tag.MSG_SEQ_NUM, ""),
        "refusal": name in _REFUSING or outcome == "rejected",
        "gist": " ".join(filter(None, [outcome, *_gist(first)])),
        "fields": [[tag, _NAMES.get(tag, ""), value, meaning(tag, value)] for tag, value in fields],
    }


def _word(first: dict[int, str], tag: int) -> str:
    return meaning(tag, first[tag]) or first[tag] if tag in first else ""


def _gist(first: dict[int, str]) -> list[str]:
    """The few values that tell one message from the next."""
    filled = first.get(Tag.LAST_QTY, "0") != "0"
    qty, price = (Tag.LAST_QTY, Tag.LAST_PX) if filled else (Tag.ORDER_QTY, Tag.PRICE)
    return [
        first.get(Tag.CL_ORD_ID) or first.get(Tag.QUOTE_ID, ""),
        _word(first, Tag.SIDE),
        "@".join(first[tag] for tag in (qty, price) if tag in first),
        first.get(Tag.SYMBOL, ""),
        f"({first[Tag.TEXT]})" if Tag.TEXT in first else "",
        "(resent)" if first.get(Tag.POSS_DUP_FLAG) == "Y" else "",
    ]
