"""What a proven client's Logon asks for, and whether it can have it."""

from attrs import frozen

from .counterparty import Counterparty
from .ports import Calendar, Fields, Message, Reject
from .tags import Tag
from .validation import validate
from .values import EncryptMethod


class Objection(Exception):
    """Its text goes to the client, in a Logout."""


@frozen
class Logon:
    number: int
    interval: int
    awaited: int | None  # its NextExpectedMsgSeqNum
    reset: bool  # by ResetSeqNumFlag
    restart: bool  # without it, because the client has begun its own new day

    def answer(self, expected: int) -> Fields:
        following = expected + 1 if self.number == expected else expected
        return [
            (Tag.ENCRYPT_METHOD, EncryptMethod.NONE),
            (Tag.HEART_BT_INT, str(self.interval)),
            (Tag.RESET_SEQ_NUM_FLAG, "Y" if self.reset else ""),
            (Tag.NEXT_EXPECTED_MSG_SEQ_NUM, "" if self.awaited is None else str(following)),
        ]


def read_logon(message: Message, client: Counterparty, calendar: Calendar) -> Logon:
    try:
        validate(message)
    except Reject as fault:
        raise Objection(f"Invalid Logon, tag {fault.tag}: {fault}") from None
    numbers, number = client.numbers, int(message.get(Tag.MSG_SEQ_NUM) or "")
    reset = message.get(Tag.RESET_SEQ_NUM_FLAG) == "Y"
    restart = not reset and number == 1 < numbers.next_in and calendar.may_restart(client.name)
    if reset and number != 1:
        # We would ask for the messages before it, and take old orders for new ones.
        raise Objection("MsgSeqNum must be 1 with ResetSeqNumFlag")
    if not (reset or restart):
        if numbers.version not in ("", message.get(Tag.BEGIN_STRING)):
            raise Objection(f"This session is {numbers.version}: to change it, set ResetSeqNumFlag")
        if number < numbers.next_in:
            raise Objection(too_low(numbers.next_in, number))
    given = message.get(Tag.NEXT_EXPECTED_MSG_SEQ_NUM)
    awaited = None if given is None else int(given)
    ours = 1 if reset or restart else numbers.next_out
    if awaited is not None and not 1 <= awaited <= ours:
        raise Objection(f"NextExpectedMsgSeqNum is {awaited}, but must be from 1 to {ours}")
    return Logon(number, int(message.get(Tag.HEART_BT_INT) or ""), awaited, reset, restart)


def too_low(expected: int, number: int) -> str:
    return f"MsgSeqNum too low, expecting {expected} but received {number}"
