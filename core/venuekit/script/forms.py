"""How commands and order instructions are written."""

from collections.abc import Mapping
from typing import Any

from attrs import NOTHING, field, fields_dict, frozen

from venuekit.kernel.commands import Command
from venuekit.script.kinds import FLAG, Kind, Phrase
from venuekit.script.words import Words
from venuekit.text.errors import InputError, quoted, unknown


@frozen
class Instruction:
    """A word, or `word=value`, on an order. Its value lands in `order.instructions[name]`.

    An `internal` one is put on orders by a plugin, and cannot be written in a script.
    """

    name: str
    help: str
    kind: Kind = FLAG
    internal: bool = False

    @property
    def usage(self) -> str:
        return self.name if self.kind is FLAG else f"{self.name}={self.kind.hint}"

    def write(self, value: object) -> str:
        return self.name if value is True else f"{self.name}={self.kind.write(value)}"

    def read(self, value: str | None) -> Any:
        if self.kind is FLAG and value is not None:
            raise InputError(f"{self.name} takes no value; write it alone")
        if self.kind is not FLAG and not value:
            raise InputError(f"{self.name} needs a value, as in {self.usage}")
        return self.kind.parse(value or "")


@frozen
class Option:
    """A word, or `word=value`, that sets one field of a command.

    With `bare`, the word may also stand alone, and then sets the field to True.
    """

    name: str
    kind: Kind = FLAG
    into: str = field()
    bare: bool = False

    @into.default
    def _field_name(self) -> str:
        return self.name.replace("-", "_")

    @property
    def _word(self) -> Instruction:
        return Instruction(self.name, "", self.kind)


@frozen
class Form:
    """A command's syntax: its keyword, its arguments in order, then options in any order.

    `arguments` maps a field's name to its kind; a phrase that fills several fields is keyed by
    their names with spaces between. A command with an `instructions` field also takes order
    instructions. `weight` is how often the explorer draws it, where `buy` is 10; it adds the
    options and instructions in `favours` often, and others rarely.
    """

    keyword: str
    type: type[Command]
    help: str
    arguments: Mapping[str, Kind | Phrase] = field(factory=dict)
    options: tuple[Option, ...] = ()
    fixed: Mapping[str, Any] = field(factory=dict)
    weight: float = 1
    favours: tuple[str, ...] = ()

    @property
    def instructed(self) -> bool:
        return "instructions" in fields_dict(self.type)

    @property
    def usage(self) -> str:
        words = [self.keyword, *(kind.hint for kind in self.arguments.values())]
        for option in self.options:
            usage = f"{option.name}[={option.kind.hint}]" if option.bare else option._word.usage
            words.append(usage if self._default(option) is NOTHING else f"[{usage}]")
        if self.instructed:
            words.append("[INSTRUCTION ...]")
        return " ".join(words)

    def _default(self, option: Option) -> Any:
        """What a field is when its option is left out; `attrs.NOTHING` if it must be given."""
        return self.fixed.get(option.into, fields_dict(self.type)[option.into].default)

    def read(self, words: Words, instructions: Mapping[str, Instruction]) -> Command:
        values = dict(self.fixed)
        for names, kind in self.arguments.items():
            if not words:
                raise InputError(f"{kind.hint} is missing; write {self.usage}")
            value = kind.read(words)
            values.update(
                zip(names.split(), value, strict=True) if " " in names else {names: value}
            )
        if words:
            self._read_options(words, instructions, values)
        for option in self.options:
            if option.into not in values and self._default(option) is NOTHING:
                raise InputError(f"{self.keyword} needs {option._word.usage}")
        return self.type(**values)

    def _read_options(
        self, words: Words, instructions: Mapping[str, Instruction], values: dict[str, Any]
    ) -> None:
        options = {option.name: option for option in self.options}
        seen: set[str] = set()
        while words:
            dangling = words.peek().endswith("=")
            written, equals, value = words.joined("an option", "=").partition("=")
            if dangling:
                value = ""  # as in `firm= aon`, where the next word is not this one's value
            name, given = written.lower(), value if equals else None
            if name in seen:
                raise InputError(f"{quoted(written)} is given twice")
            seen.add(name)
            if (option := options.get(name)) is not None:
                alone = option.bare and given is None
                values[option.into] = True if alone else option._word.read(given)
            elif self.instructed and name in instructions:
                values.setdefault("instructions", {})[name] = instructions[name].read(given)
            elif options or self.instructed:
                known = [option._word for option in self.options]
                if self.instructed:
                    known += instructions.values()
                raise _unknown_word(written, known)
            else:
                raise InputError(f"{quoted(written)} is one word too many; write {self.usage}")

    def _describes(self, command: Command) -> bool:
        settable = {option.into for option in self.options}
        return type(command) is self.type and all(
            name in settable or getattr(command, name) == value
            for name, value in self.fixed.items()
        )

    def write(self, command: Command, instructions: Mapping[str, Instruction]) -> str:
        words = [self.keyword]
        for names, kind in self.arguments.items():
            parts = tuple(getattr(command, name) for name in names.split())
            words.append(kind.write(parts if " " in names else parts[0]))
        for option in self.options:
            if (value := getattr(command, option.into)) != self._default(option):
                words.append(option._word.write(value))
        for name, value in getattr(command, "instructions", {}).items():
            words.append(instructions[name].write(value))
        return " ".join(words)


def _unknown_word(written: str, known: list[Instruction]) -> InputError:
    """The word may be a value without its name, as `ioc` is for `tif=ioc`."""
    for word in known:
        if len(known) == 1 or written.lower() in word.kind.hint.split("|"):
            meant = word.usage if len(known) == 1 else f"{word.name}={written.lower()}"
            return InputError(f"unknown word {quoted(written)}; did you mean {meant!r}?")
    return unknown("word", written, [word.name for word in known])
