"""Run the benchmarks, and print their figures."""

import statistics
import time

import engines
import flow

ROUNDS = 5


def main() -> None:
    messages = list(flow.messages(200_000))
    racers = {"liquibook": engines.liquibook, "plain": engines.venuekit("plain")}
    rates: dict[str, list[float]] = {name: [] for name in racers}
    volumes = set()
    for _ in range(ROUNDS):
        for name, engine in racers.items():
            start = time.perf_counter()
            volumes.add(engine(messages))
            rates[name].append(len(messages) / (time.perf_counter() - start))
    if len(volumes) != 1:
        raise SystemExit(f"the engines disagree on volume: {volumes}")
    for name, mine in rates.items():
        ratio = statistics.median(a / b for a, b in zip(mine, rates["liquibook"], strict=True))
        print(f"{name:12}{statistics.median(mine):12,.0f} a second {ratio:6.2f} x liquibook")


if __name__ == "__main__":
    main()
