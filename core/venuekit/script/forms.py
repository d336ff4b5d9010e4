"""How commands and order instructions are written."""

from collections.abc import Callable, Mapping
from functools import cached_property
from operator import attrgetter
from typing import Any, NamedTuple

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


class _Syntax(NamedTuple):
    """What follows from a form's declaration, worked out once."""

    arguments: list[tuple[list[str], Callable[[Command], Any], Kind | Phrase]]  # by their fields
    options: dict[str, tuple[Option, Instruction, Any]]  # each with its word and its default
    required: list[Option]
    implied: list[tuple[str, Any]]  # fields that the keyword alone decides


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

    @cached_property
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

    @cached_property
    def _syntax(self) -> _Syntax:
        settable = {option.into for option in self.options}
        return _Syntax(
            [(n.split(), attrgetter(*n.split()), kind) for n, kind in self.arguments.items()],
            {option.name: (option, option._word, self._default(option)) for option in self.options},
            [option for option in self.options if self._default(option) is NOTHING],
            [(name, value) for name, value in self.fixed.items() if name not in settable],
        )

    def read(self, words: Words, instructions: Mapping[str, Instruction]) -> Command:
        syntax, values = self._syntax, {**self.fixed}
        for names, _, kind in syntax.arguments:
            if not words:
                raise InputError(f"{kind.hint} is missing; write {self.usage}")
            if len(names) == 1:
                values[names[0]] = kind.read(words)
            else:
                values.update(zip(names, kind.read(words), strict=True))
        if words:
            self._read_options(words, instructions, values)
        for option in syntax.required:
            if option.into not in values:
                raise InputError(f"{self.keyword} needs {option._word.usage}")
        return self.type(**values)

    def _read_options(
        self, words: Words, instructions: Mapping[str, Instruction], values: dict[str, Any]
    ) -> None:
        options = self._syntax.options
        seen: set[str] = set()
        while start := words.peek():
            written, equals, value = words.joined("an option", "=").partition("=")
            if start[-1] == "=":
                value = ""  # as in `firm= aon`, where the next word is not this one's value
            name, given = written.lower(), value if equals else None
            if name in seen:
                raise InputError(f"{quoted(written)} is given twice")
            seen.add(name)
            if name in options:
                option, word, _ = options[name]
                values[option.into] = True if option.bare and given is None else word.read(given)
            elif name in instructions and self.instructed:
                values.setdefault("instructions", {})[name] = instructions[name].read(given)
            elif options or self.instructed:
                known = [option._word for option in self.options]
                if self.instructed:
                    known += instructions.values()
                raise _unknown_word(written, known)
            else:
                raise InputError(f"{quoted(written)} is one word too many; write {self.usage}")

    def _describes(self, command: Command) -> bool:
        for name, value in self._syntax.implied:
            if getattr(command, name, NOTHING) != value:
                return False
        return type(command) is self.type

    def write(self, command: Command, instructions: Mapping[str, Instruction]) -> str:
        syntax, words = self._syntax, [self.keyword]
        for _, value_in, kind in syntax.arguments:
            words.append(kind.write(value_in(command)))
        for option, word, default in syntax.options.values():
            if (value := getattr(command, option.into)) != default:
                words.append(word.write(value))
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
