"""Naming an agent that fails, floods or never returns."""

import signal
import traceback
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

_OURS = Path(__file__).parent


class AgentError(Exception):
    """An agent failed, and the run cannot go on. Its text ends with the agent's traceback."""

    def __init__(self, agent: str, seed: int, time: int, problem: str) -> None:
        super().__init__(agent, seed, time, problem)
        self.agent = agent
        self.seed = seed
        self.time = time
        self.problem = problem

    def __str__(self) -> str:
        when = f"{self.time // 10**9}.{self.time % 10**9:09}".rstrip("0").rstrip(".")
        return f"agent {self.agent} failed at {when}s, with seed {self.seed}: {self.problem}"


class Stopped(BaseException):
    """Raised inside an agent. It is no `Exception`, so that the agent's own code lets it out."""


def described(error: BaseException) -> str:
    """The error, and then the part of its traceback that is the agent's."""
    frames = traceback.extract_tb(error.__traceback__)
    theirs = [frame for frame in frames if Path(frame.filename).parent != _OURS]
    what = str(error) if isinstance(error, Stopped) else f"{type(error).__name__}: {error}"
    lines = ["Traceback (most recent call last):\n", *traceback.format_list(theirs[-30:])]
    return f"{what}\n{''.join(lines)}".rstrip() if theirs else what


@contextmanager
def watching(call_in_progress: Callable[[], int | None], patience: float) -> Iterator[None]:
    """Stop a call that has used this many seconds of processor time, or up to twice as many.

    Time in a debugger does not count. It needs the main thread, on a system that has such timers.
    """
    earlier: int | None = None

    def look(number: int, frame: object) -> None:
        nonlocal earlier
        if (call := call_in_progress()) is not None and call == earlier:
            raise Stopped(f"it has not returned in {patience:g} seconds, so no time can pass")
        earlier = call

    with ExitStack() as stack:
        with suppress(AttributeError, ValueError):
            if not signal.getitimer(signal.ITIMER_VIRTUAL)[0]:
                stack.callback(
                    signal.signal, signal.SIGVTALRM, signal.signal(signal.SIGVTALRM, look)
                )
                stack.callback(signal.setitimer, signal.ITIMER_VIRTUAL, 0)
                signal.setitimer(signal.ITIMER_VIRTUAL, patience, patience)
        yield
