"""Plays a flow a slice at a time, as it is told to. It uses only what release 0.1 has."""

import gc
import sys
import time
from collections import deque
from collections.abc import Callable
from pathlib import Path

import engines
import flow
import venuekit as vk

SLICES = 20


def main(name: str, script: str | None = None) -> None:
    """Each line of input is a slice's number, and is answered with the processor time it took."""
    if script is None:
        items: list = list(flow.messages(100_000))
    else:
        case = next(vk.read_scripts(Path(script).read_text("utf-8").splitlines()))
        items = list(case.commands(vk.Venue.load(name)))
    gc.freeze()  # the flow is ours, and the venue should not pay to collect it
    print(len(items), flush=True)
    play: Callable[[vk.Venue, list], object] = engines.play if script is None else _apply_each
    size = -(-len(items) // SLICES)
    for number in map(int, sys.stdin):
        if not number:
            venue = engines.listed(name) if script is None else vk.Venue.load(name)
        part, start = items[number * size :][:size], time.process_time()
        play(venue, part)
        print(time.process_time() - start, flush=True)


def _apply_each(venue: vk.Venue, commands: list[vk.Command]) -> None:
    deque(map(venue.apply, commands), maxlen=0)


if __name__ == "__main__":
    main(*sys.argv[1:])
