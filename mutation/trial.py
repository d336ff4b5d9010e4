"""Trying one mutant against the cases that reach it, in a forked process."""

import gc
import importlib
import os
import resource
import signal
import sys
from collections import defaultdict
from collections.abc import Iterator, Sequence
from importlib.machinery import SourceFileLoader
from types import CodeType, FrameType, FunctionType
from typing import Any, NoReturn

from mutants import Mutant
from venuekit.script.cases import Case
from venuekit_conformance import runner

SECONDS_FOR_A_CASE = 10
MOST_MEMORY = 2 << 30
DOES_NOT_COMPILE = 3  # an exit status: no case can take the credit for such a mutant

Reach = dict[tuple[str, int], set[int]]  # for each line of source, the cases that run it


def trace(cases: Sequence[Case], files: set[str]) -> Reach:
    reach: Reach = defaultdict(set)

    def line(frame: FrameType, event: str, _: object) -> Any:
        reach[frame.f_code.co_filename, frame.f_lineno].add(index)
        return line

    for index, case in enumerate(cases):  # noqa: B007
        sys.settrace(lambda frame, event, _: line if frame.f_code.co_filename in files else None)
        outcome = runner.run_case(case)
        sys.settrace(None)
        if outcome.status != "passed":
            raise SystemExit(f"this fails with no mutation: {outcome.heading}")
    return reach


def functions() -> dict[str, list[FunctionType]]:
    found = defaultdict(list)
    for each in gc.get_objects():
        if isinstance(each, FunctionType):
            found[each.__code__.co_filename].append(each)
    return found


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes(constant)


def _patch(module: CodeType, live: list[FunctionType]) -> None:
    """Give the functions that are already imported their mutated code."""
    codes = {(code.co_qualname, code.co_firstlineno): code for code in _codes(module)}
    for function in live:
        old = function.__code__
        if "<" not in old.co_qualname:
            function.__code__ = codes.get((old.co_qualname, old.co_firstlineno), old)


def _import_again(module: CodeType) -> Any:
    """A mutation outside any function needs everything imported afresh."""
    get_code = SourceFileLoader.get_code
    SourceFileLoader.get_code = lambda self, name: (  # type: ignore[method-assign,assignment]
        module if self.path == module.co_filename else get_code(self, name)
    )
    for name in [name for name in sys.modules if name.startswith("venuekit")]:
        del sys.modules[name]
    return importlib.import_module("venuekit_conformance.runner")


def run(mutant: Mutant, cases: Iterator[Case], live: list[FunctionType]) -> NoReturn:
    """Exit with status 0 if the mutant survives. A hang or a crash kills it, like a failure."""
    status = 1
    try:
        gc.freeze()
        resource.setrlimit(resource.RLIMIT_AS, (MOST_MEMORY, MOST_MEMORY))
        signal.alarm(SECONDS_FOR_A_CASE)
        try:
            module, judge = compile(mutant.source(), str(mutant.path), "exec"), runner
        except SyntaxError:
            os._exit(DOES_NOT_COMPILE)
        if mutant.statement is None:
            judge = _import_again(module)
        else:
            _patch(module, live)
        for case in cases:
            signal.alarm(SECONDS_FOR_A_CASE)
            if judge.run_case(case).status != "passed":
                break
        else:
            status = 0
    finally:
        os._exit(status)
