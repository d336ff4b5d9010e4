"""What the log says. Each line is printable ASCII, whatever a client has sent."""

import re
from collections.abc import Callable
from datetime import UTC, datetime

from venuekit_tools.serve.fix.session import Message, Witness
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import MsgType

LONGEST_VALUE = 500
_UNSAFE = re.compile(r'[^ -~]|["\\|]')
_KINDS: dict[str, str] = {
    MsgType.REJECT: "session",
    MsgType.BUSINESS_MESSAGE_REJECT: "business",
    MsgType.EXECUTION_REPORT: "order",
    MsgType.ORDER_CANCEL_REJECT: "cancel",
    MsgType.MASS_QUOTE_ACKNOWLEDGEMENT: "quote",
}
_DETAILS = {
    "RefSeqNum": Tag.REF_SEQ_NUM,
    "RefMsgType": Tag.REF_MSG_TYPE,
    "RefTagID": Tag.REF_TAG_ID,
    "RefID": Tag.BUSINESS_REJECT_REF_ID,
    "ClOrdID": Tag.CL_ORD_ID,
    "OrigClOrdID": Tag.ORIG_CL_ORD_ID,
    "QuoteID": Tag.QUOTE_ID,
    "MDReqID": Tag.MD_REQ_ID,
    "Text": Tag.TEXT,
}


def escaped(text: str) -> str:
    """With no control character, and nothing that could end a quotation or a field."""
    safe = _UNSAFE.sub(lambda found: f"\\x{ord(found[0]):02x}", text[:LONGEST_VALUE])
    return safe + "..." if len(text) > LONGEST_VALUE else safe


class SessionLog(Witness):
    def __init__(self, write: Callable[[str], object]) -> None:
        self._write = write

    def logged_on(self, client: str) -> None:
        self._line("logon", client)

    def logged_off(self, client: str, why: str) -> None:
        self._line("logout", client, escaped(why))

    def refused(self, comp_id: str, why: str) -> None:
        self._line("logon-refused", comp_id, escaped(why))

    def rejected(self, client: str, message: Message) -> None:
        if message.type == MsgType.EXECUTION_REPORT and message.get(Tag.ON_BEHALF_OF_COMP_ID):
            return  # a drop copy's, and the original has its own line
        self._line(f"{_KINDS.get(message.type, 'request')}-rejected", client, _details(message))

    def complained(self, client: str, message: Message) -> None:
        self._line("rejected-by", client, _details(message))

    def _line(self, what: str, client: str, rest: str = "") -> None:
        now = datetime.now(UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")
        self._write(f'{now} {what} "{escaped(client)}" {rest}'.rstrip() + "\n")


class MessageLog(SessionLog):
    def received(self, client: str, message: Message) -> None:
        self._line("in", client, _whole(message))

    def sent(self, client: str, message: Message) -> None:
        self._line("out", client, _whole(message))


def _details(message: Message) -> str:
    values = ((name, message.get(tag)) for name, tag in _DETAILS.items())
    return " ".join(f'{name}="{escaped(value)}"' for name, value in values if value)


def _whole(message: Message) -> str:
    return "".join(f"{tag}={escaped(value)}|" for tag, value in message.fields)
