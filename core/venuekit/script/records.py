"""Commands and events as plain JSON values, and back. Both ways derive from the typed fields."""

from collections.abc import Callable, Mapping, Sequence
from enum import Enum
from functools import cache, partial
from types import NoneType, UnionType
from typing import Annotated, Any, Union, get_args, get_origin, get_type_hints

import attrs

from venuekit.kernel.prices import Price, Side
from venuekit.text import numbers
from venuekit.text.errors import InputError, quoted


def _options(hint: Any) -> tuple[Any, ...]:
    return get_args(hint) if get_origin(hint) in (Union, UnionType) else (hint,)


def _item_hints(hint: Any, count: int) -> Sequence[Any]:
    """The type of each item of a list or tuple."""
    items = next((get_args(option) for option in _options(hint) if get_args(option)), (Any,))
    return items if len(items) > 1 and items[-1] is not ... else items[:1] * count


def _plain(hint: Any, value: Any) -> Any:
    if type(value) is int:
        return numbers.format_price(value) if Price in _options(hint) else value
    if isinstance(value, Enum):
        return value.name.lower() if isinstance(value, Side) else value.value
    if isinstance(value, list | tuple):
        return list(map(_plain, _item_hints(hint, len(value)), value))
    return fields_of(value) if attrs.has(type(value)) else value


@cache
def _columns(record: Any) -> list[tuple["attrs.Attribute[Any]", Any, Callable[[Any], Any]]]:
    hints = get_type_hints(record, include_extras=True)
    return [
        (field, hint, numbers.format_price if hint == Price else partial(_plain, hint))
        for field in attrs.fields(record)
        if field.name != "rules"
        for hint in [hints.get(field.name, Any)]
    ]


def fields_of_type(record: type) -> dict[str, tuple[Any, ...]]:
    """The types that each of a record's fields may have."""
    return {field.name: _options(hint) for field, hint, _ in _columns(record)}


def fields_of(record: Any) -> dict[str, Any]:
    """A record's fields. One that defaults to None is left out when it is None."""
    plain = {}
    for field, _, convert in _columns(record.__class__):
        if (value := getattr(record, field.name)) is not None:
            plain[field.name] = value if type(value) is str else convert(value)
        elif field.default is not None:
            plain[field.name] = None
    return plain


def record_from(kind: Any, fields: Mapping[str, Any]) -> Any:
    """The reverse of `fields_of`. Keys that the record does not have are ignored."""
    values = {}
    for field, hint, _ in _columns(kind):
        try:
            if field.name in fields or field.default is attrs.NOTHING:
                values[field.name] = _typed(hint, fields.get(field.name))
        except InputError as error:
            raise InputError(f"{field.name}: {error}") from None
    return kind(**values)


def _typed(hint: Any, value: Any) -> Any:
    for option in _options(hint):
        kind = get_args(option)[0] if get_origin(option) is Annotated else option
        kind = get_origin(kind) or kind
        if option == Price:
            if isinstance(value, str):
                return numbers.price(value)
        elif kind is Any or (kind in (int, str, bool, NoneType) and type(value) is kind):
            return value
        elif attrs.has(kind) and isinstance(value, dict):
            return record_from(kind, value)
        elif kind in (list, tuple, Sequence) and isinstance(value, list):
            hints = _item_hints(option, len(value))
            if len(hints) == len(value):
                return (tuple if kind is tuple else list)(map(_typed, hints, value))
        elif kind in (dict, Mapping) and isinstance(value, dict):
            return value
        elif isinstance(kind, type) and issubclass(kind, Enum):
            for member in kind:
                if _plain(kind, member) == value:
                    return member
    raise InputError("it is missing" if value is None else f"{quoted(value)} is of the wrong kind")
