"""The line between the client and the acceptor, which can lose, delay and drop.

A request from the client waits here, with all that follows it, until the runner passes it on.
So a scenario runs in the same order however fast the client is.
"""

import asyncio
import contextlib
from collections import deque
from collections.abc import AsyncIterator, Callable

from venuekit_tools.certify.steps import REQUEST_TYPES
from venuekit_tools.certify.wording import describe, difference
from venuekit_tools.serve.fix.session import Limits
from venuekit_tools.serve.fix.session.dictionary import ADMINISTRATIVE, COUNT, FIX42, FIX44
from venuekit_tools.serve.fix.session.ports import Message
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import MsgType
from venuekit_tools.serve.fix.session.wire import Outcome, Reader

HOST = "127.0.0.1"
MOST_WAITING = 1000

_REJECTS = MsgType.REJECT, MsgType.BUSINESS_MESSAGE_REJECT
_REQUESTS = {
    *REQUEST_TYPES.values(),
    *(MsgType.NEW_ORDER_MULTILEG, MsgType.MULTILEG_ORDER_CANCEL_REPLACE, MsgType.NEW_ORDER_CROSS),
    *(MsgType.MASS_QUOTE, MsgType.QUOTE_CANCEL, MsgType.ORDER_MASS_CANCEL_REQUEST),
}


def number_of(message: Message, tag: int = Tag.MSG_SEQ_NUM) -> int:
    text = message.get(tag) or ""
    return int(text) if COUNT.fullmatch(text) else 0


def _bytes(message: Message) -> bytes:
    """As it came, empty values and all."""
    text = "".join(f"{tag}={value}\x01" for tag, value in message.fields).encode("latin-1")
    return text + b"10=%03d\x01" % (sum(text) % 256)


async def _messages(stream: asyncio.StreamReader) -> AsyncIterator[Message | None]:
    """None stands for bytes that are no message."""
    reader = Reader(Limits().message_bytes)
    with contextlib.suppress(OSError):
        while received := await stream.read(65536):
            reader.feed(received)
            while (read := reader.read()) is not Outcome.STARVED:
                if read is not Outcome.BUSY:
                    yield read if isinstance(read, Message) else None
                if read is Outcome.TOO_LONG:
                    return


