"""Copying a running venue, whatever its plugins hold.

`copy.deepcopy` shares closures, so a copy's timers would act on the original. cloudpickle copies
them, but also rewrites the classes and globals of a plugin that was not imported from a file. So
this is `pickle`, in memory, taught to copy closures and to share code.
"""

import ast
import functools
import gc
import io
import itertools
import pickle
import threading
import types
import weakref
from collections import deque
from collections.abc import Callable
from typing import Any, TypeVar

from venuekit.assembly.spec import VenueSpec
from venuekit.assembly.wiring import ClassWiring
from venuekit.kernel.answers import Custody
from venuekit.kernel.book import Book
from venuekit.kernel.errors import PluginError
from venuekit.kernel.exchange import Exchange
from venuekit.kernel.prices import Ticks
from venuekit.plugin.base import Plugin, Settings
from venuekit.plugin.rules import Rule
from venuekit.script.forms import Form, Instruction
from venuekit.script.kinds import Kind, Phrase
from venuekit.script.language import Language

T = TypeVar("T")

_CODE = (type, types.ModuleType, types.CodeType)
_DECLARATIONS = (VenueSpec, Language, Settings, Rule, Form, Instruction, Kind, Phrase, Ticks)
_OPEN_FILES = (io.TextIOWrapper, io.BufferedWriter, io.BufferedReader, io.FileIO)
SHARED = (*_CODE, *_DECLARATIONS, *_OPEN_FILES, BaseException)
# Each of these leads to all the others. They are made empty and filled in turn, so that the
# depth of the copying does not grow with the venue, and no key is hashed before it is whole.
_HUBS = (Book, Plugin, Custody, Exchange)


def fork(venue: T, exchange: Exchange) -> T:
    memory = io.BytesIO()
    copier = _Copier(memory)
    parts, filling = 1, None
    try:
        copier.dump((list(exchange.books.values()), venue))
        while copier.unfilled:
            filling = copier.unfilled.popleft()
            copier.dump(filling)
            parts += 1
    except (TypeError, pickle.PicklingError, RecursionError) as error:
        owner = getattr(filling, "hub", None)
        name = getattr(getattr(owner, "plugin", owner), "name", "(unknown)")
        problem = f"it holds something that cannot be copied ({error}); keep plain data instead"
        raise PluginError(name, "fork", problem, "venue.fork()") from error
    memory.seek(0)
    reader = _Reader(memory)
    reader.shared = copier.shared
    twin: T = reader.load()[1]
    for _ in range(parts - 1):
        reader.load()
    return twin


class _Filling:
    """Gives an empty hub its state."""

    def __init__(self, hub: object, state: object) -> None:
        self.hub = hub
        self._state = state

    def __reduce__(self) -> tuple[Any, ...]:
        return _itself, (self.hub,), self._state


class _Shared:
    """Marks something that pickle would otherwise copy without asking, such as a dict."""

    def __init__(self, value: object) -> None:
        self.value = value


class _Copier(pickle.Pickler):
    def __init__(self, memory: io.BytesIO) -> None:
        super().__init__(memory, pickle.HIGHEST_PROTOCOL)
        self.shared: list[object] = []
        self.unfilled: deque[_Filling] = deque()

    def reducer_override(self, value: Any) -> Any:
        if value is _shared:
            return NotImplemented
        kind: type = type(value)
        if (reduce := _reducer(kind)) is None:
            return NotImplemented
        return reduce(self, value)

    def share(self, value: Any) -> Any:
        self.shared.append(value.value if isinstance(value, _Shared) else value)
        return _shared, (len(self.shared) - 1,)

    def hub(self, hub: Any) -> Any:
        reduced: tuple[Any, ...] = hub.__reduce_ex__(pickle.HIGHEST_PROTOCOL)
        if len(reduced) > 2:
            self.unfilled.append(_Filling(hub, reduced[2]))
        return *reduced[:2], None, *reduced[3:5]

    def function(self, function: types.FunctionType) -> Any:
        """One that was made in the course of a call may carry state, in its cells or defaults."""
        state = function.__defaults__, function.__kwdefaults__, function.__dict__
        if "<" not in function.__code__.co_qualname or not (function.__closure__ or any(state)):
            return self.share(function)
        code = function.__code__, _Shared(function.__globals__), function.__name__
        return types.FunctionType, (*code, None, function.__closure__), state, None, None, _restore


class _Reader(pickle.Unpickler):
    shared: list[object]

    def find_class(self, module: str, name: str) -> Any:
        """Everything else that pickle would look up by name has been shared instead."""
        if (module, name) == (__name__, _shared.__name__):
            return self.shared.__getitem__
        return super().find_class(module, name)


def _shared(index: int) -> object:
    raise AssertionError("the reader puts its own table in this function's place")


def _itself(hub: object) -> object:
    return hub


def _restore(function: types.FunctionType, state: tuple[Any, Any, Any]) -> None:
    function.__defaults__, function.__kwdefaults__, function.__dict__ = state


def _cell(_: _Copier, cell: types.CellType) -> Any:
    try:
        return types.CellType, (), (cell.cell_contents,), None, None, _fill_cell
    except ValueError:  # its variable has no value yet
        return types.CellType, ()


def _fill_cell(cell: types.CellType, state: tuple[object]) -> None:
    (cell.cell_contents,) = state


def _empty_wiring() -> ClassWiring:
    return dict.__new__(ClassWiring)


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> object:
    return functools.lru_cache(**parameters)(function)


def _weak_reference(copier: _Copier, reference: "weakref.ref[Any]") -> Any:
    if (target := reference()) is None:
        return copier.share(reference)
    return weakref.ref, (target, reference.__callback__)


def _count(_: _Copier, counter: "itertools.count[int]") -> Any:
    """Python 3.12 warns against pickling one, and its text is the only other way to read it."""
    return itertools.count, ast.literal_eval(f"{repr(counter).removeprefix('count')[:-1]},)")


Reducer = Callable[[_Copier, Any], Any]

_BY_EXACT_TYPE: dict[type, Reducer] = {
    object: _Copier.share,  # a sentinel
    _Shared: _Copier.share,
    types.FunctionType: _Copier.function,
    types.CellType: _cell,
    types.MethodType: lambda _, method: (types.MethodType, (method.__func__, method.__self__)),
    types.MappingProxyType: lambda _, view: (type(view), tuple(gc.get_referents(view))),
    type(functools.cache(id)): lambda _, f: (_cached, (f.__wrapped__, f.cache_parameters())),
    type(threading.Lock()): lambda _, lock: (threading.Lock, ()),
    type(threading.RLock()): lambda _, lock: (threading.RLock, ()),
    weakref.ref: _weak_reference,
    itertools.count: _count,
    # Its items are only a cache.
    ClassWiring: lambda _, wiring: (_empty_wiring, (), vars(wiring)),
}


@functools.lru_cache(maxsize=1024)
def _reducer(kind: type) -> Reducer | None:
    if issubclass(kind, SHARED):
        return _Copier.share
    return _Copier.hub if issubclass(kind, _HUBS) else _BY_EXACT_TYPE.get(kind)
