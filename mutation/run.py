"""Mutation testing, with only the `.vk` suites as the judge. It needs a system that can fork.

cosmic-ray makes the mutants. Its own runner would start every suite afresh for each of them, which
takes hours, so this one forks and runs only the cases that reach the mutated statement.
"""

import argparse
import os
import random
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice, zip_longest
from pathlib import Path

import trial
from mutants import Mutant, mutants, sources
from venuekit.script.cases import Case
from venuekit_conformance import discovery

KILLED = Path(__file__).parent.parent / ".mutation"


def _reaching(mutant: Mutant, reach: trial.Reach, cases: Sequence[Case]) -> Iterator[Case]:
    """Its own suite first, and one from each file in turn, since a file's cases are much alike."""
    file, lines = str(mutant.path), mutant.statement
    if lines is not None and (file, mutant.line) in reach:
        lines = range(mutant.line, mutant.line + 1)
    found = set().union(
        *(v for (f, n), v in reach.items() if f == file and (not lines or n in lines))
    )
    if lines is None:
        found |= {
            index for index, case in enumerate(cases) if mutant.owner in ("kernel", _suite(case))
        }
    files: dict[str, list[Case]] = {}
    for index in random.Random(0).sample(sorted(found), len(found)):
        files.setdefault(cases[index].header.file, []).append(cases[index])
    chosen = [case for turn in zip_longest(*files.values()) for case in turn if case is not None]
    yield from sorted(chosen, key=lambda case: _suite(case) != mutant.owner)


def _suite(case: Case) -> str:
    return os.path.basename(os.path.dirname(case.header.file))


def _unkilled(
    waiting: list[Mutant], cases: Sequence[Case], jobs: int, most: int | None
) -> Iterator[tuple[Mutant, bool]]:
    """Each mutant that no case kills, and whether it compiles."""
    reach = trial.trace(cases, {str(mutant.path) for mutant in waiting})
    live, running = trial.functions(), dict[int, Mutant]()
    waiting = waiting[::-1]
    KILLED.mkdir(exist_ok=True)
    while waiting or running:
        while waiting and len(running) < jobs:
            mutant = waiting.pop()
            if not (pid := os.fork()):
                trial.run(
                    mutant, islice(_reaching(mutant, reach, cases), most), live[str(mutant.path)]
                )
            running[pid] = mutant
        pid, status = os.wait()
        mutant = running.pop(pid)
        if os.waitstatus_to_exitcode(status) in (0, trial.DOES_NOT_COMPILE):
            yield mutant, not status
        else:
            with (KILLED / mutant.owner).open("a", encoding="utf-8") as record:
                record.write(mutant.name + "\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("owners", nargs="*", metavar="PLUGIN", help="or kernel; by default, all")
    parser.add_argument("--again", action="store_true", help="try only what has not been killed")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("--most", type=int, help="give up on a mutant after so many cases")
    parser.add_argument("--own", action="store_true", help="judge by these plugins' suites only")
    parser.add_argument("--sample", type=int, help="try only so many mutants, drawn at random")
    asked = parser.parse_args()
    warnings.simplefilter("ignore", SyntaxWarning)
    chosen = [(o, path) for o, path in sources() if o in asked.owners or not asked.owners]
    everything = [mutant for owner, path in chosen for mutant in mutants(owner, path)]
    if asked.sample is not None and asked.sample < len(everything):
        print(f"trying {asked.sample:,} of {len(everything):,} mutants")
        everything = random.Random(0).sample(everything, asked.sample)
    totals, killed = Counter(mutant.owner for mutant in everything), set[str]()
    for record in filter(Path.exists, (KILLED / owner for owner in totals)):
        killed.update(record.read_text("utf-8").split("\n")) if asked.again else record.unlink()
    suites = list(totals) if asked.own else discovery.every_suite()
    cases = discovery.cases(file for suite in suites for file in discovery.files(suite))
    survived: Counter[str] = Counter()
    for mutant, compiles in _unkilled(
        [m for m in everything if m.name not in killed], cases, asked.jobs, asked.most
    ):
        if not compiles:
            totals[mutant.owner] -= 1
            continue
        survived[mutant.owner] += 1
        print(f"survived, line {mutant.line}: {mutant.name}", flush=True)
    for owner, total in [*totals.items(), ("all", totals.total())]:
        dead = total - (survived.total() if owner == "all" else survived[owner])
        print(f"| {owner} | {total:,} | {dead:,} | {dead / max(total, 1):.1%} |")
    if not totals or survived.total() > totals.total() / 10:
        raise SystemExit("the suites must kill at least 90% of the mutants")


if __name__ == "__main__":
    main()