class Relay:
    def __init__(self, comp_id: str, client: str, venue_port: int) -> None:
        self._identity = {Tag.SENDER_COMP_ID: client, Tag.TARGET_COMP_ID: comp_id}
        self._venue_port = venue_port
        self._client: asyncio.StreamWriter | None = None
        self._venue: asyncio.StreamWriter | None = None
        self._callers: set[asyncio.StreamWriter] = set()
        self._tasks: set[asyncio.Task[None]] = set()
        self._passed: set[int] = set()  # the numbers of requests that the venue has had
        self.waiting: deque[Message] = deque()  # the first, if any, is a request
        self.watch: Callable[[str, Message, str], None] = lambda sender, message, fate: None
        self.changed = asyncio.Event()
        self.faults: list[str] = []
        self.turned_away = ""  # why the last caller was
        self.losing = False  # the venue's application messages
        self.missed: set[int] = set()  # the venue's numbers that the client has not had
        self.last_from_venue = 0
        self.last_from_client = 0
        self.answered = ""  # the latest TestReqID

    @property
    def connected(self) -> bool:
        return self._client is not None

    def accept(self, stream: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._callers.add(writer)
        self._keep(asyncio.create_task(self._read_client(stream, writer)))

    def _keep(self, task: asyncio.Task[None]) -> None:
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)

    def drop(self) -> None:
        for writer in self._client, self._venue:
            if writer is not None:
                writer.close()
        self._client = self._venue = None
        self.waiting.clear()
        self.changed.set()

    def close(self) -> None:
        self.drop()
        for writer in self._callers:
            writer.close()
        for task in self._tasks:
            task.cancel()

    # From the client

    async def _read_client(
        self, stream: asyncio.StreamReader, writer: asyncio.StreamWriter
    ) -> None:
        async for message in _messages(stream):
            if writer.is_closing():
                break
            if writer is not self._client:
                if objection := self._objection(message):
                    self.turned_away = objection
                    break
                self._client = writer
            if message is None:
                self.faults.append("got bytes that are no message: check BodyLength and CheckSum")
            elif len(self.waiting) >= MOST_WAITING:
                self.faults.append(f"the client ran more than {MOST_WAITING:,} messages ahead")
                break
            else:
                self._from_client(message)
            self.changed.set()
        # A client need not wait for the answer to its Logout, which must still be judged.
        while writer is self._client and any(m.type == MsgType.LOGOUT for m in self.waiting):
            await asyncio.sleep(0.01)
        self._callers.discard(writer)
        writer.close()
        if writer is self._client:
            self.drop()

    def _objection(self, first: Message | None) -> str:
        if first is None or first.type != MsgType.LOGON:
            return "its first message was not a well-formed Logon (A)"
        if (version := first.get(Tag.BEGIN_STRING)) not in (FIX44, FIX42):
            return difference(Tag.BEGIN_STRING, f"{FIX44} or {FIX42}", version)
        for tag, name in self._identity.items():
            if first.get(tag) != name:
                return difference(tag, name, first.get(tag))
        return "the client was already connected" if self.connected else ""

    def _from_client(self, message: Message) -> None:
        if message.type in _REJECTS:
            hint = ""
            if message.get(Tag.REF_MSG_TYPE) == MsgType.NEWS:
                hint = "; use --no-news for a client that does not take News (B)"
            self.faults.append(f"the client sent {describe(message)}{hint}")
        elif message.type == MsgType.HEARTBEAT:
            self.answered = message.get(Tag.TEST_REQ_ID) or self.answered
        self.waiting.append(message)
        self._pass_routine()

    def _pass_routine(self) -> None:
        while self.waiting and self._venue is not None:
            first = self.waiting[0]
            resent = first.get(Tag.POSS_DUP_FLAG) == "Y" and number_of(first) in self._passed
            if first.type in _REQUESTS and not resent:
                return
            self._forward(self.waiting.popleft())

    def _forward(self, message: Message) -> None:
        self.watch("client", message, "")
        self.last_from_client = max(self.last_from_client, number_of(message))
        if self._venue is not None:
            self._venue.write(_bytes(message))

    async def pass_on(self) -> None:
        """Give the venue the request that is waiting."""
        if self._venue is None:  # not sooner, since the acceptor soon tires of a silent caller
            stream, writer = await asyncio.open_connection(HOST, self._venue_port)
            if not self.waiting:
                writer.close()
                return
            self._venue = writer
            self._keep(asyncio.create_task(self._read_venue(stream, writer)))
        if not self.waiting:
            return
        request = self.waiting.popleft()
        if request.type == MsgType.LOGON and request.get(Tag.RESET_SEQ_NUM_FLAG) == "Y":
            self.last_from_venue = self.last_from_client = 0
            self.missed.clear()
            self._passed.clear()
        self._passed.add(number_of(request))
        self._forward(request)
        self._pass_routine()

    def lose(self) -> None:
        """Throw away the request that is waiting."""
        self.watch("client", self.waiting.popleft(), "lost")
        self._pass_routine()

    # From the venue

    async def _read_venue(self, stream: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        async for message in _messages(stream):
            if message is not None and writer is self._venue:
                self._from_venue(message)
                self.changed.set()
        if writer is self._venue:
            self.drop()

    def _from_venue(self, message: Message) -> None:
        number, resent = number_of(message), message.get(Tag.POSS_DUP_FLAG) == "Y"
        self.missed.update(range(self.last_from_venue + 1, number + 1))
        self.last_from_venue = max(self.last_from_venue, number)
        if self.losing and not resent and message.type not in ADMINISTRATIVE:
            self.watch("venue", message, "lost")
            return
        following = max(number + 1, number_of(message, Tag.NEW_SEQ_NO))
        self.missed.difference_update(range(number, following))
        self.watch("venue", message, "")
        if (not resent and message.type in _REJECTS) or (
            message.type == MsgType.LOGOUT and message.get(Tag.TEXT)
        ):
            self.faults.append(f"the venue had to send {describe(message)}")
        if self._client is not None:
            self._client.write(_bytes(message))
