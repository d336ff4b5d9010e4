"""Run the benchmarks, or those named, and print their figures."""

import sys

import crowd
import footprint
import releases
import restarting
import scaling
import serving
import throughput

BENCHMARKS = {
    "mixed": releases.mixed,
    "plain": releases.plain,
    "replay": releases.replay,
    "peers": throughput.peers,
    "rules": throughput.rules,
    "latency": throughput.latency,
    "agents": crowd.agents,
    "scaling": scaling.scaling,
    "memory": footprint.memory,
    "text": footprint.text,
    "serving": serving.serving,
    "restarting": restarting.restarting,
}


def main(names: list[str]) -> None:
    if unknown := set(names) - BENCHMARKS.keys():
        raise SystemExit(f"unknown benchmark {min(unknown)}; choose from {', '.join(BENCHMARKS)}")
    for name in names or BENCHMARKS:
        print(name)
        for line in BENCHMARKS[name]():
            print(f"  {line}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
