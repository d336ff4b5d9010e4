"""Trying every command that may follow a script. Each process of a search has one walker."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import venuekit as vk
from venuekit_conformance.exhaustive.alphabet import SERIES, Alphabet, Move, Words
from venuekit_conformance.exhaustive.states import fingerprint
from venuekit_conformance.exhaustive.subjects import Subject

Script = tuple[str, ...]


class Node(NamedTuple):
    """A script, less the listing of its series."""

    script: Script = ()
    used: Words = frozenset()
    state: bytes | None = None

    def then(self, move: Move, state: bytes | None = None) -> "Node":
        return Node((*self.script, move.line), move.used, state)


class Expansion(NamedTuple):
    tried: int
    children: list[Node]  # those with which a longer script may begin
    found: Script | None


class Walker:
    def __init__(self, start: Callable[[], Subject], alphabet: Alphabet, merging: bool) -> None:
        self._start = start
        self._alphabet = alphabet
        self._merging = merging  # whether equal states of the venues may stand for each other
        self._commands: dict[str, vk.Command] = {}
        self.subject = start()
        self._language = self.subject.venues[0].language
        self.fails_at_once = bool(self.subject.fails(self._command(SERIES), is_last=False))
        self._origin = self.subject.mark()

    def expand(self, nodes: Sequence[Node], is_last: bool) -> Expansion:
        tried, children = 0, list[Node]()
        for node in nodes:
            for move, fails in self._outcomes(node):
                tried += 1
                if fails:
                    return Expansion(tried, [], node.then(move).script)
                if not is_last:
                    children.append(node.then(move, self.state()))
        return Expansion(tried, children, None)

    def state(self) -> bytes | None:
        return fingerprint(self.subject.venues) if self._merging else None

    def moves(self, node: Node) -> list[Move]:
        """Go to where the script leads, and say what may follow it."""
        self.go_to(node.script)
        return self._alphabet.moves(self.subject.venues[0], len(node.script), node.used)

    def go_to(self, script: Script) -> None:
        if self._origin is None:
            self.subject, script = self._start(), (SERIES, *script)
        else:
            self._origin.rewind()
        for line in script:
            self.subject.fails(self._command(line), is_last=False)

    def attempt(self, move: Move) -> bool | None:
        return self.subject.fails(self._command(move.line), is_last=True)

    def _outcomes(self, node: Node) -> Iterator[tuple[Move, bool]]:
        moves = self.moves(node)
        mark = self.subject.mark()
        for move in moves:
            if (fails := self.attempt(move)) is not None:
                yield move, fails
            if mark is None:
                self._origin = None  # what cannot be put back may since have changed it too
                self.go_to(node.script)
            else:
                mark.rewind()

    def _command(self, line: str) -> vk.Command:
        if line not in self._commands:
            self._commands[line] = self._language.parse(line)
        return self._commands[line]
