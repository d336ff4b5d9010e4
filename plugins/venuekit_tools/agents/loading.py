"""Agents as the command line names them: `NAME` or `FILE.py[:Class]`, then `,key=value` each."""

import ast
import importlib.util
import os
import re
import sys
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import Any

from attrs import frozen

import venuekit as vk
from venuekit_tools.agents.agent import Agent
from venuekit_tools.agents.delays import Delay
from venuekit_tools.agents.failures import described
from venuekit_tools.agents.simulation import Simulation

GROUP = "venuekit.agents"
MOST = 100_000  # of one kind


@frozen
class AgentSpec:
    """Plain data, so that it can go to another process."""

    source: str  # an entry point's name, or a file's full path
    kind: str = ""  # the class, within a file
    name: str | None = None
    count: int = 1
    latency: str = "0ns"
    arguments: tuple[tuple[str, Any], ...] = ()

    @classmethod
    def parse(cls, text: str) -> "AgentSpec":
        """It loads the agent too, so that a mistake shows before anything is run."""
        source, *pairs = re.split(r",\s*(?=\w+=)", text)
        given = dict(pair.split("=", 1) for pair in pairs)
        kind = ""
        if file := re.fullmatch(r"(.+\.py)(?::(\w+))?", source):
            source, kind = os.path.abspath(file[1]), file[2] or ""
        count, latency = given.pop("count", "1"), given.pop("latency", "0ns")
        try:
            if not (count.isdecimal() and 0 < int(count) <= MOST):
                raise vk.InputError(f"count must be from 1 to {MOST:,}")
            Delay(latency, "")
            name = given.pop("name", None)
            arguments = tuple((key, _value(value)) for key, value in given.items())
            spec = cls(source, kind, name, int(count), latency, arguments)
            spec._make(spec._load())
        except vk.InputError as error:
            raise vk.InputError(f"--agent {text}: {error}") from None
        return spec

    def add_to(self, simulation: Simulation) -> list[Agent]:
        kind = self._load()
        names = (
            [self.name]
            if self.count == 1
            else [self.name and f"{self.name}{n + 1}" for n in range(self.count)]
        )
        return [simulation.add(self._make(kind), name, self.latency) for name in names]

    def _make(self, kind: type[Agent]) -> Agent:
        try:
            return kind(**dict(self.arguments))
        except Exception as error:
            raise vk.InputError(f"it cannot be made: {described(error)}") from None

    def _load(self) -> type[Agent]:
        try:
            kind = self._from_file() if self.source.endswith(".py") else self._installed()
        except vk.InputError:
            raise
        except Exception as error:
            raise vk.InputError(f"it cannot be imported: {type(error).__name__}: {error}") from None
        if not _is_agent(kind):
            raise vk.InputError(f"{kind!r} is not a subclass of Agent")
        agent: type[Agent] = kind
        return agent

    def _installed(self) -> Any:
        points = {point.name: point for point in metadata.entry_points(group=GROUP)}
        if self.source not in points:
            known = ", ".join(sorted(points)) or "none is installed"
            raise vk.InputError(f"no such agent; give a .py file, or an installed one ({known})")
        return points[self.source].load()

    def _from_file(self) -> Any:
        path = Path(self.source)
        spec = importlib.util.spec_from_file_location(f"venuekit_agent_{path.stem}", path)
        if spec is None or spec.loader is None or not path.is_file():
            raise vk.InputError("there is no such file")
        if str(path.parent) not in sys.path:
            sys.path.append(str(path.parent))
        module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        own = {k: v for k, v in vars(module).items() if _is_agent(v) and v.__module__ == spec.name}
        if self.kind in vars(module):
            return vars(module)[self.kind]
        if self.kind or len(own) != 1:
            choices = f"say which, as in {path.name}:{max(own)}" if own else "it has no Agent"
            raise vk.InputError(choices)
        return next(iter(own.values()))


def _is_agent(kind: object) -> bool:
    return isinstance(kind, type) and issubclass(kind, Agent)


def _value(text: str) -> object:
    """A number as in Python, `true` or `false` in any letter case, and anything else as text."""
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    with suppress(ValueError, SyntaxError):
        return ast.literal_eval(text)
    return text
