"""Running jobs: one after another, over processes, or on a Dask cluster.

Each way gives the results in the jobs' order. With `stop_at_failure` they end with the first job
in that order that fails, and later jobs are not waited for.
"""

import multiprocessing
import re
import signal
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from multiprocessing.connection import Connection, wait
from typing import Any, Protocol

import venuekit as vk
from venuekit_tools.measures.result import Result


class Job(Protocol):
    """Plain data, so that it can go to another process."""

    @property
    def label(self) -> str: ...

    def failure(self, error: object) -> Result: ...


Run = Callable[..., Result]  # takes a job, and perhaps a function to tell its share done
Progress = Callable[[int, float | None], None]  # is told a job's index, and its share done

_GRACE = 5  # seconds
_ADDRESS = re.compile(
    r"(?:(?:tcp|tls|ws|wss|ucx)://)?(?:[\w-]+(?:\.[\w-]+)*\.?|\[[\da-fA-F:.]+\]):(\d{1,5})",
    re.ASCII,
)


class _Results:
    def __init__(self, jobs: Sequence[Job], progress: Progress, stop_at_failure: bool) -> None:
        self.wanted = len(jobs)  # the jobs before this index
        self.by_index: dict[int, Result] = {}
        self._progress, self._stop_at_failure = progress, stop_at_failure
        self._first_missing = 0

    def add(self, index: int, result: Result) -> None:
        self.by_index[index] = result
        if self._stop_at_failure and result.error is not None:
            self.wanted = min(self.wanted, index + 1)
        while self._first_missing in self.by_index:
            self._first_missing += 1
        self._progress(index, 1)

    @property
    def complete(self) -> bool:
        return self._first_missing >= self.wanted

    def in_order(self) -> list[Result]:
        return [self.by_index[index] for index in range(self.wanted)]


def in_turn(
    run: Run, jobs: Sequence[Job], progress: Progress, *, stop_at_failure: bool = False
) -> list[Result]:
    results = _Results(jobs, progress, stop_at_failure)
    for index, job in enumerate(jobs):
        if not results.complete:
            results.add(index, run(job, partial(progress, index)))
    return results.in_order()


def _work(run: Run, pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent ends its workers
    with suppress(EOFError, ConnectionError):
        while True:
            pipe.send(run(pipe.recv(), pipe.send))


class _Worker:
    """A process that takes one job after another, since starting one costs more than many do."""

    def __init__(self, run: Run) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(target=_work, args=(run, theirs), daemon=True)
        self.index = 0  # of its job
        # A worker starts with this signal ignored, so Ctrl-C never catches it importing.
        handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
        try:
            self.process.start()
        finally:
            signal.signal(signal.SIGINT, handler)
        theirs.close()

    def give(self, index: int, job: Job) -> None:
        self.index = index
        with suppress(OSError):  # if it has died, `receive` says so
            self.pipe.send(job)

    def receive(self, job: Job) -> Result | float | None:
        try:
            message: Result | float | None = self.pipe.recv()
        except (EOFError, OSError):
            self.process.join()
            return job.failure(f"{job.label}: its process died with status {self.process.exitcode}")
        return message


def over_processes(
    run: Run, jobs: Sequence[Job], progress: Progress, most: int, *, stop_at_failure: bool = False
) -> list[Result]:
    """A job that crashes its process takes no other with it: a new process does the rest."""
    results, waiting = _Results(jobs, progress, stop_at_failure), deque(enumerate(jobs))
    idle: list[_Worker] = []
    busy: dict[Any, _Worker] = {}
    try:
        while not results.complete:
            while len(idle) < min(most - len(busy), len(waiting)):
                idle.append(_Worker(run))
            while idle and waiting and waiting[0][0] < results.wanted:
                worker = idle.pop()
                busy[worker.pipe] = worker
                worker.give(*waiting.popleft())
            for pipe in wait(list(busy)):
                worker = busy[pipe]
                if not isinstance(message := worker.receive(jobs[worker.index]), Result):
                    progress(worker.index, message)
                    continue
                if busy.pop(pipe).process.is_alive():
                    idle.append(worker)
                results.add(worker.index, message)
    finally:
        for worker in busy.values():
            worker.process.kill()
        for worker in idle:
            worker.pipe.close()  # so that it ends by itself, and flushes what it printed
        for worker in (*busy.values(), *idle):
            worker.process.join(_GRACE)
            worker.process.kill()
    return results.in_order()


def check_address(address: str) -> None:
    """Dask would try to connect to almost any text."""
    if (found := _ADDRESS.fullmatch(address)) is None or not 0 < int(found[1]) < 65_536:
        usage = "write HOST:PORT or tcp://HOST:PORT, as in tcp://127.0.0.1:8786"
        raise vk.InputError(f"--scheduler {address[:80]!r} is not an address; {usage}")


def on_cluster(
    run: Run,
    jobs: Sequence[Job],
    progress: Progress,
    address: str,
    *,
    stop_at_failure: bool = False,
) -> list[Result]:
    """The workers need venuekit and its plugins, and must see the files at the same paths."""
    try:
        import distributed
    except ImportError:
        raise vk.InputError("--scheduler needs Dask: install venuekit's `dask` extra") from None
    dask: Any = distributed
    try:
        client = dask.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise vk.InputError(f"no Dask scheduler answers at {address}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=30)
        except TimeoutError:
            raise vk.InputError(f"the Dask scheduler at {address} has no workers") from None
        futures = {client.submit(run, job, pure=False): index for index, job in enumerate(jobs)}
        results = _Results(jobs, progress, stop_at_failure)
        for future in _as_they_finish(client, set(futures)):
            index = futures[future]
            try:
                result = future.result()
            except Exception as error:
                result = jobs[index].failure(f"{jobs[index].label}: {error!r}")
            results.add(index, result)
            if results.complete:
                break
    gone = f"not finished: the last worker has left the Dask scheduler at {address}"
    for index, job in enumerate(jobs):
        if index < results.wanted and index not in results.by_index:
            results.add(index, job.failure(f"{job.label}: {gone}"))
    return results.in_order()


def _as_they_finish(client: Any, waiting: set[Any]) -> Iterator[Any]:
    """It ends early if there are no workers, once a worker has had time to restart."""
    last_staffed = time.monotonic()
    while waiting and time.monotonic() - last_staffed < _GRACE:
        time.sleep(0.05)
        finished = {future for future in waiting if future.done()}
        waiting -= finished
        yield from finished
        with suppress(OSError):  # the scheduler itself may be gone
            if client.status == "running" and client.nthreads():
                last_staffed = time.monotonic()
