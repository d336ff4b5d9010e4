"""Timing things against each other, in interleaved rounds."""

import gc
import statistics
import time
from collections.abc import Callable, Mapping

ROUNDS = 7


def seconds(action: Callable[[], object]) -> float:
    """Of this process's processor time, which other work on the machine disturbs least."""
    start = time.process_time()
    action()
    return time.process_time() - start


def wall_seconds(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def interleaved(trials: Mapping[str, Callable[[], float]]) -> dict[str, list[float]]:
    """Each trial returns its own measurement. A slow spell then falls on all of them alike."""
    results: dict[str, list[float]] = {name: [] for name in trials}
    for _ in range(ROUNDS):
        for name, trial in trials.items():
            gc.collect()  # so that no trial pays for the garbage of the one before
            results[name].append(trial())
    return results


def median_ratio(these: list[float], those: list[float]) -> float:
    return statistics.median(a / b for a, b in zip(these, those, strict=True))
