"""What is installed, by entry point. Installing something never activates it."""

from functools import cache
from importlib import metadata, resources
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from venuekit.assembly.declarations import check
from venuekit.plugin.base import Plugin
from venuekit.text.errors import InputError, unknown

PLUGINS = "venuekit.plugins"
VENUES = "venuekit.venues"

# Names that venuekit took after its first release. A package that has one of them keeps it.
NEWER_NAMES = {
    PLUGINS: {
        *("arca-repricing", "drill-through", "entitlements", "mass-cancel", "price-checks"),
        *("qcc", "risk-monitor", "stop", "firm-controls"),
    },
    VENUES: {"edgx-full"},
    "venuekit.commands": {"archive", "certify", "dictionary"},
}

PluginClass = type[Plugin[Any]]


@cache
def _everything() -> dict[str, dict[str, list[metadata.EntryPoint]]]:
    groups: dict[str, dict[str, list[metadata.EntryPoint]]] = {}
    for point in (p for dist in metadata.distributions() for p in dist.entry_points):
        groups.setdefault(point.group, {}).setdefault(point.name, []).append(point)
    return groups


def names(group: str) -> list[str]:
    """The names that installed packages offer in an entry-point group."""
    return sorted(_everything().get(group, ()))


def entry_point(group: str, name: str, *, ours: bool = False) -> metadata.EntryPoint:
    """Where a newer name is someone else's too, it means theirs, unless `ours` is asked for."""
    what = group.removeprefix("venuekit.").removesuffix("s")
    points = _everything().get(group, {}).get(name)
    if not points:
        raise unknown(what, name, names(group))
    if name in NEWER_NAMES.get(group, ()):
        points = [point for point in points if _is_ours(point) == ours] or points
    if len({point.value for point in points}) > 1:
        owners = " and ".join(sorted({p.dist.name if p.dist else p.value for p in points}))
        raise InputError(f"the {what} name {name!r} is claimed by both {owners}; uninstall one")
    return points[0]


def _is_ours(point: metadata.EntryPoint) -> bool:
    return point.dist is not None and point.dist.name == "venuekit"


def is_shipped(file: str | Path) -> bool:
    """Is this one of venuekit's own venue files or cases? Those mean venuekit's own plugins."""
    return any(Path(file).is_relative_to(folder) for folder in _shipped_folders())


@cache
def _shipped_folders() -> list[Path]:
    specs = map(find_spec, ("venuekit_plugins", "venuekit_conformance"))
    return [Path(spec.origin).parent for spec in specs if spec and spec.origin]


def load(group: str, name: str, *, ours: bool = False) -> Any:
    """Import what an entry point names."""
    point = entry_point(group, name, ours=ours)
    try:
        return point.load()
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
        raise InputError(f"{name} ({point.value}) cannot be imported: {cause}") from error


def plugin(name: str, *, ours: bool = False) -> PluginClass:
    found = load(PLUGINS, name, ours=ours)
    if not (isinstance(found, type) and issubclass(found, Plugin)):
        raise InputError(f"the entry point of plugin {name} is not a subclass of venuekit.Plugin")
    if getattr(found, "name", None) != name:
        raise InputError(f"plugin {name} must declare name = {name!r}, as its entry point does")
    check(found)
    return found


def working_plugins() -> list[PluginClass]:
    """Every installed plugin that loads. A broken one is an error only where it is asked for.

    Our newer ones come last, so that a word which two declare means what it always has.
    """
    working = []
    newer = NEWER_NAMES[PLUGINS]
    ours = {n for n in newer if all(map(_is_ours, _everything().get(PLUGINS, {}).get(n, ())))}
    for name in sorted(names(PLUGINS), key=lambda name: name in ours):
        try:
            working.append(plugin(name))
        except InputError:
            continue
    return working


def resource(package: str, path: str) -> Path:
    return Path(str(resources.files(package).joinpath(path)))


def venue_file(name: str) -> Path:
    """A named venue is the file `NAME.toml` in the package that its entry point names."""
    return resource(entry_point(VENUES, name).module, f"{name}.toml")
