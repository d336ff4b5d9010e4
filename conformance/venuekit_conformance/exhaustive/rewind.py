"""Putting a venue back as it was, in place.

A fork takes 1 to 4 ms, which is twenty times as long as the one command that a search then tries on
it. Noting what each object holds, and writing that back, takes about a fiftieth of that.
"""

import enum
import functools
import pathlib
import re
import types
from collections import Counter, OrderedDict, defaultdict, deque
from collections.abc import Callable, Iterable
from decimal import Decimal
from fractions import Fraction
from itertools import chain
from typing import Any

from venuekit.assembly.binding import Binding
from venuekit.assembly.wiring import ClassWiring
from venuekit.kernel.commands import Command
from venuekit.kernel.events import Event
from venuekit.venue.forking import SHARED

_UNCHANGING = (
    *SHARED, Binding, ClassWiring, Command, Event, enum.Enum, types.NoneType, int, float, str,
    bytes, range, Decimal, Fraction, re.Pattern, pathlib.PurePath, types.MappingProxyType,
    types.MethodDescriptorType, types.GenericAlias,
)  # fmt: skip
_UNSET = object()

Restore = Callable[[], object]


class CannotRewindError(Exception):
    """Something keeps its state where Python cannot put it back, as a generator does."""


class Mark:
    """How everything that these objects lead to now stands, but for what is `constant`."""

    def __init__(self, roots: Iterable[object], constant: Iterable[object] = ()) -> None:
        self._lists: list[tuple[list[Any], list[Any]]] = []
        self._tables: list[tuple[Any, Any]] = []  # dicts and sets
        self._attributes: list[tuple[dict[str, Any], dict[str, Any]]] = []
        self._others: list[Restore] = []
        seen, waiting = {id(each): each for each in constant}, list(roots)
        while waiting:
            each = waiting.pop()
            kind: type = type(each)
            if (note := _noter(kind)) is not None and id(each) not in seen:
                seen[id(each)] = each
                waiting += note(self, each)

    def rewind(self) -> None:
        for items, were in self._lists:
            items[:] = were
        for table, held in self._tables:
            if table:
                table.clear()
            if held:
                table.update(held)
        for attributes, values in self._attributes:
            attributes.update(values)
            if len(attributes) > len(values):
                _refill_dict(attributes, values)
        for restore in self._others:
            restore()

    def _list(self, items: list[Any]) -> Iterable[object]:
        self._lists.append((items, list(items)))
        return items

    def _set(self, members: set[Any]) -> Iterable[object]:
        self._tables.append((members, set(members)))
        return members

    def _dict(self, table: dict[Any, Any]) -> Iterable[object]:
        self._tables.append((table, dict(table)))
        return chain(table, table.values())

    def _deque(self, items: deque[Any]) -> Iterable[object]:
        were = list(items)
        self._others.append(functools.partial(_refill, items, were))
        return were

    def _cell(self, cell: types.CellType) -> Iterable[object]:
        try:
            value = cell.cell_contents
        except ValueError:
            raise CannotRewindError("a variable has no value yet") from None
        self._others.append(functools.partial(setattr, cell, "cell_contents", value))
        return (value,)

    def _object(self, instance: Any) -> Iterable[object]:
        kind: Any = type(instance)
        inside: list[object] = []
        if kind.__dictoffset__:
            self._attributes.append((vars(instance), dict(vars(instance))))
            inside += vars(instance).values()
        if slots := _slots(kind):
            values = [getattr(instance, name, _UNSET) for name in slots]
            if any(value is _UNSET for value in values):
                raise CannotRewindError(f"a {kind.__name__} is not complete")
            if kind.__setattr__ is object.__setattr__:
                self._others.append(functools.partial(_setter(slots), instance, *values))
            else:
                self._others.append(functools.partial(_set_each, instance, slots, values))
            inside += values
        if isinstance(instance, dict):  # such as a SortedDict, whose own methods keep its keys
            held = dict(dict.items(instance))
            self._others.append(functools.partial(_refill_dict, instance, held))
            inside += [*held, *held.values()]
        return [*inside, *instance] if isinstance(instance, tuple) else inside


def _refill(items: deque[Any], were: list[Any]) -> None:
    items.clear()
    items.extend(were)


def _refill_dict(table: dict[Any, Any], held: dict[Any, Any]) -> None:
    dict.clear(table)
    dict.update(table, held)


def _set_each(instance: object, slots: tuple[str, ...], values: list[object]) -> None:
    for name, value in zip(slots, values, strict=True):
        object.__setattr__(instance, name, value)


@functools.cache
def _setter(slots: tuple[str, ...]) -> Callable[..., None]:
    """One statement that sets them all, which is ten times as quick as a loop."""
    scope: dict[str, Any] = {}
    targets = "".join(f"instance.{name}, " for name in slots)
    exec(f"def setter(instance, *values): {targets} = values", scope)
    setter: Callable[..., None] = scope["setter"]
    return setter


@functools.cache
def _slots(kind: type) -> tuple[str, ...]:
    members = (item for base in kind.__mro__ for item in vars(base).items())
    names = (name for name, member in members if isinstance(member, types.MemberDescriptorType))
    return tuple(dict.fromkeys(names))


def _closure(function: types.FunctionType) -> Iterable[object]:
    defaults = (*(function.__defaults__ or ()), function.__kwdefaults__)
    return *(function.__closure__ or ()), *defaults


def _refuse(_: Mark, instance: object) -> Iterable[object]:
    raise CannotRewindError(f"a {type(instance).__name__} cannot be put back")


Noter = Callable[[Mark, Any], Iterable[object]]

_BY_TYPE: dict[type, Noter | None] = {
    object: None,
    list: Mark._list,
    set: Mark._set,
    deque: Mark._deque,
    types.CellType: Mark._cell,
    **dict.fromkeys((dict, OrderedDict, Counter), Mark._dict),
    **dict.fromkeys((tuple, frozenset), lambda _, items: items),
    defaultdict: Mark._dict,
    types.FunctionType: lambda _, function: _closure(function),
    types.MethodType: lambda _, method: (method.__self__, method.__func__),
    types.BuiltinMethodType: lambda _, method: (method.__self__,),
    types.MethodWrapperType: lambda _, method: (method.__self__,),
    functools.partial: lambda _, call: (call.func, *call.args, *call.keywords.values()),
}


@functools.cache
def _noter(kind: type) -> Noter | None:
    if kind in _BY_TYPE:
        return _BY_TYPE[kind]
    if issubclass(kind, _UNCHANGING) or kind.__module__ == "operator":
        return None
    in_c = [base for base in kind.__mro__ if not _is_python(base)]
    return Mark._object if set(in_c) <= {object, dict, tuple} else _refuse


def _is_python(kind: type) -> bool:
    """A class from a `class` statement has all its state in its `__dict__` and slots."""
    on_the_heap, immutable = 1 << 9, 1 << 8
    made_in_c = isinstance(vars(kind).get("__new__"), types.BuiltinFunctionType)
    if kind.__name__ == "Generic":
        return True
    return bool(kind.__flags__ & on_the_heap) and not (kind.__flags__ & immutable or made_in_c)
