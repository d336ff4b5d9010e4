"""What an engine's `hello` says that it does, and does not do."""

from collections.abc import Iterable, Iterator
from typing import Any
from zlib import crc32

from attrs import evolve

import venuekit as vk
from venuekit.assembly import installed
from venuekit.assembly.spec import VenueSpec
from venuekit.script.language import Language
from venuekit.text.errors import unknown
from venuekit_conformance.engines.needs import LACKS
from venuekit_conformance.engines.protocol import Message


class Claims:
    """Raises `InputError` for a `hello` that makes no sense."""

    def __init__(self, hello: Message, language: Language) -> None:
        self.name = str(hello.get("name") or "")
        self._language = language
        plugins = _names(hello, "plugins")
        self.lacks = frozenset(_names(hello, "lacks"))
        for name in sorted(self.lacks.difference(LACKS)):
            raise unknown("name in lacks", name, LACKS)
        words = [*_names(hello, "instructions"), *(name for name in plugins if "=" in name)]
        self.instructions = [self._checked(word) for word in words]
        known = installed.names(installed.PLUGINS)
        self.whole = VenueSpec("engine").adding(name for name in plugins if name in known)
        self._declarers = {
            instruction.name: plugin.name
            for plugin in reversed(installed.working_plugins())
            for instruction in plugin.instructions
        }
        # The venue in which all that it claims can be written. It has only part of some plugins.
        self.widest = self.whole.adding(
            self._declarers[word.partition("=")[0]] for word in self.instructions
        )
        self._in_part = [p for p in self.widest.plugins if p.name not in self.whole.names]
        self._rules_in_part = {rule.id: p.name for p in self._in_part for rule in p.rules}

    def venue_for(self, asked: Iterable[str], commands: Iterable[vk.Command]) -> VenueSpec:
        """Its whole plugins, and those of its part plugins that a case asks for or uses."""
        used = {
            self._declarers[name]
            for command in commands
            for name, value in _instructions(command).items()
            if self._is_claimed_singly(name, value)
        }
        return self.whole.adding(p for p in self._in_part if p.name in used.union(asked))

    def unclaimed(self, command: vk.Command) -> Iterator[str]:
        """Words of the plugins that it has in part, which it does not claim."""
        for plugin in self._in_part:
            yield from (form.keyword for form, _ in plugin.commands() if type(command) is form.type)
        for name, value in _instructions(command).items():
            if not self._allows(name, value):
                yield self._language.instructions[name].write(value)

    def trimmed(self, command: Any) -> vk.Command:
        """The command with a claimed value in place of any other, or else without the word."""
        words, kept = _instructions(command), dict[str, Any]()
        for name, value in words.items():
            claimed = [word for word in self.instructions if word.startswith(f"{name}=")]
            if self._allows(name, value):
                kept[name] = value
            elif claimed:
                word = claimed[crc32(repr(command).encode()) % len(claimed)]
                kept[name] = self._language.instructions[name].read(word.partition("=")[2])
        trimmed: vk.Command = command if kept == words else evolve(command, instructions=kept)
        return trimmed

    def marks(self, command: vk.Command) -> bool:
        """Does the command carry an instruction that is claimed singly?"""
        return any(self._is_claimed_singly(*word) for word in _instructions(command).items())

    def parts_behind(self, event: vk.Event) -> set[str]:
        """The plugins that it has in part, and whose rules caused the event."""
        rules = (rule.partition(":")[0] for rule in event.rules)
        return {self._rules_in_part[rule] for rule in rules if rule in self._rules_in_part}

    def has_in_part(self, plugin: str) -> bool:
        return any(each.name == plugin for each in self._in_part)

    def _allows(self, name: str, value: object) -> bool:
        in_part = self.has_in_part(self._declarers.get(name, ""))
        return not in_part or self._is_claimed_singly(name, value)

    def _is_claimed_singly(self, name: str, value: object) -> bool:
        written = self._language.instructions[name].write(value).lower()
        return name in self.instructions or written in self.instructions

    def _checked(self, word: str) -> str:
        """An instruction's name, for all of its values, or the name with one value."""
        if word not in self._language.instructions:
            order: Any = self._language.parse(f"buy A 1@1 {word}")
            if len(order.instructions) != 1:
                raise vk.InputError(f"{word!r} is not one instruction")
            [(name, value)] = order.instructions.items()
            return self._language.instructions[name].write(value).lower()
        return word


class Reach:
    """Follows a run, to see where a plugin that is claimed in part acts beyond that part.

    With only `tif=ioc` claimed, for example, day orders would still expire at the close.
    """

    def __init__(self, claims: Claims) -> None:
        self._claims = claims
        self._marked: set[str] = set()

    def exceeded(self, command: vk.Command, events: Iterable[vk.Event]) -> Iterator[str]:
        if self._claims.marks(command):
            self._marked.add(getattr(command, "id", ""))
        elif isinstance(command, vk.NewOrder) and vk.Accepted in map(type, events):
            self._marked.discard(command.id)
        # One order's instruction may well change what becomes of another order.
        by_an_order = hasattr(command, "id") and self._marked
        for event in events:
            parties = {getattr(event, name, None) for name in ("id", "buy", "sell")}
            if not (by_an_order or parties & self._marked):
                yield from sorted(self._claims.parts_behind(event))


def _instructions(command: vk.Command) -> dict[str, Any]:
    return dict(getattr(command, "instructions", {}))


def _names(hello: Message, key: str) -> list[str]:
    names = hello.get(key) or []
    if not isinstance(names, list):
        raise vk.InputError(f"its {key} must be a list")
    return [str(name).lower() for name in names]
