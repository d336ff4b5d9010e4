"""A recipe: which plugins a venue has, in call order, and their settings."""

import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path

from attrs import evolve, field, frozen

from venuekit.assembly import installed
from venuekit.assembly.declarations import check
from venuekit.assembly.installed import PluginClass
from venuekit.assembly.venuefile import Place, Setting, VenueFile, parse_toml, write_toml
from venuekit.errors import InputError, quoted, unknown
from venuekit.script.cases import Header

DEFAULT_VENUE = "edgx"
MAX_EXTENDS = 16

_KEYS = ("extends", "plugins", "with", "without", "classes", "expected-failures")


@frozen
class Recipe:
    name: str
    plugins: tuple[PluginClass, ...] = ()  # as listed; `ordered` gives the call order
    settings: tuple[Setting, ...] = ()
    expected_failures: Mapping[str, str] = field(factory=dict)

    @property
    def names(self) -> list[str]:
        return [plugin.name for plugin in self.plugins]

    def adding(self, plugins: Iterable[str | PluginClass]) -> "Recipe":
        """This recipe with these plugins too, and whatever they require."""
        chosen = {plugin.name: plugin for plugin in self.plugins}
        added = [installed.plugin(p) if isinstance(p, str) else p for p in plugins]
        for plugin in added:
            check(plugin)
            if chosen.setdefault(plugin.name, plugin) is not plugin:
                raise InputError(f"two different plugins are both named {plugin.name}")
        while missing := [r for p in chosen.values() for r in p.requires if r not in chosen]:
            chosen[missing[0]] = installed.plugin(missing[0])
        for plugin in chosen.values():
            if rival := next((name for name in plugin.conflicts if name in chosen), None):
                raise InputError(f"{plugin.name} conflicts with {rival}; leave one of them out")
        return evolve(self, plugins=tuple(chosen.values()))

    def without(self, names: Iterable[str]) -> "Recipe":
        """This recipe less these plugins and their settings."""
        gone = set(names)
        kept = tuple(plugin for plugin in self.plugins if plugin.name not in gone)
        for name in sorted(gone):
            if needy := [plugin.name for plugin in kept if name in plugin.requires]:
                raise InputError(f"{name} is required by {', '.join(needy)}; leave those out too")
        settings = tuple(setting for setting in self.settings if setting.plugin not in gone)
        return evolve(self, plugins=kept, settings=settings)

    def setting(self, settings: Iterable[Setting]) -> "Recipe":
        settings = tuple(settings)
        for setting in settings:
            if setting.plugin not in self.names:
                raise setting.place.error(_absent(setting.plugin, self.names))
        return evolve(self, settings=self.settings + settings)

    def directives(self) -> list[str]:
        values = {
            f"classes.{s.option_class}." * bool(s.option_class) + f"{s.plugin}.{s.key}": s.value
            for s in self.settings
            if s.key
        }
        lines = (f"set {key}={write_toml(values[key])}" for key in sorted(values))
        return [" ".join(["plugins", *self.names]), *lines]

    def ordered(self) -> list[PluginClass]:
        """The listed order, with each plugin brought just ahead of any that it must precede."""
        done: list[PluginClass] = []

        def place(plugin: PluginClass, waiting: tuple[str, ...]) -> None:
            if plugin.name in waiting:
                circle = ", ".join(waiting[waiting.index(plugin.name) :])
                raise InputError(f"these plugins each say that they precede another: {circle}")
            if plugin not in done:
                for other in self.plugins:
                    if plugin.name in other.precedes or other.name in plugin.follows:
                        place(other, (*waiting, plugin.name))
                done.append(plugin)

        for plugin in self.plugins:
            place(plugin, ())
        return done


def _absent(name: str, present: list[str]) -> InputError:
    if name in installed.names(installed.PLUGINS):
        return InputError(f"the plugin {name} is not in this venue")
    return unknown("plugin", name, present)


