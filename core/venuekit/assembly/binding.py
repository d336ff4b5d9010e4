"""Binding plugins' hooks. pluggy finds and validates them; the kernel calls them directly."""

from collections.abc import Callable, Iterable, Sequence
from operator import itemgetter
from types import FrameType
from typing import Any
from weakref import WeakKeyDictionary

import pluggy
from attrs import frozen

from venuekit.assembly.declarations import HOOKS
from venuekit.assembly.stages import by_stage
from venuekit.market.listing import Capacity
from venuekit.plugin.base import ANY, Plugin, Scope
from venuekit.plugin.hooks import Specs
from venuekit.text.errors import InputError, unknown

# For each hook of a plugin: the arguments that it is given, and those that its method takes.
Signatures = dict[str, tuple[Sequence[str], Sequence[str]]]

_ASKED: WeakKeyDictionary[type, tuple[tuple[object, ...], Signatures]] = WeakKeyDictionary()
_UNSCOPED = Scope(False, (), (), False, ())
FOR_EVERY_BOOK = (
    "start_up",
    "gate",
    "transition",
    "translate",
    "save_state",
    "restore_state",
    "adopt",
    "recall",
)


@frozen
class BoundHook:
    """One plugin's implementation of one hook."""

    plugin: str
    hook: str
    call: Callable[..., Any]
    tags: int | None  # called when an order or its book has any of these; None for always


class Binding:
    """A venue's hooks in call order, and the tag bit of each thing that one of them asks for."""

    def __init__(self, plugins: Sequence[Plugin[Any]]) -> None:
        self.bits: dict[tuple[str, str], int] = {}
        self.declarers = {rule.id: plugin.name for plugin in plugins for rule in plugin.rules}
        self.always = self._bit("always", "")
        for plugin in plugins:
            self._bit("watch", plugin.name)
        found = {plugin.name: _hooks_of(plugin) for plugin in plugins}
        self.hooks = [
            self._bind(name, plugin, *found[plugin.name][name])
            for name in HOOKS
            for plugin in by_stage([plugin for plugin in plugins if name in found[plugin.name]])
        ]

    def _bit(self, kind: str, name: str) -> int:
        return self.bits.setdefault((kind, name), 1 << len(self.bits))

    def _bind(
        self, name: str, plugin: Plugin[Any], given: Sequence[str], wanted: Sequence[str]
    ) -> BoundHook:
        function = getattr(plugin, name)
        scope: Scope = getattr(function, "venuekit_scope", _UNSCOPED)
        call = _adapted(function, given, wanted)
        carrying, watchers = scope.carrying, scope.watched_by
        if scope.watched:
            watchers += (plugin.name,)
        if scope == _UNSCOPED and name == "settle":
            watchers = (plugin.name,)
        elif scope == _UNSCOPED:
            carrying = tuple(instruction.name for instruction in plugin.instructions)
        if (scope.always or scope.kind) and name == "settle":
            raise InputError(f"plugin {plugin.name}: settle is only for books that are watched")
        asked = {"instruction": carrying, "watch": watchers}
        asked |= {"capacity": scope.capacity, "kind": scope.kind}
        if scope.always or name in FOR_EVERY_BOOK or not any(asked.values()):
            return BoundHook(plugin.name, name, call, None)
        for capacity in set(scope.capacity) - set(Capacity):
            raise InputError(
                f"plugin {plugin.name}: {unknown('capacity', capacity, map(str, Capacity))}"
            )
        bits = {self._bit(kind, each) for kind, names in asked.items() for each in names}
        return BoundHook(plugin.name, name, call, sum(bits))

    def implementations(self, hook: str) -> dict[str, Callable[..., Any]]:
        """One hook, by the name of each plugin that has it, whether enabled or not."""
        return {bound.plugin: bound.call for bound in self.hooks if bound.hook == hook}

    def instruction_bits(self, name: str) -> int:
        return self.bits.get(("instruction", name), 0) | self.bits.get(("instruction", ANY), 0)


def blame(
    plugins: Sequence[Plugin[Any]], frames: Iterable[tuple[FrameType, int]]
) -> list[tuple[str, str]]:
    """The plugin and function behind each frame that is a plugin's.

    A frame is a plugin's if its `self` is that plugin or has it as `plugin`; failing that, if its
    code is in that plugin's module.
    """
    sure, likely = [], []
    for frame, _ in frames:
        owner, function = frame.f_locals.get("self"), frame.f_code.co_name
        owner = owner if isinstance(owner, Plugin) else getattr(owner, "plugin", None)
        module = frame.f_globals.get("__name__")
        if isinstance(owner, Plugin):
            sure.append((owner.name, function))
        elif names := [plugin.name for plugin in plugins if type(plugin).__module__ == module]:
            likely.append((" or ".join(names), function))
    return sure or likely


class _Manager(pluggy.PluginManager):
    def parse_hookimpl_opts(self, plugin: object, name: str) -> Any:
        """Look only at hooks' names, which is far quicker. `check` has seen to misspelt ones."""
        return super().parse_hookimpl_opts(plugin, name) if name in HOOKS else None

    def parse_hookspec_opts(self, specs: Any, name: str) -> Any:
        return super().parse_hookspec_opts(specs, name) if name in HOOKS else None


def _hooks_of(plugin: Plugin[Any]) -> Signatures:
    """pluggy's answer, which is slow to get and so is kept for plugins with the same methods."""
    if not vars(plugin).keys().isdisjoint(HOOKS):
        return _ask_pluggy(plugin)
    methods = tuple(getattr(type(plugin), name, None) for name in HOOKS)
    known = _ASKED.get(type(plugin))
    if known is None or known[0] != methods:
        known = _ASKED[type(plugin)] = methods, _ask_pluggy(plugin)
    return known[1]


def _ask_pluggy(plugin: Plugin[Any]) -> Signatures:
    manager = _Manager("venuekit")
    manager.add_hookspecs(_specs_of(plugin))
    try:
        manager.register(plugin, plugin.name)
        manager.check_pending()
    except (ValueError, pluggy.PluginValidationError) as error:
        raise InputError(f"plugin {plugin.name}: {' '.join(str(error).split())}") from None
    return {
        caller.name: (caller.spec.argnames, implementation.argnames)
        for caller in manager.get_hookcallers(plugin) or ()
        for implementation in caller.get_hookimpls()
        if caller.spec is not None
    }


def _specs_of(plugin: Plugin[Any]) -> type:
    """Only the hooks that the plugin has, to start quickly; and one, since pluggy needs some."""
    names = set(dir(plugin))
    wanted = {name: getattr(Specs, name) for name in HOOKS if name in names}
    return type("Specs", (), {HOOKS[0]: getattr(Specs, HOOKS[0]), **wanted})


def _adapted(
    function: Callable[..., Any], given: Sequence[str], wanted: Sequence[str]
) -> Callable[..., Any]:
    """A callable that takes all of a hook's arguments, for a function that wants only some."""
    if tuple(given) == tuple(wanted):
        return function
    if not wanted:
        return lambda *arguments: function()
    pick = itemgetter(*map(given.index, wanted))
    if len(wanted) == 1:
        return lambda *arguments: function(pick(arguments))
    return lambda *arguments: function(*pick(arguments))
