"""Memory, script parsing and start-up."""

import gc
import statistics
import subprocess
import sys
import tracemalloc
from collections.abc import Iterator
from functools import partial
from itertools import islice

import engines
import flow
import timing
import venuekit as vk
from throughput import HERE, options_flow


def memory() -> Iterator[str]:
    venue, count = engines.listed("edgx"), 100_000
    tracemalloc.start()
    for n in range(count):
        venue.apply(vk.NewOrder(f"o{n}", flow.SERIES, vk.Side.BUY, 10, (100 + n % 200) * vk.CENT))
    size = tracemalloc.get_traced_memory()[0] / count
    tracemalloc.stop()
    yield f"a resting order on edgx, its id included: {size:.0f} bytes"

    venue, blocks = engines.listed(str(HERE / "edgx-by-time.toml")), []
    messages = list(flow.messages(2_000_000, most_live=5_000))
    remaining = iter(messages)
    for _ in range(10):
        engines.play(venue, islice(remaining, len(messages) // 10))
        gc.collect()
        blocks.append(sys.getallocatedblocks())
    yield (
        f"2,000,000 messages on a book of {len(venue.exchange.orders):,} orders: "
        f"{blocks[-1] - blocks[0]:+,} allocated blocks after the first 200,000"
    )


def text() -> Iterator[str]:
    venue = vk.Venue.load("edgx")
    lines = list(map(venue.language.write, options_flow()))

    def parse() -> None:
        for script in vk.read_scripts(lines):
            list(script.commands(venue))

    taken = statistics.median(timing.seconds(parse) for _ in range(timing.ROUNDS))
    yield f"parsing the mixed options flow: {len(lines) / taken:,.0f} lines a second"

    example = str(HERE.parent / "examples/all-or-none.vk")
    programs = {"run": ["-m", "venuekit", "run", example], "python": ["-c", "pass"]}
    times = timing.interleaved(
        {
            name: partial(
                timing.wall_seconds, partial(subprocess.check_output, [sys.executable, *arguments])
            )
            for name, arguments in programs.items()
        }
    )
    run, python = (statistics.median(times[name]) * 1e3 for name in programs)
    yield f"venuekit run, start to exit: {run:.0f} ms, of which Python itself is {python:.0f} ms"