def load(
    venue: str | os.PathLike[str], beside: Path = Path(), via: tuple[Path, ...] = ()
) -> Recipe:
    """The recipe of a named venue, or of a venue file, whose path may be relative to `beside`."""
    path = _locate(venue, beside)
    if path.resolve() in via:
        circle = " -> ".join(p.name for p in (*via[via.index(path.resolve()) :], path))
        raise InputError(f"extends goes round in a cycle: {circle}")
    if len(via) > MAX_EXTENDS:
        raise InputError(f"extends goes deeper than the limit of {MAX_EXTENDS} files")
    file = VenueFile(path)
    for key, value in file.table.items():
        if key not in _KEYS and not isinstance(value, dict):
            raise file.place(key).error(unknown("key", key, _KEYS))
    recipe = _choose_plugins(file, _base(file, path, via))
    return evolve(
        recipe.setting(_settings(file)),
        name=path.stem,
        expected_failures={**recipe.expected_failures, **expected_failures(file)},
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


def _base(file: VenueFile, path: Path, via: tuple[Path, ...]) -> Recipe:
    parent, place = file.table.get("extends"), file.place("extends")
    if (parent is None) == ("plugins" not in file.table):
        problem = 'a venue file has either plugins = [...] or extends = "NAME", and not both'
        raise Place(file.name, place.line or 1).error(problem)
    if parent is None:
        return Recipe("")
    if not isinstance(parent, str):
        raise place.error('extends must be a name or a path, as in extends = "edgx"')
    try:
        return load(parent, path.parent, (*via, path.resolve()))
    except InputError as error:
        raise place.error(error) from None


def _choose_plugins(file: VenueFile, recipe: Recipe) -> Recipe:
    place = file.place("without")
    try:
        gone = file.names("without")
        for name, place in gone:  # noqa: B007
            if name not in recipe.names:
                raise _absent(name, recipe.names)
        recipe = recipe.without(name for name, _ in gone)
        added: list[str] = []
        for name, place in file.names("plugins") + file.names("with"):  # noqa: B007
            if name in added or name in recipe.names:
                raise InputError(f"duplicate plugin {name}: the venue already has it")
            added.append(installed.plugin(name).name)
        recipe = recipe.adding(added)
        recipe = recipe.without(name for name, _ in gone if name not in added)
        recipe.ordered()
    except InputError as error:
        raise place.error(error) from None
    return recipe


def _settings(file: VenueFile) -> Iterable[Setting]:
    for key, table in file.table.items():
        if key not in _KEYS:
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


def for_case(header: Header, venue: Recipe | None = None) -> Recipe:
    """The venue that a case asks for, or else `venue`; either way with the case's settings."""
    if venue is None:
        venue = asked_for(header)
    return venue.setting(_set_lines(header))


def asked_for(header: Header) -> Recipe:
    named, listed = header.given("venue"), header.given("plugins")
    number = header.number
    try:
        if named:
            number = named[-1].number
            name = named[-1].text.partition("#")[0].strip()[5:].strip().strip('"')
            recipe = load(name, Path(header.file).parent)
        else:
            recipe = Recipe("custom") if listed else load(DEFAULT_VENUE)
        for line in listed:
            number = line.number
            recipe = recipe.adding(name.lower() for name in line.names)
        for line in header.given("without"):
            number = line.number
            for name in line.names:
                installed.entry_point(installed.PLUGINS, name.lower())
    except InputError as error:
        raise error.at(header.file, number) from None
    return recipe


def _set_lines(header: Header) -> Iterable[Setting]:
    for line in header.given("set"):
        place = Place(header.file, line.number)
        text = " ".join(line.words[1:])
        for pair in re.split(r"\s+(?=[\w-]+\.[\w.-]+\s*=)", text):
            match = re.fullmatch(r"(?i:classes\.(\S+)\.)?([\w-]+)\.([\w-]+)\s*=\s*(\S.*)", pair)
            if match is None:
                raise place.error(
                    "write set PLUGIN.KEY=VALUE, or set classes.CLASS.PLUGIN.KEY=VALUE"
                )
            word = match[4].lower() if match[4].lower() in ("true", "false") else match[4]
            try:
                value = parse_toml(f"value = {word}")["value"]
            except InputError:
                value = word
            option_class = match[1] and match[1].upper()
            yield Setting(option_class, match[2].lower(), match[3].lower(), value, place)
