"""Turning the values in a venue file into each plugin's typed, frozen settings."""

from collections.abc import Callable
from decimal import Decimal
from functools import cache
from typing import TYPE_CHECKING, Any, Literal, get_args, get_origin, get_type_hints

import attrs

from venuekit.assembly.spec import VenueSpec
from venuekit.assembly.venuefile import Setting
from venuekit.kernel.prices import MAX_QTY, Price
from venuekit.plugin.base import Settings
from venuekit.text import numbers
from venuekit.text.errors import InputError, quoted, unknown

if TYPE_CHECKING:
    from cattrs import Converter

# For each class that the venue names, and None for all others: each plugin's settings.
Configuration = dict[str | None, dict[str, Settings]]


def configure(spec: VenueSpec) -> Configuration:
    general = {plugin.name: plugin.defaults for plugin in spec.plugins}
    configuration: Configuration = {None: general}
    for setting in sorted(spec.settings, key=lambda s: s.option_class is not None):
        table = configuration.setdefault(setting.option_class, dict(general))
        if setting.value is not None:
            table[setting.plugin] = _changed(table[setting.plugin], setting)
    return configuration


def _changed(settings: Settings, setting: Setting) -> Settings:
    try:
        name = _field(type(settings), setting.key)
        value = _converter().structure(setting.value, _hints(type(settings))[name])
        return attrs.evolve(settings, **{name: value})
    except (ValueError, TypeError, ArithmeticError) as error:
        raise setting.place.error(f"{setting.plugin}.{setting.key}: {error}") from None


def _origin(kind: object) -> Any:
    return get_origin(kind)


def _hints(record: type) -> dict[str, Any]:
    return get_type_hints(record, include_extras=True)


def _field(record: type, key: str) -> str:
    names = [field.name for field in attrs.fields(record)]
    if (name := key.lower().replace("-", "_")) not in names:
        raise unknown("setting", key, (name.replace("_", "-") for name in names))
    return name


def _exactly(kind: type, wanted: str) -> Callable[[object, object], object]:
    def check(value: object, _: object) -> object:
        if type(value) is not kind:
            raise InputError(f"{quoted(value)} is not {wanted}")
        if isinstance(value, int) and abs(value) > MAX_QTY:
            raise InputError(f"{quoted(value)} is over the limit of {MAX_QTY:,}")
        return value

    return check


def _number(value: object, _: object) -> Decimal:
    if type(value) not in (int, Decimal) or not abs(float(value)) <= MAX_QTY:  # type: ignore[arg-type]
        raise InputError(f"{quoted(value)} is not a number within the limit of {MAX_QTY:,}")
    return Decimal(value)  # type: ignore[arg-type]


def _literal(value: object, kind: object) -> object:
    for option in get_args(kind):
        if str(option).lower() == str(value).lower():
            return option
    raise unknown("value", value, map(str, get_args(kind)))


def _entries(value: object, kind: object) -> tuple[object, ...]:
    if not isinstance(value, list):
        raise InputError(f"{quoted(value)} is not a list, as in [...]")
    entries = []
    for number, entry in enumerate(value, 1):
        try:
            entries.append(_converter().structure(entry, get_args(kind)[0]))
        except ValueError as error:
            raise InputError(f"entry {number}: {error}") from None
    return tuple(entries)


def _record(value: object, kind: type) -> object:
    if not isinstance(value, dict):
        raise InputError(f"{quoted(value)} is not a table, as in {{ key = value }}")
    given = {_field(kind, key): item for key, item in value.items()}
    for field in attrs.fields(kind):
        if field.default is attrs.NOTHING and field.name not in given:
            raise InputError(f"{field.name.replace('_', '-')} is missing")
    return kind(**{k: _converter().structure(item, _hints(kind)[k]) for k, item in given.items()})


@cache
def _converter() -> "Converter":
    """Stricter than cattrs alone, which would read "no" as true and 1.5 as 1."""
    from cattrs import Converter

    converter = Converter(detailed_validation=False)
    converter.register_structure_hook(bool, _exactly(bool, "true or false"))
    converter.register_structure_hook(int, _exactly(int, "a whole number"))
    converter.register_structure_hook(str, _exactly(str, "text in quotes"))
    converter.register_structure_hook(Decimal, _number)
    converter.register_structure_hook(float, lambda value, kind: float(_number(value, kind)))
    when = converter.register_structure_hook_func
    when(lambda kind: _origin(kind) is Literal, _literal)
    when(lambda kind: _origin(kind) is tuple, _entries)
    when(lambda kind: isinstance(kind, type) and attrs.has(kind), _record)
    when(lambda kind: kind == Price, lambda value, _: numbers.price(str(value)))
    when(lambda kind: kind == numbers.Duration, lambda value, _: numbers.duration(str(value)))
    return converter
