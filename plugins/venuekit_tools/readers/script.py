"""`.vk` scripts as order flow."""

import re
from collections.abc import Iterable, Sequence

import venuekit as vk
from venuekit_tools.readers.reader import Apply, Reader

_OPENERS = ("title", "rules", "plugins", "venue", "set", "without", "given", "series")


class ScriptReader(Reader):
    """One case. Its expected events are ignored."""

    @staticmethod
    def recognises(name: str, head: Sequence[str]) -> bool:
        if re.search(r"\.vk(\.(gz|zst|xz|bz2|zip))*$", name.lower()):
            return True
        words = next(filter(None, (line.partition("#")[0].split() for line in head)), [""])
        return words[0].lower() in _OPENERS

    @staticmethod
    def venue_for(name: str, head: Sequence[str], asked: str | None) -> vk.Venue:
        script = next(vk.read_scripts(head, name), None)
        return vk.Venue.load(asked or "edgx") if script is None else script.venue(asked)

    def play(self, lines: Iterable[str], apply: Apply) -> None:
        for index, script in enumerate(vk.read_scripts(lines, self.name)):
            if index:
                problem = "a replay takes one case, and a second starts here; try venuekit run"
                raise vk.InputError(problem, self.name, script.line)
            for command in script.commands(self.venue):
                self.counts["messages"] += 1
                apply(command)
