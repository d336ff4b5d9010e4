"""Being fair to plugins that a case was not written for."""

import venuekit as vk
from venuekit.assembly.directives import requested_spec
from venuekit.script.cases import Case
from venuekit.script.events import name_of


class Guests:
    """The plugins of a venue that a case does not ask for. It cannot know of their events."""

    def __init__(self, case: Case, venue: vk.Venue) -> None:
        header = case.header
        says_which = header.given("plugins") or header.given("venue")
        asked = requested_spec(header).names if says_which else list(venue.plugins)
        own = [plugin for plugin in venue.plugins.values() if plugin.name in asked]
        guests = [plugin for plugin in venue.plugins.values() if plugin.name not in asked]
        listed = {line.words[0].lower() for step in case.steps for line in step.expected}
        foreign = set().union(*map(_events, guests)).difference(*map(_events, own))
        self._ignored = {event for event in foreign if name_of(event) not in listed}
        self._settling_time = sum(map(_settling_time, guests))

    def settling(self, command: vk.Command) -> list[vk.Command]:
        """What must follow the command, for its events to have come out."""
        if self._settling_time and not isinstance(command, vk.Wait):
            return [vk.Wait(self._settling_time)]
        return []

    def expected_of(self, events: list[vk.Event]) -> list[vk.Event]:
        """The events that the case could have been expected to list."""
        return [event for event in events if type(event) not in self._ignored]


def _events(plugin: vk.Plugin) -> set[type[vk.Event]]:
    has_gate = hasattr(getattr(plugin, "gate", None), "venuekit_impl")
    delays = (vk.CommandDelayed, vk.CommandResumed) if has_gate else ()
    return {*plugin.events, *delays}


def _settling_time(plugin: vk.Plugin) -> vk.Duration:
    # A plugin written before there was such a method may use the name for a number of its own.
    time = plugin.settling_time() if callable(plugin.settling_time) else 0
    if type(time) is not int or time < 0:
        raise vk.InputError(f"plugin {plugin.name}: settling_time gave {time!r}, not a duration")
    return time
