"""The venue's side of the FIX session: waiting for the client, and testing its recovery."""

import asyncio
import contextlib
import time
from collections.abc import Callable
from functools import partial
from itertools import count

from venuekit_tools.certify.relay import Relay, number_of
from venuekit_tools.certify.wording import describe, difference, shown, type_name
from venuekit_tools.serve.fix.session.ports import Fields, Message, Numbers
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import MsgType
from venuekit_tools.serve.site import Site

_LOOK_SECONDS = 0.01  # the acceptor's own state changes without a word to the relay


class Failed(Exception):
    """The step has failed. Each argument is a reason."""


class Conversation:
    def __init__(self, site: Site, relay: Relay) -> None:
        self._site = site
        self._relay = relay
        self._client = site.clients[0]
        self._tokens = count(1)
        self._seconds = self._deadline = 0.0
        self.has_logged_on = False

    def allow(self, seconds: float) -> None:
        self._seconds, self._deadline = seconds, time.monotonic() + seconds

    @property
    def logged_on(self) -> bool:
        return self._relay.connected and self._venue_has_client()

    def _venue_has_client(self) -> bool:
        return self._client in self._site.acceptor.logged_on()

    @property
    def _numbers(self) -> Numbers:
        return self._site.journalled.journal.numbers(self._client)

    def send(self, msg_type: str, fields: Fields) -> None:
        self._site.acceptor.run(partial(self._site.acceptor.send, self._client, msg_type, fields))

    async def until(self, done: Callable[[], object], what: str, *, on_line: bool = True) -> None:
        relay = self._relay
        while True:
            if relay.faults:
                faults, relay.faults = relay.faults, []
                raise Failed(*list(dict.fromkeys(faults))[:10])
            if done():
                return
            if on_line and not relay.connected:
                raise Failed(f"expected {what}, but the connection closed")
            if time.monotonic() >= self._deadline:
                came = f"got {describe(relay.waiting[0])}" if relay.waiting else "it did not come"
                reasons = [f"expected {what} within {self._seconds:g} s, but {came}"]
                if relay.turned_away and not relay.connected:
                    reasons.append(f"a connection was turned away: {relay.turned_away}")
                raise Failed(*reasons)
            relay.changed.clear()
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(_LOOK_SECONDS):
                    await relay.changed.wait()

    async def next_request(self, msg_type: str) -> Message:
        """It stays in the relay until it is delivered or lost."""
        on_line = msg_type != MsgType.LOGON
        await self.until(lambda: self._relay.waiting, type_name(msg_type), on_line=on_line)
        return self._relay.waiting[0]

    async def deliver(self) -> None:
        """Pass the waiting request on, and return when the venue has answered it."""
        await self.until(lambda: self._relay.waiting, "the request to be delivered")
        request = self._relay.waiting[0]
        await self._relay.pass_on()
        if request.type == MsgType.LOGOUT:
            await self.until(lambda: not self._relay.connected, "the session to end")
            await self.drop()
            return
        if request.type == MsgType.LOGON:
            await self.until(self._venue_has_client, "a Logon (A) that the venue accepts")
            self.has_logged_on = True
        number = number_of(request)
        await self.until(lambda: self._numbers.next_in > number, f"every message up to {number}")
        await self.flush()

    async def flush(self) -> None:
        """Return when all that the venue has sent has been through the relay."""
        committed: list[bool] = []
        self._site.acceptor.after_commit(lambda: committed.append(True))
        self._site.acceptor.after_commit(self._relay.changed.set)
        await self.until(lambda: committed, "the venue to store its messages", on_line=False)
        last = self._numbers.next_out - 1
        await self.until(
            lambda: not self.logged_on or self._relay.last_from_venue >= last,
            "the venue's messages",
            on_line=False,
        )

    async def drop(self) -> None:
        self._relay.drop()
        await self.until(lambda: not self._venue_has_client(), "the line to drop", on_line=False)

    async def test_request(self) -> None:
        """The answer shows that the client has dealt with all that came before."""
        token = f"certify-{next(self._tokens)}"
        self.send(MsgType.TEST_REQUEST, [(Tag.TEST_REQ_ID, token)])
        what = f"Heartbeat (0) with TestReqID (112) {token}"
        await self.until(lambda: self._relay.answered == token, what)

    def logon_faults(self, logon: Message) -> list[str]:
        if not self.has_logged_on:
            return []
        faults, least = [], self._relay.last_from_client + 1
        if logon.get(Tag.RESET_SEQ_NUM_FLAG) == "Y":
            why = "none, since a reset loses the reports that were missed"
            faults.append(difference(Tag.RESET_SEQ_NUM_FLAG, why, "Y"))
        if number_of(logon) < least:
            found = logon.get(Tag.MSG_SEQ_NUM)
            faults.append(difference(Tag.MSG_SEQ_NUM, f"{least} or more", found))
        return faults

    async def recover_reports(self) -> None:
        if missed := self._relay.missed:
            self.send(MsgType.HEARTBEAT, [])  # a gap shows only when something follows it
            what = f"ResendRequest (2) from BeginSeqNo (7) {min(missed)} through {max(missed)}"
            await self.until(lambda: not self._relay.missed, what)

    async def recover_request(self, lost: Message) -> None:
        number, relay = number_of(lost), self._relay
        self.send(MsgType.TEST_REQUEST, [(Tag.TEST_REQ_ID, "gap")])  # its answer shows the gap
        what = f"{type_name(lost.type)} to be resent as MsgSeqNum (34) {number}"
        await self.until(lambda: relay.waiting or self._numbers.next_in > number, what)
        if not relay.waiting:
            raise Failed(f"expected {what}, but got a SequenceReset (4) over it")
        resent = relay.waiting[0]
        changing = {Tag.BODY_LENGTH, Tag.SENDING_TIME, Tag.LAST_MSG_SEQ_NUM_PROCESSED}
        wanted = {tag: value for tag, value in reversed(lost.fields) if tag not in changing}
        wanted[Tag.POSS_DUP_FLAG] = "Y"
        faults = [
            difference(tag, shown(tag, value), resent.get(tag))
            for tag, value in wanted.items()
            if resent.get(tag) != value
        ]
        if faults:
            raise Failed(*(f"in the resent message, {fault}" for fault in faults))
        await self.deliver()
