"""The commands, instructions and events that a set of plugins makes available."""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

from venuekit.kernel.commands import Command
from venuekit.kernel.events import Event
from venuekit.script import builtin, events
from venuekit.script.event_reader import read_event
from venuekit.script.forms import Form, Instruction
from venuekit.script.words import Words, split
from venuekit.text.errors import InputError, unknown

if TYPE_CHECKING:
    from venuekit.plugin.base import Plugin

MIRRORED = "also-mirrored"
DIRECTIVES = ("title", "rules", "plugins", "venue", "set", "without", MIRRORED)

Plugins = Iterable[type["Plugin[Any]"]]


class Language:
    """Reads and writes commands.

    `others` gives plugins whose words are understood although the venue does not run them. It is
    asked only once a word is not known, so a clean script imports no more than it needs.
    """

    def __init__(self, plugins: Plugins, others: Callable[[], Plugins] | None = None) -> None:
        self.forms: dict[str, Form] = {form.keyword: form for form in builtin.FORMS}
        self.instructions: dict[str, Instruction] = {}
        self.events: dict[str, type[Event]] = {events.name_of(e): e for e in events.BUILTIN}
        self._others = others
        self._learn(plugins)

    def parse(self, line: str) -> Command:
        """The command on one line of a script."""
        if not (words := split(line)):
            raise InputError("the line has no command")
        return self.read(words)

    def parse_event(self, line: str, time: int = 0) -> Event:
        """The event on one line. It cites no rules, and a trade has no taker."""
        if not (words := split(line)):
            raise InputError("the line has no event")
        self.check_event(words[0])
        return read_event(self.events[words[0].lower()], words[1:], time)

    def read(self, words: list[str]) -> Command:
        try:
            if (form := self.forms.get(words[0].lower())) is None:
                if words[0].lower() in self.events:
                    raise InputError(f"{words[0]} is an event; indent it beneath its command")
                raise unknown("command", words[0], [*self.forms, *DIRECTIVES, "given"])
            return form.read(Words(words[1:]), self.instructions)
        except InputError:
            if not self._widen():
                raise
        return self.read(words)

    def write(self, command: Command) -> str:
        """The script line that reads back as this command."""
        names = getattr(command, "instructions", ())
        if not names or all(name in self.instructions for name in names):
            kind = type(command)
            for form in self.forms.values():
                if form.type is kind and form._describes(command):
                    return form.write(command, self.instructions)
        if not self._widen():
            raise InputError(f"no script command says {command}")
        return self.write(command)

    def every_instruction(self) -> list[str]:
        """The instructions that can be read, whether or not the venue supports them."""
        self._widen()
        return list(self.instructions)

    def check_event(self, word: str) -> None:
        """Refuse an indented line that is not an event, rather than pass over a command."""
        if word.lower() in self.events:
            return
        if self._widen():
            self.check_event(word)
            return
        if word.lower() in (*self.forms, *DIRECTIVES, "given"):
            raise InputError(f"{word} is a command, so it must start in column one")
        raise unknown("event", word, self.events)

    def _widen(self) -> bool:
        others, self._others = self._others, None
        if others is not None:
            self._learn(others())
        return others is not None

    def _learn(self, plugins: Plugins) -> None:
        for plugin in plugins:
            for form, _ in plugin.commands():
                self.forms.setdefault(form.keyword, form)
            for instruction in plugin.instructions:
                if not instruction.internal:
                    self.instructions.setdefault(instruction.name, instruction)
            for event in plugin.events:
                self.events.setdefault(events.name_of(event), event)
