"""The set-up script of a served venue."""

from collections.abc import Callable

import venuekit as vk


def read_setup(
    path: str | None, name: str | None
) -> tuple[Callable[[], vk.Venue], list[vk.Command]]:
    """How to make the venue, and the commands that start it off."""
    if path is not None:
        source = vk.TextFile(path)
        scripts = vk.read_scripts(source, source.name)
        if (script := next(scripts, None)) is not None:
            commands = list(script.commands(script.venue(name)))
            if (second := next(scripts, None)) is not None:
                raise vk.InputError(
                    "a set-up script is one case, and here is another", path, second.line
                )
            return script.venue(name).fresh, commands
    return vk.Venue.load(name or "edgx").fresh, []
