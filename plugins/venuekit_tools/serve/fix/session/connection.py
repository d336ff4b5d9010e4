"""One socket. Its callbacks only take note: it reads and writes when the acceptor gives a turn."""

import asyncio
import logging
import math
import socket
from collections.abc import Callable
from contextlib import suppress
from ssl import SSLContext
from typing import cast

from .admission import Refused
from .limits import Limits
from .outbox import Outbox
from .ports import Message
from .session import Session
from .tags import Tag
from .throttle import TooSoon, origin
from .wire import Outcome, Reader
from .witnesses import Witnesses

log = logging.getLogger(__name__)

LOGON_BYTES = 8192  # a stranger gets less room than a client
LINGER_SECONDS = 2.0  # for a peer to read our last words
TRANSPORT_BYTES = 65_536  # beyond this, output waits in the outbox and counts as backlog


class Connection(asyncio.Protocol):
    def __init__(
        self,
        sock: socket.socket,
        limits: Limits,
        admit: Callable[[Message, Outbox, bytes], Session],
        wake: Callable[["Connection"], None],
        witnesses: Witnesses,
    ) -> None:
        self.session: Session | None = None
        self.dropped = False
        self._socket = sock
        self._limits = limits
        self._admit = admit
        self._wake = wake
        self._witnesses = witnesses
        self._origin = b""
        with suppress(OSError):  # it has gone already
            self._origin = origin(sock.getpeername()[0])
        self._throttled: Message | None = None  # a logon that waits for its time
        self._claimed = ""  # the SenderCompID of its first message
        self._loop = asyncio.get_running_loop()
        self._transport: asyncio.Transport | None = None
        self._reader = Reader(min(LOGON_BYTES, limits.message_bytes))
        self._outbox = Outbox()
        self._writable = True
        self._closing = False
        self._late_bytes = 0  # that came once it was closing
        self._finished_writing = False
        self._lost = asyncio.Event()
        self._deadline = self._loop.time() + limits.logon_seconds  # to log on, or to be gone
        self._gone_by = math.inf  # the wait for an answer to our Logout counts as lingering
        self._alarm: asyncio.TimerHandle | None = None
        self._wake_at(self._deadline)

    @property
    def logged_on(self) -> bool:
        return self.session is not None and not self.session.ended

    async def live(self, ssl: SSLContext | None) -> None:
        """Shake hands, and return once the socket is closed."""
        # Our own deadline comes first, and drops the connection.
        patience = self._limits.logon_seconds + LINGER_SECONDS if ssl else None
        try:
            self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            await self._loop.connect_accepted_socket(
                lambda: self, self._socket, ssl=ssl, ssl_handshake_timeout=patience
            )
        except OSError as error:
            self.drop(f"the handshake failed: {error!r}")
            self._socket.close()
        else:
            await self._lost.wait()

    # The acceptor's turn

    def read(self, share: int) -> None:
        """Take at most `share` steps through what has arrived."""
        if self._transport and not self._closing:
            if self._read_messages(share, self._loop.time()):
                self._transport.resume_reading()
            else:
                self._transport.pause_reading()
        elif self.session and self.session.awaits_reply:
            self._read_reply(self.session, share)

    def keep_time(self) -> None:
        """Do what the clock calls for, and set the alarm."""
        now = self._loop.time()
        if self.session and not self._closing:
            self._wake_at(self.session.keep_alive(now))
            if self.session.ended:
                self.close()
        elif now >= self._deadline:
            late = "too many of its logons have failed" if self._throttled else ""
            self.drop(late or "it did not log on in time")  # or, having logged out, did not leave
        elif not self.dropped:
            self._wake_at(self._deadline)

    def write(self) -> None:
        """Write what the socket will take. All that is in the outbox must have been committed."""
        transport, outbox = self._transport, self._outbox
        if transport is None or self.dropped:
            return
        while outbox and self._writable and not transport.is_closing():
            resending = outbox.resending
            transport.write(outbox.take())
            if resending:  # one page a turn
                self._wake(self)
                break
        if outbox.backlog > self._limits.backlog_bytes:
            self.drop("it reads too slowly")
        elif self._closing and not outbox and not self._finished_writing:
            self._finish_writing(transport)

    def leave(self, text: str) -> None:
        """Log out, and close once the client has answered, or has had its moment to."""
        if self.session is None:
            self.drop(text)
        elif self.logged_on:
            now = self._loop.time()
            self.session.ask_to_leave(text, now)
            self._gone_by = min(self._gone_by, now + LINGER_SECONDS)

    def close(self, text: str = "") -> None:
        """Log out if need be, and close once the outbox is written."""
        if self.session is None:
            self.drop(text)
        elif not self._closing:
            if not self.session.ended:
                self.session.log_out(text)
            self._closing = True
            self._deadline = min(self._gone_by, self._loop.time() + LINGER_SECONDS)
            self._wake_at(self._deadline)
            self._wake(self)

    def drop(self, why: str) -> None:
        """Close at once, and write nothing more."""
        if self.dropped:
            return
        self.dropped = self._closing = True
        if self._alarm:
            self._alarm.cancel()
        self._wake(self)  # a server that is stopping may be waiting for it
        if self.session:
            self.session.end(why)
        else:
            log.info("A connection ended without a logon: %s", why)
            self._witnesses.refused(self._claimed, why)
        if self._transport:
            self._transport.abort()
        else:
            with suppress(OSError):  # this fails the handshake, which closes the socket
                self._socket.shutdown(socket.SHUT_RDWR)

    def _read_messages(self, share: int, now: float) -> bool:
        """Whether there is nothing left to read."""
        if self.session:
            self.session.client.rate_limit.refill(now)
        for _ in range(share):
            session = self.session
            if session is None:
                try:
                    starved = self._read_logon(now)
                except TooSoon as pause:
                    self._wake_at(pause.until)
                    return False
            elif session.client.rate_limit.left < 1:
                self._wake_at(session.client.rate_limit.ready_at())
                return False
            else:
                starved = not session.catch_up() and self._read_message(session, now)
            if self.session and self.session.ended:
                self.close()
            if starved or self._closing:
                return True
        self._wake(self)
        return False

    def _read_logon(self, now: float) -> bool:
        message = self._throttled or self._reader.read()
        if isinstance(message, Message):
            self._throttled = message
            self._claimed = message.get(Tag.SENDER_COMP_ID) or ""
            try:
                self.session = self._admit(message, self._outbox, self._origin)
            except Refused as refusal:
                self._witnesses.received("", message)
                self.drop(str(refusal))
            else:
                self._throttled = None
                self._witnesses.received(self._claimed, message)
                self._reader.most_bytes = self._limits.message_bytes
                self.session.client.rate_limit.refill(now)
                self.session.log_on(message, now)
        elif message in (Outcome.GARBLED, Outcome.TOO_LONG):
            self.drop("the first message is garbled or too long")
        return message is Outcome.STARVED

    def _read_message(self, session: Session, now: float) -> bool:
        message = self._reader.read()
        if isinstance(message, Message):
            session.client.rate_limit.left -= 1
            session.receive(message, self._reader.size, now)
        elif message is Outcome.GARBLED:
            session.client.rate_limit.left -= 1
        elif message is Outcome.TOO_LONG:
            session.log_out(f"A message may have at most {self._limits.message_bytes} bytes")
        return message is Outcome.STARVED

    def _read_reply(self, session: Session, share: int) -> None:
        for _ in range(share):
            message = self._reader.read()
            if isinstance(message, Message):
                session.receive_late(message)
            if message in (Outcome.STARVED, Outcome.TOO_LONG) or not session.awaits_reply:
                return
        self._wake(self)

    def _finish_writing(self, transport: asyncio.Transport) -> None:
        # Closing with input unread resets the connection, which can cost the peer our Logout.
        self._finished_writing = True
        transport.resume_reading()
        if transport.can_write_eof():
            with suppress(OSError):
                transport.write_eof()
        else:
            transport.close()

    def _wake_at(self, when: float) -> None:
        """There is one alarm, for the earliest need. Each turn sets it again if it has rung."""
        if when < (self._alarm.when() if self._alarm else math.inf):
            if self._alarm:
                self._alarm.cancel()
            self._alarm = self._loop.call_at(when, self._ring)

    def _ring(self) -> None:
        self._alarm = None
        self._wake(self)

    # asyncio's callbacks

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        self._transport.set_write_buffer_limits(TRANSPORT_BYTES)
        if self.dropped:
            self._transport.abort()

    def data_received(self, data: bytes) -> None:
        if self._closing:
            self._late_bytes += len(data)
            if self._late_bytes > LOGON_BYTES or not (self.session and self.session.awaits_reply):
                return
        self._reader.feed(data)
        self._wake(self)

    def eof_received(self) -> None:
        # The transport stays until its buffer is written, but the client may log on again now.
        if self.session:
            self.session.end("it closed the connection")
        self.close("it closed the connection")

    def pause_writing(self) -> None:
        self._writable = False

    def resume_writing(self) -> None:
        self._writable = True
        self._wake(self)

    def connection_lost(self, exc: Exception | None) -> None:
        self._transport = None
        self.drop("the connection was lost")
        self._lost.set()
