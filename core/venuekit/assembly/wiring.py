"""The hooks and instructions in force in one class, as the kernel looks them up."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from venuekit.assembly.binding import FOR_EVERY_BOOK, Binding
from venuekit.assembly.declarations import HOOKS
from venuekit.kernel.answers import Refusal
from venuekit.kernel.errors import PluginError
from venuekit.market.listing import Capacity
from venuekit.plugin.base import Plugin, Settings
from venuekit.plugin.carried import UNKNOWN_PLUGIN
from venuekit.script.kinds import FLAG, Kind
from venuekit.script.language import Language
from venuekit.text.errors import quoted, unknown

_MOST_CACHED = 4096
_ANSWERS = {
    "translate": "give None, or a command of the same type",
    "gate": "give None, a Refusal, a Delay of zero or more, or a command; a wait stays a wait",
    "adopt": "give None, or a Custody for an order that is not resting",
    "vet": "give None or a Refusal",
    "admit": "give None or a Refusal",
    "intercept": "give None, a Custody or a Refusal",
    "match": "give None, or True if the plan is complete",
    "bound": "give None or an At",
    "screen": "give None, a Prevent, or an At within the resting order's limit",
    "remainder": "give None, a Custody, a Refusal, or a Rest within the limit and on the grid",
}


class SelectedHooks:
    """The hooks to call for one combination of tags."""

    __slots__ = (*HOOKS, "checks")

    def __init__(self, hooks: Mapping[str, tuple[Callable[..., Any], ...]]) -> None:
        for name, calls in hooks.items():
            setattr(self, name, calls)
        self.checks = hooks["admit"] + hooks["vet"]


class ClassWiring(dict[int, Any]):
    def __init__(
        self,
        binding: Binding,
        plugins: Sequence[Plugin[Any]],
        settings: Mapping[str, Settings],
        language: Language,
    ) -> None:
        off = {plugin.name for plugin in plugins if not settings[plugin.name].enabled}
        for _ in plugins:
            off |= {plugin.name for plugin in plugins if off.intersection(plugin.requires)}
        self.off = off
        self._language = language
        self._declarers = binding.declarers
        self._owners = {bound.call: bound.plugin for bound in binding.hooks}
        self.capacities: Mapping[str, int] = {
            str(capacity): binding.bits.get(("capacity", capacity), 0) for capacity in Capacity
        }
        self._hooks = [bound for bound in binding.hooks if bound.plugin not in off]
        every_order = any(b.tags is None and b.hook not in FOR_EVERY_BOOK for b in self._hooks)
        self.always = binding.always if every_order else 0  # the tag that every book starts with
        self._offered: dict[str, tuple[Kind, int]] = {}
        self._good_words: set[tuple[str, str]] = set()
        self._disabled: dict[str, Refusal] = {}
        for plugin in plugins:
            for instruction in plugin.instructions:
                name = instruction.name
                if plugin.name in off:
                    self._disabled[name] = Refusal("disabled", plugin.switch_rule or ())
                else:
                    self._offered[name] = instruction.kind, binding.instruction_bits(name)

    def __missing__(self, tags: int) -> SelectedHooks:
        if len(self) >= _MOST_CACHED:
            self.clear()
        calls: dict[str, tuple[Callable[..., Any], ...]] = dict.fromkeys(HOOKS, ())
        for bound in self._hooks:
            if bound.tags is None or bound.tags & tags:
                calls[bound.hook] += (bound.call,)
        selection = self[tags] = SelectedHooks(calls)
        return selection

    def tag(self, instructions: Mapping[str, Any]) -> int | Refusal:
        tags = 0
        for name, value in instructions.items():
            if (offered := self._offered.get(name)) is None:
                return self._disabled.get(name) or self._unsupported(name)
            kind, bits = offered
            if not (value is True if kind is FLAG else self._accepts(name, kind, value)):
                wanted = "True" if kind is FLAG else f"a value for {kind.hint}"
                return Refusal("bad-instruction", (), f"{name} is {quoted(value)}, not {wanted}")
            tags |= bits
        return tags

    def _accepts(self, name: str, kind: Kind, value: object) -> bool:
        """The check writes the value and reads it back, so a word that has passed is remembered."""
        if type(value) is not str or "|" not in kind.hint:
            return kind.accepts(value)
        if (name, value) not in self._good_words:
            if not kind.accepts(value):
                return False
            if len(self._good_words) < _MOST_CACHED:
                self._good_words.add((name, value))
        return True

    def plugin_behind(self, hook: object, rules: tuple[str, ...]) -> str:
        """The plugin that has this hook, or else that declares the first of these rules."""
        if callable(hook):
            return self._owners[hook]
        return (
            self._declarers.get(rules[0].partition(":")[0], UNKNOWN_PLUGIN)
            if rules
            else UNKNOWN_PLUGIN
        )

    def _unsupported(self, name: str) -> Refusal:
        """A script cannot misspell an instruction, but Python can."""
        if name in (known := self._language.every_instruction()):
            return Refusal("unsupported")
        return Refusal("unsupported", (), unknown("instruction", name, known).problem)

    def misanswered(self, hook: Callable[..., Any], answer: object) -> Exception:
        bound = next(bound for bound in self._hooks if bound.call is hook)
        allowed = _ANSWERS.get(bound.hook, "give None")
        problem = f"{answer!r} is not an answer that it may give: {allowed}"
        return PluginError(bound.plugin, bound.hook, problem)
