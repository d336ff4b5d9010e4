"""Running jobs: one after another, over processes, or on a Dask cluster."""

import multiprocessing
import re
import signal
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from typing import Any

import venuekit as vk
from venuekit_tools.measures.result import Result
from venuekit_tools.replay.job import Job, run

Progress = Callable[[int, float | None], None]  # is told a job's index, and its share done

_GRACE = 5  # seconds
_ADDRESS = re.compile(
    r"(?:(?:tcp|tls|ws|wss|ucx)://)?(?:[\w-]+(?:\.[\w-]+)*\.?|\[[\da-fA-F:.]+\]):(\d{1,5})",
    re.ASCII,
)


def in_turn(jobs: Sequence[Job], progress: Progress) -> list[Result]:
    results = []
    for index, job in enumerate(jobs):
        results.append(run(job, partial(progress, index)))
        progress(index, 1)
    return results


def _work(job: Job, pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent ends its workers
    pipe.send(run(job, pipe.send))


def over_processes(jobs: Sequence[Job], progress: Progress, most: int) -> list[Result]:
    """Each job has a process of its own, so one that crashes takes no other with it."""
    context = multiprocessing.get_context("spawn")
    waiting, results = list(enumerate(jobs))[::-1], dict[int, Result]()
    running: dict[Any, tuple[int, BaseProcess]] = {}
    try:
        while waiting or running:
            while waiting and len(running) < most:
                index, job = waiting.pop()
                ours, theirs = context.Pipe(duplex=False)
                worker = context.Process(target=_work, args=(job, theirs), daemon=True)
                # A worker starts with this signal ignored, so Ctrl-C never catches it importing.
                handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
                try:
                    worker.start()
                    running[ours] = index, worker
                finally:
                    signal.signal(signal.SIGINT, handler)
                theirs.close()
            for pipe in wait(list(running)):
                index, process = running[pipe]
                if isinstance(message := _receive(pipe, jobs[index], process), Result):
                    results[index] = message
                    running.pop(pipe)[1].join()
                progress(index, 1 if isinstance(message, Result) else message)
    finally:
        for _, process in running.values():
            process.kill()
            process.join()
    return [results[index] for index in range(len(jobs))]


def _receive(pipe: Any, job: Job, process: BaseProcess) -> Result | float | None:
    try:
        message: Result | float | None = pipe.recv()
    except (EOFError, OSError):
        process.join()
        return job.failure(f"{job.label}: its process died with status {process.exitcode}")
    return message


def check_address(address: str) -> None:
    """Dask would try to connect to almost any text."""
    if (found := _ADDRESS.fullmatch(address)) is None or not 0 < int(found[1]) < 65_536:
        usage = "write HOST:PORT or tcp://HOST:PORT, as in tcp://127.0.0.1:8786"
        raise vk.InputError(f"--scheduler {address[:80]!r} is not an address; {usage}")


def on_cluster(jobs: Sequence[Job], progress: Progress, address: str) -> list[Result]:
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
        results = {}
        for future in _as_they_finish(client, set(futures)):
            index = futures[future]
            try:
                results[index] = future.result()
            except Exception as error:
                results[index] = jobs[index].failure(f"{jobs[index].label}: {error!r}")
            progress(index, 1)
    gone = f"not finished: the last worker has left the Dask scheduler at {address}"
    return [
        results.get(index) or job.failure(f"{job.label}: {gone}") for index, job in enumerate(jobs)
    ]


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
