"""A search by breadth, so that the first script found is a shortest one."""

import signal
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor
from contextlib import ExitStack
from random import Random

from attrs import define

import venuekit as vk
from venuekit_conformance.exhaustive.alphabet import Alphabet, Words
from venuekit_conformance.exhaustive.subjects import Subject
from venuekit_conformance.exhaustive.walker import Expansion, Node, Script, Walker

MOST_STATES = 3_000_000  # that wait to be tried further: each takes some 400 bytes

_BATCH = 20  # scripts for a process to go on from, at a time
_WORTH_SHARING = 100  # scripts in a level
_PROBES = 60

_walker: Walker  # in each process of the pool


@define
class Estimate:
    scripts: float
    seconds: float


class Search:
    def __init__(
        self, start: Callable[[], Subject], alphabet: Alphabet, *, merging: bool = True
    ) -> None:
        self.tried = 0
        self.skipped = 0  # scripts that were not taken further, since their state had been seen
        self._setup = start, alphabet, merging
        self._walker = Walker(*self._setup)
        self._seen: dict[bytes, list[Words]] = {}

    def run(
        self, depth: int, jobs: int, progress: Callable[[int, int, int], None]
    ) -> Script | None:
        """`progress` hears the length that is being tried, and how far through it the search is."""
        if self._walker.fails_at_once:
            return ()
        self._walker.go_to(())
        level = [node for node in [Node(state=self._walker.state())] if self._is_new(node)]
        with ExitStack() as stack:
            pool = None
            for length in range(1, depth + 1):
                if pool is None and jobs > 1 and len(level) >= _WORTH_SHARING:
                    pool = ProcessPoolExecutor(jobs, initializer=_begin, initargs=self._setup)
                    stack.callback(pool.shutdown, cancel_futures=True)
                following: list[Node] = []
                for done, expansion in self._expansions(level, length == depth, pool, jobs):
                    self.tried += expansion.tried
                    if expansion.found is not None:
                        return expansion.found
                    following += filter(self._is_new, expansion.children)
                    if len(following) > MOST_STATES:
                        raise vk.InputError(
                            f"scripts of {length} commands reach over {MOST_STATES:,} states, "
                            "which is the limit; narrow the search with --instructions"
                        )
                    progress(length, done, len(level))
                level = sorted(following, key=lambda node: len(node.used))  # the plainest first
        return None

    def estimate(self, depth: int) -> Estimate:
        """From random scripts, each standing for all that branch as it does (Knuth, 1975)."""
        random, walker, scripts = Random(0), self._walker, 0.0
        samples = []
        for _ in range(0 if walker.fails_at_once else _PROBES):
            node, weight = Node(), 1
            while len(node.script) < depth:
                moves = walker.moves(node)
                samples.append(node)
                scripts += weight * len(moves) / _PROBES
                # The few moves that use no new instruction have by far the most that can follow.
                count = random.choice(counts := sorted({len(move.used) for move in moves}))
                alike = [move for move in moves if len(move.used) == count]
                weight *= len(counts) * len(alike)
                move, live = random.choice(alike), len(walker.subject.venues[0].exchange.orders)
                if walker.attempt(move) is not False or self._is_likely_seen(move.line, live):
                    break
                node = node.then(move)
        return Estimate(scripts, scripts * self._seconds_each(samples))

    def _seconds_each(self, samples: list[Node]) -> float:
        began = time.perf_counter()
        longest = max(samples, key=lambda node: len(node.script), default=None)
        if longest is None or not longest.script:
            return 0
        walker = Walker(*self._setup)  # of its own, since what it finds would be left in place
        tried = walker.expand([longest], is_last=True).tried
        return (time.perf_counter() - began) / max(tried, 1)

    def _is_likely_seen(self, line: str, live_before: int) -> bool:
        """An order that adds nothing to the book most often leaves it as a shorter script would."""
        _, alphabet, merging = self._setup
        live = len(self._walker.subject.venues[0].exchange.orders)
        is_about_orders = not (line in alphabet.lines or line.startswith("wait"))
        return merging and is_about_orders and live <= live_before

    def _is_new(self, node: Node) -> bool:
        """A script that has used more instructions has no more ways to go on."""
        if node.state is None:
            return True
        earlier = self._seen.setdefault(node.state, [])
        if any(used <= node.used for used in earlier):
            self.skipped += 1
            return False
        earlier.append(node.used)
        return True

    def _expansions(
        self, level: list[Node], is_last: bool, pool: ProcessPoolExecutor | None, jobs: int
    ) -> Iterator[tuple[int, Expansion]]:
        """In the level's order, so that the answer is the same for any number of processes."""
        running: deque[tuple[int, Future[Expansion]]] = deque()
        for start in range(0, len(level), _BATCH):
            batch = level[start : start + _BATCH]
            if pool is None:
                yield start + len(batch), self._walker.expand(batch, is_last)
                continue
            running.append((start + len(batch), pool.submit(_expand, batch, is_last)))
            if len(running) > 3 * jobs:
                done, future = running.popleft()
                yield done, future.result()
        yield from ((done, future.result()) for done, future in running)


def _begin(start: Callable[[], Subject], alphabet: Alphabet, merging: bool) -> None:
    global _walker
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the first process stops the others
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    _walker = Walker(start, alphabet, merging)


def _expand(nodes: Sequence[Node], is_last: bool) -> Expansion:
    return _walker.expand(nodes, is_last)
