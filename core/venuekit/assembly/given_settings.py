"""Settings that are given from Python, as the values that a venue file would have."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from enum import Enum
from typing import Any, get_args, get_type_hints

import attrs

from venuekit.assembly.spec import VenueSpec
from venuekit.assembly.venuefile import Place, Setting
from venuekit.kernel.prices import Price
from venuekit.text.errors import InputError, quoted
from venuekit.text.numbers import Duration, format_duration, format_price


def with_settings(spec: VenueSpec, settings: Mapping[str, Any] | None) -> VenueSpec:
    """`settings` has a venue file's shape: tables by plugin, and under `classes` by class too."""
    given: list[Setting] = []
    for name, table in _table("settings", settings or {}).items():
        if name != "classes":
            given += _settings(spec, None, name, table)
            continue
        for option_class, plugins in _table(name, table).items():
            for plugin, values in _table(option_class, plugins).items():
                given += _settings(spec, option_class.upper(), plugin, values)
    return spec.setting(given)


def _table(name: str, value: object) -> dict[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError(f"{name} must be a mapping, and {quoted(value)} is not one")
    return {str(key).strip().lower(): item for key, item in value.items()}


def _settings(
    spec: VenueSpec, option_class: str | None, plugin: str, values: object
) -> Iterator[Setting]:
    yield Setting(option_class, plugin, "", None, Place())  # so that an empty table is checked too
    kind = next((type(each.defaults) for each in spec.plugins if each.name == plugin), None)
    for key, value in _table(plugin, values).items():
        if value is None:
            raise InputError(f"{plugin}.{key}: None is not a value; leave the setting out")
        written = _as_written(_hint(kind, key), value)
        yield Setting(option_class, plugin, key.replace("_", "-"), written, Place())


def _hint(record: Any, key: str) -> Any:
    if not (isinstance(record, type) and attrs.has(record)):
        return None
    hint = get_type_hints(record, include_extras=True).get(key.replace("-", "_"))
    options = get_args(hint)
    return options[0] if type(None) in options else hint


def _as_written(hint: Any, value: Any) -> Any:
    """An integer for a price or a duration is in the units of `price` and `duration`."""
    if type(value) is int and hint in (Price, Duration):
        return format_price(value) if hint == Price else format_duration(value)
    if isinstance(value, float):
        return Decimal(repr(value))
    if isinstance(value, Enum):
        return value.value
    if attrs.has(type(value)):
        value = attrs.asdict(value, recurse=False)
    if isinstance(value, Mapping):
        return {k: _as_written(_hint(hint, str(k)), v) for k, v in value.items() if v is not None}
    if isinstance(value, list | tuple):
        return [_as_written(next(iter(get_args(hint)), None), item) for item in value]
    return value
