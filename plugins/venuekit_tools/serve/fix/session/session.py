"""The session protocol, from one Logon to the end of its connection. It does no I/O."""

import logging
import math

from . import rejects, timestamps
from .admission import Admission, Refused
from .counterparty import Counterparty
from .dictionary import ADMINISTRATIVE, COUNT
from .gap import Gap
from .outbox import Outbox
from .ports import Application, Fields, Message, Reject, Unsupported
from .tags import Tag
from .validation import Invalid, missing, validate
from .values import EncryptMethod, MsgType, Reason

log = logging.getLogger(__name__)

PATIENCE = 1.2  # heartbeat intervals of silence before a TestRequest, and again before giving up


class Session:
    def __init__(
        self, client: Counterparty, outbox: Outbox, admission: Admission, application: Application
    ) -> None:
        self.client = client
        self.ended = False
        self._admission = admission
        self._application = application
        self._gap = Gap()
        self._accepted = False
        self._interval = 0
        self._now = 0.0
        self._heard_at = 0.0
        self._spoke_at = 0.0
        self._tested_at: float | None = None
        self._next_out = 0  # as `keep_alive` last saw it
        client.outbox = outbox

    # Beginning and end

    def log_on(self, logon: Message, now: float) -> None:
        """Answer a Logon whose sender is proven."""
        self._now = self._heard_at = now
        numbers, version = self.client.numbers, logon.get(Tag.BEGIN_STRING) or ""
        reset = logon.get(Tag.RESET_SEQ_NUM_FLAG) == "Y"
        if objection := self._objection(logon, version, reset):
            self.client.send(MsgType.LOGOUT, [(Tag.TEXT, objection)], version)
            self.end(objection)
            return
        if reset:
            self.client.reset()
            self._gap = Gap()
        numbers.version = version
        self._interval = _count(logon, Tag.HEART_BT_INT)
        answer = [(Tag.ENCRYPT_METHOD, EncryptMethod.NONE), (Tag.HEART_BT_INT, str(self._interval))]
        self.client.send(MsgType.LOGON, [*answer, (Tag.RESET_SEQ_NUM_FLAG, "Y" if reset else "")])
        self._count_answered(_count(logon, Tag.MSG_SEQ_NUM))
        log.info("%s logged on", self.client.name)
        if not self._accepted:
            self._accepted = True
            self.client.witnesses.logged_on(self.client.name)

    def _objection(self, logon: Message, version: str, reset: bool) -> str | None:
        try:
            validate(logon)
        except Reject as fault:
            return f"Invalid Logon, tag {fault.tag}: {fault}"
        numbers, number = self.client.numbers, _count(logon, Tag.MSG_SEQ_NUM)
        if reset:
            # We would ask for the messages before it, and take old orders for new ones.
            return None if number == 1 else "MsgSeqNum must be 1 with ResetSeqNumFlag"
        if numbers.version not in ("", version):
            return f"This session is {numbers.version}: to change it, set ResetSeqNumFlag"
        return self._too_low(number) if number < numbers.next_in else None

    def log_out(self, text: str = "") -> None:
        self.client.send(MsgType.LOGOUT, [(Tag.TEXT, text)])
        self.end(text or "it logged out")

    def end(self, why: str) -> None:
        if not self.ended:
            self.ended = True
            self.client.outbox = None
            log.info("%s is disconnected: %s", self.client.name, why)
            witnesses = self.client.witnesses
            (witnesses.logged_off if self._accepted else witnesses.refused)(self.client.name, why)

    # Heartbeats

    def keep_alive(self, now: float) -> float:
        """Do what silence calls for, and say when to look again. Call it after each send."""
        if not self._interval:
            return math.inf
        if self._next_out != self.client.numbers.next_out:
            self._spoke_at = now
        patience = PATIENCE * self._interval
        if self._tested_at is not None:
            if now >= self._tested_at + patience:
                self.end("it did not answer a TestRequest")
        elif now >= self._heard_at + patience:
            self.client.send(MsgType.TEST_REQUEST, [(Tag.TEST_REQ_ID, "TEST")])
            self._tested_at = self._spoke_at = now
        elif now >= self._spoke_at + self._interval:
            self.client.send(MsgType.HEARTBEAT, [])
            self._spoke_at = now
        self._next_out = self.client.numbers.next_out
        if self._tested_at is not None:
            return self._tested_at + patience
        return min(self._heard_at + patience, self._spoke_at + self._interval)

    # Messages as they arrive

    def receive(self, message: Message, size: int, now: float) -> None:
        self._now = self._heard_at = now
        self._tested_at = None
        self.client.witnesses.received(self.client.name, message)
        values = dict(reversed(message.fields))
        if values[Tag.BEGIN_STRING] != self.client.version:
            self.log_out("Incorrect BeginString")
        elif not COUNT.fullmatch(values.get(Tag.MSG_SEQ_NUM, "")):
            self.log_out("MsgSeqNum is missing or unreadable")
        else:
            number = int(values[Tag.MSG_SEQ_NUM])
            if fault := self._fatal_fault(values):
                self._reject(message, number, fault)
                self._count_if_next(number)
                self.log_out(str(fault))
                return
            try:
                self._place(message, number, size)
            except Reject as fault:
                self._reject(message, number, fault)

    def _fatal_fault(self, values: dict[int, str]) -> Reject | None:
        """A fault that ends the session. A field that is absent or unreadable is a lesser one."""
        sender, target = values.get(Tag.SENDER_COMP_ID), values.get(Tag.TARGET_COMP_ID)
        if (sender and sender != self.client.name) or (target and target != self.client.comp_id):
            return Invalid(Reason.COMP_ID, "CompID problem")
        sent = values.get(Tag.SENDING_TIME)
        inaccurate = timestamps.is_inaccurate(sent)
        if values.get(Tag.POSS_DUP_FLAG) == "Y":
            first_sent = timestamps.seconds(values.get(Tag.ORIG_SENDING_TIME)) or 0
            inaccurate |= first_sent > (timestamps.seconds(sent) or math.inf)
        return Invalid(Reason.SENDING_TIME, "SendingTime accuracy problem") if inaccurate else None

    def _place(self, message: Message, number: int, size: int) -> None:
        """Act on a message now, later or never, according to its number."""
        kind, expected = message.type, self.client.numbers.next_in
        if kind == MsgType.SEQUENCE_RESET and message.get(Tag.GAP_FILL_FLAG) != "Y":
            validate(message)
            self._skip_to(_count(message, Tag.NEW_SEQ_NO))
        elif kind == MsgType.LOGON and message.get(Tag.RESET_SEQ_NUM_FLAG) == "Y":
            self._log_on_again(message)
        elif number == expected:
            self._take(message, number)
        elif number < expected and message.get(Tag.POSS_DUP_FLAG) == "Y":
            if kind != MsgType.SEQUENCE_RESET and message.get(Tag.ORIG_SENDING_TIME) is None:
                raise missing(Tag.ORIG_SENDING_TIME)
        elif kind == MsgType.RESEND_REQUEST:
            # Were it to wait its turn, each side could be waiting for the other's resend.
            try:
                validate(message)
                self._resend(message)
            except Reject as fault:
                self._reject(message, number, fault)
            self._count_answered(number)
        elif number < expected:
            self.log_out(self._too_low(number))
        elif kind == MsgType.LOGOUT:
            self.log_out()  # the gap is still there at its next logon
        else:
            self._hold(message, number, size)

    def _log_on_again(self, logon: Message) -> None:
        try:
            self._admission.identify(logon)
        except Refused:
            self.log_out("Logon refused")
        else:
            self.log_on(logon, self._now)

    def _too_low(self, number: int) -> str:
        return f"MsgSeqNum too low, expecting {self.client.numbers.next_in} but received {number}"

    # Gaps in what we receive

    def catch_up(self) -> bool:
        """Take one held message, if its turn has come."""
        number = self.client.numbers.next_in
        if number not in self._gap.held:
            return False
        if message := self._gap.release(number):
            self._take(message, number)
        else:
            self.client.expect(number + 1)
        return True

    def _hold(self, message: Message | None, number: int, size: int) -> None:
        expected = self.client.numbers.next_in
        self._gap.hold(number, message, size)
        if self._gap.should_ask(expected, number, self._now):
            wanted = [(Tag.BEGIN_SEQ_NO, str(expected)), (Tag.END_SEQ_NO, "0")]
            self.client.send(MsgType.RESEND_REQUEST, wanted)

    def _count_answered(self, number: int) -> None:
        if number > self.client.numbers.next_in:
            self._hold(None, number, 0)
        self._count_if_next(number)

    def _count_if_next(self, number: int) -> None:
        if number == self.client.numbers.next_in:
            self.client.expect(number + 1)

    def _skip_to(self, number: int) -> None:
        expected = self.client.numbers.next_in
        if number < expected:
            raise Invalid(Reason.WRONG_VALUE, f"NewSeqNo is too low, expecting {expected} or more")
        self._gap.skip(expected, number)
        self.client.expect(number)

    # Messages in sequence

    def _take(self, message: Message, number: int) -> None:
        self.client.expect(number + 1)
        try:
            validate(message)
            if message.type in ADMINISTRATIVE:
                self._administer(message)
            else:
                self._application.receive(self.client.name, message)
        except Reject as fault:
            self._reject(message, number, fault)
        except Unsupported as fault:
            if (
                message.type != MsgType.BUSINESS_MESSAGE_REJECT
            ):  # or two such sides would never stop
                fields = rejects.business_reject(message, number, str(fault))
                self.client.send(MsgType.BUSINESS_MESSAGE_REJECT, fields)

    def _administer(self, message: Message) -> None:
        match message.type:
            case MsgType.TEST_REQUEST:
                answer: Fields = [(Tag.TEST_REQ_ID, message.get(Tag.TEST_REQ_ID) or "")]
                self.client.send(MsgType.HEARTBEAT, answer)
            case MsgType.RESEND_REQUEST:
                self._resend(message)
            case MsgType.SEQUENCE_RESET:
                self._skip_to(_count(message, Tag.NEW_SEQ_NO))
            case MsgType.REJECT:
                number = _count(message, Tag.REF_SEQ_NUM)
                log.info("%s rejected our message %d", self.client.name, number)
            case MsgType.LOGOUT:
                self.log_out()
            case MsgType.LOGON:
                self.log_out("Already logged on")

    def _resend(self, request: Message) -> None:
        latest = self.client.numbers.next_out - 1
        first, last = _count(request, Tag.BEGIN_SEQ_NO), _count(request, Tag.END_SEQ_NO) or latest
        if not 1 <= first <= latest:
            raise Reject(Tag.BEGIN_SEQ_NO, Reason.WRONG_VALUE, f"We have sent 1 to {latest}")
        if last < first:
            raise Reject(Tag.END_SEQ_NO, Reason.WRONG_VALUE, "EndSeqNo is before BeginSeqNo")
        self.client.resend(first, min(last, latest))

    def _reject(self, message: Message, number: int, fault: Reject) -> None:
        fields = rejects.session_reject(message, number, fault, self.client.version)
        self.client.send(MsgType.REJECT, fields)


def _count(message: Message, tag: int) -> int:
    """A number that validation has found to be there, and readable."""
    return int(message.get(tag) or "")
