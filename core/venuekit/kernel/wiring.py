"""How the kernel finds the hooks to call. `venuekit.plugin.hooks` says what each one is for."""

from collections.abc import Callable, Mapping
from typing import Any, Protocol

from venuekit.kernel.answers import Refusal


class Hooks(Protocol):
    """For each hook's name, the implementations that apply, in call order."""

    def __getattr__(self, name: str) -> tuple[Callable[..., Any], ...]: ...


class Wiring(Protocol):
    """A class's plugins, bound. An order's tags and its book's select the hooks to call."""

    capacities: Mapping[str, int]

    def __getitem__(self, tags: int, /) -> Hooks: ...
    def tag(self, instructions: Mapping[str, Any]) -> int | Refusal: ...
    def misanswered(self, hook: Callable[..., Any], answer: object) -> Exception: ...
    def plugin_behind(self, hook: object, rules: tuple[str, ...]) -> str: ...
