"""A venue's specification: which plugins a venue has, in call order, and their settings."""

from collections.abc import Iterable, Mapping

from attrs import evolve, field, frozen

from venuekit.assembly import installed
from venuekit.assembly.declarations import check
from venuekit.assembly.installed import PluginClass
from venuekit.assembly.venuefile import Setting, write_toml
from venuekit.text.errors import InputError, unknown


@frozen
class VenueSpec:
    name: str
    plugins: tuple[PluginClass, ...] = ()  # as listed; `ordered` gives the call order
    settings: tuple[Setting, ...] = ()
    expected_failures: Mapping[str, str] = field(factory=dict)
    borrows_from: tuple[str, ...] = ()  # exchanges whose rules stand in for this venue's own

    @property
    def names(self) -> list[str]:
        return [plugin.name for plugin in self.plugins]

    def adding(self, plugins: Iterable[str | PluginClass], *, ours: bool = False) -> "VenueSpec":
        """This spec with these plugins too, and whatever they require.

        With `ours`, a name that another package has too means venuekit's plugin.
        """
        chosen = {plugin.name: plugin for plugin in self.plugins}
        added = [installed.plugin(p, ours=ours) if isinstance(p, str) else p for p in plugins]
        for plugin in added:
            check(plugin)
            if chosen.setdefault(plugin.name, plugin) is not plugin:
                raise InputError(f"two different plugins are both named {plugin.name}")
        while missing := [r for p in chosen.values() for r in p.requires if r not in chosen]:
            chosen[missing[0]] = installed.plugin(missing[0], ours=ours)
        for plugin in chosen.values():
            if rival := next((name for name in plugin.conflicts if name in chosen), None):
                raise InputError(f"{plugin.name} conflicts with {rival}; leave one of them out")
        return evolve(self, plugins=tuple(chosen.values()))

    def without(self, names: Iterable[str]) -> "VenueSpec":
        """This spec less these plugins and their settings."""
        gone = set(names)
        kept = tuple(plugin for plugin in self.plugins if plugin.name not in gone)
        for name in sorted(gone):
            if needy := [plugin.name for plugin in kept if name in plugin.requires]:
                raise InputError(f"{name} is required by {', '.join(needy)}; leave those out too")
        settings = tuple(setting for setting in self.settings if setting.plugin not in gone)
        return evolve(self, plugins=kept, settings=settings)

    def setting(self, settings: Iterable[Setting]) -> "VenueSpec":
        settings = tuple(settings)
        for setting in settings:
            if setting.plugin not in self.names:
                raise setting.place.error(absent_plugin(setting.plugin, self.names))
        return evolve(self, settings=self.settings + settings)

    def directives(self) -> list[str]:
        """The lines that give a script this venue, with no venue file."""
        values = {setting.path: setting.value for setting in self.settings if setting.key}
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


def absent_plugin(name: str, present: list[str]) -> InputError:
    """The error for naming a plugin that the venue does not have."""
    if name in installed.names(installed.PLUGINS):
        return InputError(f"the plugin {name} is not in this venue")
    return unknown("plugin", name, present)
