"""The code as it is now beside release 0.1, in processor time, each in a process of its own."""

import json
import os
import resource
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from subprocess import PIPE

import baseline
import player
import timing

RECORDING = "VENUEKIT_LOBSTER"  # names a LOBSTER message file, which we may not ship


def _race(runners: Mapping[str, tuple[str, Sequence[str]]]) -> dict[str, list[float]]:
    """Commands a second. They take turns at each twentieth of the flow, so share any slow spell."""
    with ExitStack() as stack:
        players = {
            label: stack.enter_context(
                subprocess.Popen(
                    [baseline.pythons()[release], player.__file__, *arguments],
                    stdin=PIPE,
                    stdout=PIPE,
                    text=True,
                    bufsize=1,
                )
            )
            for label, (release, arguments) in runners.items()
        }
        counts = {label: int(each.stdout.readline()) for label, each in players.items()}
        rates: dict[str, list[float]] = {label: [] for label in players}
        for _ in range(timing.ROUNDS):
            taken = dict.fromkeys(players, 0.0)
            for number in range(player.SLICES):
                for label, each in players.items():
                    print(number, file=each.stdin)
                    taken[label] += float(each.stdout.readline())
            for label in players:
                rates[label].append(counts[label] / taken[label])
    return rates


def _lines(rates: dict[str, list[float]], base: str) -> Iterator[str]:
    for label, own in rates.items():
        ratio = timing.median_ratio(own, rates[base])
        yield f"{label}: {statistics.median(own):,.0f} a second, {ratio:.2f} x {base}"


def mixed(orders: int = 20_000) -> Iterator[str]:
    with tempfile.TemporaryDirectory() as folder:
        script, chain = f"{folder}/flow.vk", str(baseline.ROOT / "examples/chain.csv")
        flags = "--orders", str(orders), "--seed", "1", "--no-check", "--save", script
        subprocess.check_output([sys.executable, "-m", "venuekit", "simulate", chain, *flags])
        runners = {
            "edgx in 0.1": ("0.1", ["edgx", script]),
            "edgx": ("now", ["edgx", script]),
            "edgx-full": ("now", ["edgx-full", script]),
        }
        yield from _lines(_race(runners), "edgx in 0.1")


def plain() -> Iterator[str]:
    runners = {"plain in 0.1": ("0.1", ["plain"]), "plain": ("now", ["plain"])}
    yield from _lines(_race(runners), "plain in 0.1")


def replay() -> Iterator[str]:
    """The whole command, from its start to its exit."""
    if not Path(file := os.environ.get(RECORDING, "")).is_file():
        yield f"skipped: set {RECORDING} to a LOBSTER message file"
        return

    baseline.pythons()  # so that installing it is not timed

    def rate(release: str) -> float:
        before = _children_seconds()
        command = baseline.pythons()[release], "-m", "venuekit", "replay", file, "--json"
        printed = subprocess.check_output(command)
        return json.loads(printed)["messages"] / (_children_seconds() - before)

    trials = {"replay in 0.1": partial(rate, "0.1"), "replay": partial(rate, "now")}
    yield from _lines(timing.interleaved(trials), "replay in 0.1")


def _children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime
