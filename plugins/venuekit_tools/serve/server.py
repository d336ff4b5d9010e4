"""Running the gateway: its socket, its timers, the operator's input, and signals."""

import asyncio
import contextlib
import gc
import os
import signal
import ssl
import sys
import threading
from collections.abc import Callable, Iterator
from functools import partial

import venuekit as vk
from venuekit_tools.serve.fix.gateway import Gateway
from venuekit_tools.serve.fix.messages import Sender
from venuekit_tools.serve.fix.session import Acceptor
from venuekit_tools.serve.fix.session.ports import Message

_MOST_LINE = 1_000_000
_OBJECTS_BETWEEN_COLLECTIONS = 5000
_ALARM_SLACK = 0.0002  # seconds


def say(text: str, *, error: bool = False) -> None:
    """A closed terminal must not stop the server."""
    with contextlib.suppress(OSError, ValueError):
        print(text, file=sys.stderr if error else sys.stdout, flush=True)


def _typed() -> Iterator[str]:
    """Lines of standard input. It reads the descriptor, so that no lock is held at exit."""
    pending = b""
    with contextlib.suppress(OSError, ValueError, AttributeError):
        while chunk := os.read(sys.stdin.fileno(), 65536):
            *lines, pending = (pending + chunk).split(b"\n")
            pending = pending[: _MOST_LINE + 1]
            yield from (line.decode("utf-8-sig", "replace") for line in lines)
    yield pending.decode("utf-8-sig", "replace")


@contextlib.contextmanager
def _collecting_seldom() -> Iterator[None]:
    """Orders leave little garbage, so at Python's usual pace the collector only wastes time."""
    usual = gc.get_threshold()
    gc.set_threshold(max(usual[0], _OBJECTS_BETWEEN_COLLECTIONS))
    try:
        yield
    finally:
        gc.set_threshold(*usual)


class Server:
    def __init__(self, gateway: Gateway, acceptor: Acceptor) -> None:
        self._gateway = gateway
        self._acceptor = acceptor
        self._alarm: asyncio.TimerHandle | None = None
        self.sender: Sender = acceptor  # what the gateway sends through
        self.port = 0
        # Each is entered once the server listens, and left once it has stopped.
        self.companions: list[Callable[[], contextlib.AbstractAsyncContextManager[object]]] = []

    async def serve(self, host: str, port: int, tls: ssl.SSLContext | None) -> None:
        """Return once stopped by a signal. The end of the operator's input does not stop it."""
        loop = asyncio.get_running_loop()
        try:
            self.port = port = await self._acceptor.start(self, host, port, tls)
        except OSError as error:
            raise vk.InputError(
                f"cannot listen on {host}:{port}: {error.strerror or error}"
            ) from None
        self._gateway.open(self.sender)
        with contextlib.suppress(NotImplementedError, AttributeError):  # not on Windows
            for number in signal.SIGINT, signal.SIGTERM:
                loop.add_signal_handler(number, self._acceptor.stop)
            signal.signal(signal.SIGTTIN, signal.SIG_IGN)  # in the background, input just ends
        self.do(self._gateway.catch_up)
        self._acceptor.after_commit(partial(say, f"listening on {host}:{port}"))
        async with contextlib.AsyncExitStack() as stack:
            stack.enter_context(_collecting_seldom())
            for companion in self.companions:
                await stack.enter_async_context(companion())
            threading.Thread(target=self._listen_to_operator, args=(loop,), daemon=True).start()
            await self._acceptor.wait()

    def receive(self, client: str, message: Message) -> None:
        try:
            self._gateway.receive(client, message)
        finally:
            self._set_alarm()

    def do(self, action: Callable[[], object]) -> None:
        """Act on the venue from the event loop. It is committed, and sent, on the next turn."""
        self._acceptor.run(action)
        self._acceptor.run(self._set_alarm)

    def _set_alarm(self) -> None:
        """Most messages leave the next timer as it was, and so the alarm."""
        seconds = self._gateway.seconds_to_next_timer()
        if self._alarm is not None:
            left = self._alarm.when() - asyncio.get_running_loop().time()
            if seconds is not None and abs(seconds - left) < _ALARM_SLACK:
                return
            self._alarm.cancel()
            self._alarm = None
        if seconds is not None:
            self._alarm = asyncio.get_running_loop().call_later(seconds, self._ring)

    def _ring(self) -> None:
        self._alarm = None
        self.do(self._gateway.catch_up)

    def _listen_to_operator(self, loop: asyncio.AbstractEventLoop) -> None:
        """One line at a time, so that a long piped script never crowds out the clients."""
        for number, line in enumerate(_typed(), 1):
            if line.partition("#")[0].strip():
                done = threading.Event()
                with contextlib.suppress(RuntimeError):  # the loop has closed
                    loop.call_soon_threadsafe(self.do, partial(self._operate, number, line, done))
                done.wait()

    def _operate(self, number: int, line: str, done: threading.Event) -> None:
        done.set()
        try:
            if len(line) > _MOST_LINE:
                raise vk.InputError(f"the line is over the limit of {_MOST_LINE:,} characters")
            events = self._gateway.operate(line)
        except (vk.InputError, vk.PluginError) as error:
            if getattr(error, "file", None):
                raise
            say(f"error: <stdin>:{number}: {error}", error=True)
            return
        text = "\n".join([line.strip(), *(f"  {vk.to_text(event)}" for event in events)])
        self._acceptor.after_commit(partial(say, text))
