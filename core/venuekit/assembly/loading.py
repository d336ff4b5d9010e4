"""Loading a named venue or a venue file, with the files that it extends."""

import os
from collections.abc import Iterable
from pathlib import Path

from attrs import evolve

from venuekit.assembly import installed
from venuekit.assembly.spec import VenueSpec, absent_plugin
from venuekit.assembly.venuefile import Place, Setting, VenueFile
from venuekit.text.errors import InputError, quoted, unknown

DEFAULT_VENUE = "edgx"
MAX_EXTENDS = 16

_KEYS = ("extends", "plugins", "with", "without", "classes", "expected-failures")
_BORROWS = "borrows-from"  # a list; a table of this name would be a plugin's settings


def load_spec(
    venue: str | os.PathLike[str], beside: Path = Path(), via: tuple[Path, ...] = ()
) -> VenueSpec:
    """The spec of a named venue, or of a venue file, whose path may be relative to `beside`."""
    path = _locate(venue, beside)
    if path.resolve() in via:
        circle = " -> ".join(p.name for p in (*via[via.index(path.resolve()) :], path))
        raise InputError(f"extends goes round in a cycle: {circle}")
    if len(via) > MAX_EXTENDS:
        raise InputError(f"extends goes deeper than the limit of {MAX_EXTENDS} files")
    file = VenueFile(path)
    for key, value in file.table.items():
        if key not in (*_KEYS, _BORROWS) and not isinstance(value, dict):
            raise file.place(key).error(unknown("key", key, (*_KEYS, _BORROWS)))
    spec = _choose_plugins(file, _base(file, path, via))
    return evolve(
        spec.setting(_settings(file)),
        name=path.stem,
        expected_failures={**spec.expected_failures, **expected_failures(file)},
        borrows_from=_borrows_from(file, spec),
    )


def _locate(venue: str | os.PathLike[str], beside: Path) -> Path:
    name, named = os.fspath(venue), installed.names(installed.VENUES)
    if isinstance(venue, str) and name.lower() in named:
        return installed.venue_file(name.lower())
    for path in (beside / name, beside / name.replace("\\", "/")):
        if os.path.exists(path) and not os.path.isdir(path):
            return path
    if name.lower().endswith(".toml") or "/" in name:
        raise InputError(f"there is no venue file {str(beside / name)!r}")
    raise unknown("venue", name, named)


def _base(file: VenueFile, path: Path, via: tuple[Path, ...]) -> VenueSpec:
    parent, place = file.table.get("extends"), file.place("extends")
    if (parent is None) == ("plugins" not in file.table):
        problem = 'a venue file has either plugins = [...] or extends = "NAME", and not both'
        raise Place(file.name, place.line or 1).error(problem)
    if parent is None:
        return VenueSpec("")
    if not isinstance(parent, str):
        raise place.error('extends must be a name or a path, as in extends = "edgx"')
    try:
        return load_spec(parent, path.parent, (*via, path.resolve()))
    except InputError as error:
        raise place.error(error) from None


def _choose_plugins(file: VenueFile, spec: VenueSpec) -> VenueSpec:
    place, ours = file.place("without"), installed.is_shipped(file.name)
    try:
        gone = file.names("without")
        for name, place in gone:  # noqa: B007
            if name not in spec.names:
                raise absent_plugin(name, spec.names)
        spec = spec.without(name for name, _ in gone)
        added: list[str] = []
        for name, place in file.names("plugins") + file.names("with"):  # noqa: B007
            if name in added or name in spec.names:
                raise InputError(f"duplicate plugin {name}: the venue already has it")
            added.append(installed.plugin(name, ours=ours).name)
        spec = spec.adding(added, ours=ours)
        spec = spec.without(name for name, _ in gone if name not in added)
        spec.ordered()
    except InputError as error:
        raise place.error(error) from None
    return spec


def _borrows_from(file: VenueFile, base: VenueSpec) -> tuple[str, ...]:
    names = file.table.get(_BORROWS, {})
    if isinstance(names, dict):
        return base.borrows_from
    if not isinstance(names, list) or not all(isinstance(n, str) and n.strip() for n in names):
        raise file.place(_BORROWS).error(f'{_BORROWS} must be a list of names, as in ["EDGX"]')
    return tuple(name.strip() for name in names)


def _settings(file: VenueFile) -> Iterable[Setting]:
    for key, table in file.table.items():
        if key not in _KEYS and isinstance(table, dict):
            yield from file.settings(key, table)
    for name, plugins in file.section(file.table.get("classes", {}), "classes").items():
        for plugin, table in file.section(plugins, "classes", name).items():
            yield from file.settings(plugin, table, "classes", name)


def expected_failures(file: VenueFile) -> dict[str, str]:
    """The `[expected-failures]` table: a reason for each case, file, suite or rule."""
    table = file.section(file.table.get("expected-failures", {}), "expected-failures")
    for key, reason in table.items():
        if not isinstance(reason, str) or not reason.strip():
            raise file.place("expected-failures", key).error(f"{quoted(key)} needs a reason")
    return table
