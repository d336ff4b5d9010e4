"""Running someone's engine as a child process, and surviving whatever it does."""

import contextlib
import json
import math
import os
import queue
import re
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Sequence

import venuekit as vk
from venuekit.assembly.venuefile import Setting
from venuekit.script.language import Language
from venuekit_conformance.engines import protocol
from venuekit_conformance.engines.protocol import Message

_STARTS = 3  # failed starts in a row, after which the engine is not started again
_LEAST_WAIT = 0.25  # seconds that an engine is allowed, however often it has hung


class EngineError(Exception):
    """The engine hung, died, or did not keep to the protocol."""


class HungError(EngineError):
    """It did not answer in time."""


class _Child:
    """One run of the engine. A thread does the talking, so that no pipe can block the caller."""

    def __init__(self, argv: list[str]) -> None:
        self._stderr = tempfile.TemporaryFile()  # noqa: SIM115
        pipe = subprocess.PIPE
        self._process = subprocess.Popen(
            argv, stdin=pipe, stdout=pipe, stderr=self._stderr, start_new_session=True
        )
        self._requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._replies: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        threading.Thread(target=self._talk, daemon=True).start()

    def ask(self, message: Message, timeout: float) -> Message:
        self._requests.put(json.dumps(message, default=str).encode() + b"\n")
        try:
            line = self._replies.get(timeout=timeout)
        except queue.Empty:
            raise HungError(f"the engine hung: it timed out after {timeout:.3g}s") from None
        if not line:
            with contextlib.suppress(subprocess.TimeoutExpired):
                self._process.wait(1)
            status = self._process.returncode
            fate = (
                "closed its output" if status is None else f"died: it exited with status {status}"
            )
            raise EngineError(f"the engine {fate}{self._last_words()}")
        try:
            return protocol.decode(line)
        except vk.InputError as error:
            raise EngineError(f"the engine printed garbage: {error}") from None

    def stop(self, grace: float) -> None:
        self._requests.put(b"")
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(grace)
        if hasattr(os, "killpg"):
            with contextlib.suppress(OSError):
                os.killpg(self._process.pid, signal.SIGKILL)  # it leads a group of its own
        self._process.kill()
        self._process.wait()
        self._stderr.close()

    def _talk(self) -> None:
        stdin, stdout = self._process.stdin, self._process.stdout
        assert stdin is not None and stdout is not None
        with contextlib.suppress(OSError), stdout, stdin:
            while request := self._requests.get():
                with contextlib.suppress(OSError):  # what it printed before it died says more
                    stdin.write(request)
                    stdin.flush()
                self._replies.put(stdout.readline(protocol.MAX_MESSAGE))

    def _last_words(self) -> str:
        self._stderr.seek(max(0, self._stderr.seek(0, os.SEEK_END) - 300))
        lines = self._stderr.read(300).decode(errors="replace").strip().splitlines()
        return f", saying {lines[-1]!r}" if lines else ""


def _is_adapter(word: str) -> bool:
    """`FILE.py` or `FILE.py:Class`. A script that can be run by itself is a program."""
    named = re.fullmatch(r"(.+\.py)(:\w+)?", word)
    if named is None or not os.path.isfile(named[1]):
        return False
    if shutil.which(word) is None:
        return True
    with open(word, "rb") as source:
        return not source.readline().startswith(b"#!")


class Engine:
    """An outside engine. It is started afresh after any failure but an error that it reports."""

    def __init__(self, command: str, timeout: float) -> None:
        try:
            self._argv = shlex.split(command, posix=os.name != "nt")
        except ValueError as error:
            raise vk.InputError(f"the engine command cannot be read: {error}") from None
        self.is_adapter = len(self._argv) == 1 and _is_adapter(self._argv[0])
        if self.is_adapter:
            self._argv = [sys.executable, "-m", "venuekit", "engine", "--adapter", self._argv[0]]
        if not self._argv or shutil.which(self._argv[0]) is None:
            raise vk.InputError(f"the engine {command!r} is not a program that can be run")
        if math.isnan(timeout):
            raise vk.InputError("the timeout must be a number of seconds")
        self._timeout = timeout
        self._patience = timeout  # halved by each hang, so that a run of them ends soon
        self._slowest = 0.0
        self._child: _Child | None = None
        self._hello: Message = {}
        self._in_doubt = False  # after an error of its own, it may not survive a reset
        self.restarts = -1
        self._bad_starts: list[str] = []

    def __enter__(self) -> "Engine":
        return self

    def __exit__(self, *_: object) -> None:
        self._stop(grace=1)

    def hello(self) -> Message:
        """What it says of itself."""
        if self._child is None:
            self._start()
        return self._hello

    def reset(self, settings: Sequence[Setting] = ()) -> str | None:
        """Start a case. If the engine declines to, return its reason."""
        if self._in_doubt:
            self._in_doubt = False
            with contextlib.suppress(EngineError):
                return self.reset(settings)
        self.hello()
        asked = [
            {"plugin": s.plugin, "key": s.key, "value": s.value, "class": s.option_class}
            for s in settings
        ]
        reply = self._ask({"type": "reset", "settings": asked})
        if "skip" not in reply and reply.get("ok") is not True:
            raise self._failed('the engine must answer a reset with {"ok": true}')
        return str(reply["skip"]) if "skip" in reply else None

    def apply(self, command: vk.Command, language: Language) -> list[Message]:
        events = self._ask(protocol.command_message(command, language)).get("events")
        if not isinstance(events, list) or not all(isinstance(e, dict) for e in events):
            raise self._failed('the engine must answer a command with {"events": [...]}')
        return events

    def _start(self) -> None:
        if len(self._bad_starts) >= _STARTS:
            raise EngineError(self._bad_starts[-1])
        try:
            self._child = _Child(self._argv)
            self.restarts += 1
            hello = self._ask({"type": "hello", "protocol": protocol.VERSION})
            if (version := hello.get("protocol")) != protocol.VERSION:
                raise self._failed(
                    f"the engine speaks protocol {version!r:.40}, not {protocol.VERSION}"
                )
            if not isinstance(hello.get("plugins"), list):
                raise self._failed("the engine's hello must list its plugins")
        except (EngineError, OSError) as error:
            self._bad_starts.append(f"at start-up, {error}")
            raise EngineError(self._bad_starts[-1]) from None
        self._bad_starts.clear()
        self._hello = hello

    def _ask(self, message: Message) -> Message:
        assert self._child is not None
        starting, asked = message["type"] == "hello", time.monotonic()
        wait = math.inf if starting else max(self._patience, 10 * self._slowest, _LEAST_WAIT)
        try:
            reply = self._child.ask(message, min(wait, self._timeout))
        except EngineError as error:
            if isinstance(error, HungError):
                self._patience /= 2
            self._stop(grace=0)
            raise
        if not starting:
            self._slowest = max(self._slowest, time.monotonic() - asked)
        if "error" in reply:
            cause = f"the engine reported an error: {str(reply['error'])[:300]}"
            self._in_doubt = message["type"] == "command"
            raise EngineError(cause) if self._in_doubt else self._failed(cause)
        return reply

    def _failed(self, cause: str) -> EngineError:
        self._stop(grace=0)
        return EngineError(cause)

    def _stop(self, grace: float) -> None:
        child, self._child = self._child, None
        if child is not None:
            child.stop(grace)
