"""What is installed, by entry point. Installing something never activates it."""

from functools import cache
from importlib import metadata, resources
from pathlib import Path
from typing import Any

from venuekit.assembly.declarations import check
from venuekit.plugin.base import Plugin
from venuekit.text.errors import InputError, unknown

PLUGINS = "venuekit.plugins"
VENUES = "venuekit.venues"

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


def entry_point(group: str, name: str) -> metadata.EntryPoint:
    what = group.removeprefix("venuekit.").removesuffix("s")
    points = _everything().get(group, {}).get(name)
    if not points:
        raise unknown(what, name, names(group))
    if len({point.value for point in points}) > 1:
        owners = " and ".join(sorted({p.dist.name if p.dist else p.value for p in points}))
        raise InputError(f"the {what} name {name!r} is claimed by both {owners}; uninstall one")
    return points[0]


def load(group: str, name: str) -> Any:
    """Import what an entry point names."""
    point = entry_point(group, name)
    try:
        return point.load()
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
        raise InputError(f"{name} ({point.value}) cannot be imported: {cause}") from error


def plugin(name: str) -> PluginClass:
    found = load(PLUGINS, name)
    if not (isinstance(found, type) and issubclass(found, Plugin)):
        raise InputError(f"the entry point of plugin {name} is not a subclass of venuekit.Plugin")
    if getattr(found, "name", None) != name:
        raise InputError(f"plugin {name} must declare name = {name!r}, as its entry point does")
    check(found)
    return found


def working_plugins() -> list[PluginClass]:
    """Every installed plugin that loads. A broken one is an error only where it is asked for."""
    working = []
    for name in names(PLUGINS):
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
