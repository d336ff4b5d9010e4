"""The fields of a Reject, and of a BusinessMessageReject."""

from .dictionary import REASONS, REVERSE_ROUTE
from .ports import Fields, Message, Reject
from .tags import Tag
from .validation import Invalid
from .values import BusinessRejectReason

_LARGEST_INT = 2**31 - 1


def session_reject(message: Message, number: int, fault: Reject, version: str) -> Fields:
    fields = _about(message, number)
    if not isinstance(fault, Invalid) and abs(fault.tag) <= _LARGEST_INT:
        fields.append((Tag.REF_TAG_ID, str(fault.tag)))
    if fault.reason in REASONS[version]:  # otherwise the text has to do
        fields.append((Tag.SESSION_REJECT_REASON, str(int(fault.reason))))
    return [*fields, (Tag.TEXT, str(fault))]


def business_reject(message: Message, number: int, text: str) -> Fields:
    return [
        *_about(message, number),
        (Tag.BUSINESS_REJECT_REF_ID, message.get(Tag.CL_ORD_ID) or ""),
        (Tag.BUSINESS_REJECT_REASON, BusinessRejectReason.UNSUPPORTED_MESSAGE_TYPE),
        (Tag.TEXT, text or "Unsupported Message Type"),
    ]


def _about(message: Message, number: int) -> list[tuple[int, str]]:
    route = {REVERSE_ROUTE[tag]: value for tag, value in message.fields if tag in REVERSE_ROUTE}
    return [*route.items(), (Tag.REF_SEQ_NUM, str(number)), (Tag.REF_MSG_TYPE, message.type)]
