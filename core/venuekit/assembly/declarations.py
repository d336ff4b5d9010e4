"""Checking what a plugin class declares, before anything relies on it."""

import inspect
from collections.abc import Iterator, Mapping, Sequence
from difflib import get_close_matches
from functools import cache
from typing import Any

from venuekit.kernel.events import Event
from venuekit.plugin.base import ANY, Plugin, Settings
from venuekit.plugin.hooks import Specs
from venuekit.plugin.invariant import Invariant
from venuekit.plugin.rules import KERNEL_RULES, Rule
from venuekit.plugin.stage import Stage
from venuekit.script.forms import Instruction
from venuekit.text.errors import InputError, unknown

HOOKS = tuple(name for name, spec in vars(Specs).items() if hasattr(spec, "venuekit_spec"))
# A plugin written before these hooks existed may have an ordinary method of the same name.
_MAY_BE_METHODS = (
    "start_up",
    "gate",
    "vet",
    "planned",
    "save_state",
    "restore_state",
    "adopt",
    "recall",
)

_NAMES = ("requires", "conflicts", "precedes", "follows", "overrides")
_VALUES = {"rules": Rule, "instructions": Instruction, **dict.fromkeys(_NAMES, str)}
_CLASSES = {"events": Event, "invariants": Invariant}


def check(plugin: Any) -> None:
    """Raise `InputError` for a declaration or a hook that cannot be what its author meant."""
    _check(plugin)


@cache
def _check(plugin: Any) -> None:
    if not isinstance(getattr(plugin, "name", None), str):
        raise InputError(f"the plugin class {plugin.__name__} must declare a name")
    try:
        _check_attributes(plugin)
        for name, method in inspect.getmembers(plugin, inspect.isfunction):
            _check_method(name, method)
    except InputError as error:
        raise InputError(f"plugin {plugin.name}: {error}") from None


def _check_attributes(plugin: Any) -> None:
    for name, kind in {**_VALUES, **_CLASSES}.items():
        items = getattr(plugin, name)
        if not isinstance(items, tuple | list):
            raise InputError(f"{name} must be a tuple; one item needs a comma, as in (item,)")
        for item in items:
            if not (
                isinstance(item, type) and issubclass(item, kind)
                if name in _CLASSES
                else isinstance(item, kind)
            ):
                raise InputError(f"{name} holds {item!r}, which is no {kind.__name__}")
    if not isinstance(plugin.reasons, Mapping):
        raise InputError("reasons must map each code to its meaning")
    if not isinstance(plugin.defaults, Settings):
        raise InputError("defaults must be an instance of a subclass of venuekit.Settings")
    declared = [*_VALUES, *_CLASSES, "reasons", "defaults"]
    for name, value in vars(plugin).items():
        if name not in declared and isinstance(value, tuple | dict | Settings):
            for meant in get_close_matches(name, declared, n=1, cutoff=0.9):
                raise InputError(f"it declares {name}; did you mean {meant!r}?")


def _check_method(name: str, method: Any) -> None:
    if not hasattr(method, "venuekit_impl"):
        if name in HOOKS and name not in _MAY_BE_METHODS:
            raise InputError(f"{name} is a hook's name; mark it with @venuekit.hook")
        return
    if name not in HOOKS:
        raise unknown("hook", name, HOOKS)
    given = list(inspect.signature(getattr(Specs, name)).parameters)[1:]
    for parameter in list(inspect.signature(method).parameters.values())[1:]:
        if parameter.default is not parameter.empty:
            raise InputError(f"{name} may not give {parameter.name} a default")
        if parameter.name not in given:
            raise InputError(
                f"{name} is not given {parameter.name}; it may take {', '.join(given)}"
            )


def warnings(plugin: type[Plugin[Any]], others: Sequence[type[Plugin[Any]]]) -> Iterator[str]:
    """What may be a mistake, such as a name that none of these declares, which may be absent."""
    scopes = [
        m.venuekit_scope for _, m in inspect.getmembers(plugin) if hasattr(m, "venuekit_scope")
    ]
    named = (*plugin.precedes, *plugin.follows, *plugin.conflicts, *plugin.refers_to)
    for what, used, known in (
        ("plugin", [*named, *(n for s in scopes for n in s.watched_by)], [p.name for p in others]),
        (
            "rule",
            plugin.overrides,
            [r.id for rules in (KERNEL_RULES, *(p.rules for p in others)) for r in rules],
        ),
        (
            "instruction",
            [n for s in scopes for n in s.carrying if n != ANY],
            [i.name for p in others for i in p.instructions],
        ),
    ):
        yield from (str(unknown(what, name, known)) for name in used if name not in known)
    for name in _MAY_BE_METHODS:
        method = getattr(plugin, name, None)
        if inspect.isfunction(method) and not _is_hook_or_command(method):
            yield f"{name} is a hook's name, but is not marked with @venuekit.hook"
    if plugin.stage is not None and not isinstance(plugin.stage, Stage):
        yield f"its stage {plugin.stage!r} is no venuekit.Stage, and is ignored"


def _is_hook_or_command(method: object) -> bool:
    return hasattr(method, "venuekit_impl") or hasattr(method, "venuekit_form")
