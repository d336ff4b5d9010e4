"""The session protocol, from one Logon to the end of its connection. It does no I/O."""

import logging
import math

from . import rejects, timestamps
from .admission import Admission, Refused
from .counterparty import Counterparty
from .dictionary import ADMINISTRATIVE, COUNT
from .gap import Gap
from .heartbeats import Heartbeats
from .leaving import REPLY_SECONDS, RESEND_SECONDS, Leaving
from .logon import Objection, read_logon, too_low
from .outbox import Outbox
from .ports import Application, Calendar, Fields, Message, Reject, Unsupported
from .tags import Tag
from .validation import Invalid, check_not_stale, missing, validate
from .values import MsgType, Reason

log = logging.getLogger(__name__)


class Session:
    def __init__(
        self,
        client: Counterparty,
        outbox: Outbox,
        admission: Admission,
        application: Application,
        calendar: Calendar | None = None,
    ) -> None:
        self.client = client
        self.ended = False
        self._admission = admission
        self._application = application
        self._gap = Gap()
        self._calendar = calendar or Calendar()
        self._leaving = Leaving()
        self._accepted = False
        self._heartbeats = Heartbeats(client)
        self._now = 0.0
        client.outbox = outbox

    # Beginning and end

    def log_on(self, logon: Message, now: float) -> None:
        """Answer a Logon whose sender is proven."""
        self._now = now
        self._heartbeats.heard(now)
        client, version = self.client, logon.get(Tag.BEGIN_STRING) or ""
        try:
            terms = read_logon(logon, client, self._calendar)
        except Objection as objection:
            client.send(MsgType.LOGOUT, [(Tag.TEXT, str(objection))], version)
            self.end(str(objection))
            return
        if terms.reset or terms.restart:
            client.reset()
            self._gap = Gap()
        if terms.number == 1:
            self._calendar.started(client.name, restarted=terms.restart)
        client.numbers.version = version
        self._heartbeats.interval = terms.interval
        ours, expected = client.numbers.next_out, client.numbers.next_in
        client.send(MsgType.LOGON, terms.answer(expected))
        if terms.awaited is not None:
            if terms.awaited < ours:
                client.resend(terms.awaited, ours)
            if terms.number > expected:  # our own 789 has done the asking
                self._gap.should_ask(expected, terms.number, now)
        self._count_answered(terms.number)
        log.info("%s logged on", client.name)
        if not self._accepted:
            self._accepted = True
            client.witnesses.logged_on(client.name)

    def ask_to_leave(self, text: str, now: float) -> None:
        """Send a Logout, and carry on until it is answered, or for a moment."""
        if self._leaving.why is None:
            self._send_logout(text)
            self._leaving.deadline = now + REPLY_SECONDS

    def log_out(self, text: str = "") -> None:
        if self._leaving.why is None:
            self._send_logout(text)
        self.end(self._leaving.why or "it logged out")

    def _send_logout(self, text: str) -> None:
        self._leaving.why = text
        self.client.send(MsgType.LOGOUT, [(Tag.TEXT, text)])

    def _take_logout(self) -> None:
        self._leaving.answered = True
        self.log_out()

    def _take_early_logout(self, number: int) -> None:
        """Ask for what is missing first, unless this connection has had a gap before.

        QuickFIX's acceptance scripts want that one let go at once. Its next logon finds the gap.
        """
        if self._gap.has_asked:
            self._take_logout()
        else:
            self._hold(None, number, 0)
            self._leaving.early = number
            self._leaving.deadline = min(self._leaving.deadline, self._now + RESEND_SECONDS)

    @property
    def awaits_reply(self) -> bool:
        """Whether it has ended with a Logout of ours, whose answer may still come."""
        return self.ended and self._leaving.why is not None and not self._leaving.answered

    def receive_late(self, message: Message) -> None:
        """Count the answer to our Logout, so that the next logon finds no gap."""
        client = self.client
        if message.type == MsgType.LOGOUT and client.outbox is None:
            self._leaving.answered = True
            client.witnesses.received(client.name, message)
            number = message.get(Tag.MSG_SEQ_NUM) or ""
            if client.mark == self._leaving.mark and COUNT.fullmatch(number):
                self._count_if_next(int(number))

    def end(self, why: str) -> None:
        if not self.ended:
            self.ended = True
            self.client.outbox = None
            self._leaving.mark = self.client.mark
            log.info("%s is disconnected: %s", self.client.name, why)
            witnesses = self.client.witnesses
            (witnesses.logged_off if self._accepted else witnesses.refused)(self.client.name, why)

    # Heartbeats

    def keep_alive(self, now: float) -> float:
        """Do what silence calls for, and say when to look again. Call it after each send."""
        if self._leaving.deadline < math.inf:
            if now >= self._leaving.deadline:
                self.log_out()
            return self._leaving.deadline
        if self._heartbeats.unanswered(now):
            self.end("it did not answer a TestRequest")
            return now
        return self._heartbeats.keep(now)

    # Messages as they arrive

    def receive(self, message: Message, size: int, now: float) -> None:
        self._now = now
        self._heartbeats.heard(now)
        self.client.witnesses.received(self.client.name, message)
        values = message.values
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
            self.log_out(too_low(expected, number))
        elif kind == MsgType.LOGOUT:
            self._take_early_logout(number)
        else:
            self._hold(message, number, size)

    def _log_on_again(self, logon: Message) -> None:
        if self._leaving.deadline < math.inf:
            self.log_out()
            return
        try:
            self._admission.identify(logon)
        except Refused:
            self.log_out("Logon refused")
        else:
            self.log_on(logon, self._now)

    # Gaps in what we receive

    def catch_up(self) -> bool:
        """Take one held message, if its turn has come."""
        number = self.client.numbers.next_in
        if self._leaving.early is not None and number > self._leaving.early:
            self._take_logout()
            return True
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
                if message.get(Tag.POSS_DUP_FLAG) == "Y":
                    check_not_stale(message, self._calendar.began(self.client.name))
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
                self._take_logout()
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
