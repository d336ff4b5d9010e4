"""A script's structure: cases, each a header and then commands with their expected events."""

from collections.abc import Iterable, Iterator

from attrs import define, evolve, field

from venuekit.kernel.commands import Command
from venuekit.script.language import DIRECTIVES, MIRRORED, Language
from venuekit.script.words import split
from venuekit.text.errors import InputError, quoted


@define
class Line:
    number: int
    text: str
    words: list[str]

    @property
    def names(self) -> list[str]:
        """The words after the first, which commas may part as well."""
        return [name for word in self.words[1:] for name in word.split(",") if name]


@define
class Step:
    """One command, and the lines indented beneath it."""

    file: str
    line: Line
    given: bool
    before: list[str]  # the comments and blank lines above it
    expected: list[Line] = field(factory=list)

    def read(self, language: Language) -> Command:
        line = self.line
        try:
            if self.given and len(line.words) == 1:
                raise InputError("given needs a command after it")
            command = language.read(line.words[self.given :])
            for line in self.expected:
                language.check_event(line.words[0])
        except InputError as error:
            raise error.at(self.file, line.number) from None
        return command


@define
class Header:
    """What a case says about itself. Directives above the first title hold for every case."""

    file: str
    number: int = 1
    title: str = ""
    lines: tuple[Line, ...] = ()

    def given(self, directive: str) -> list[Line]:
        return [line for line in self.lines if line.words[0].lower() == directive]

    def names(self, directive: str) -> list[str]:
        """Every word after this directive, wherever it is used."""
        return [name for line in self.given(directive) for name in line.names]

    @property
    def rules(self) -> list[str]:
        return [rule.upper() for rule in self.names("rules")]


@define
class Case:
    header: Header
    steps: list[Step]
    mirror_of: "Case | None" = None  # the case as it was written, if this is its other side


def scan(lines: Iterable[str], file: str) -> Iterator[Header | Step]:
    """Stream a script: each case's header, then its steps."""
    shared: Header | None = None
    header, started = Header(file), False
    step: Step | None = None
    before: list[str] = []
    for number, text in enumerate(lines, 1):
        try:
            words = split(text.replace('"', "'") if text[:5].lower() == "title" else text)
            line = Line(number, text.rstrip(), words)
            if not words:
                if not (text[:1].isspace() and text.strip()):
                    before.append(text.strip())
            elif text[0].isspace():
                if step is None:
                    raise InputError("an indented line is an event, but no command stands above it")
                step.expected.append(line)
            elif (keyword := words[0].lower()) == "title":
                if step is not None:
                    yield step
                elif header.title:
                    yield header
                shared = shared or header
                title = text.partition("#")[0].strip()[5:].strip()
                header = evolve(shared, number=number, title=title or "(untitled)")
                step, started, before = None, False, []
            elif keyword in DIRECTIVES:
                _check(line, started)
                header.lines += (line,)
            else:
                if step is not None or not started:
                    yield step or header
                step, started, before = Step(file, line, keyword == "given", before), True, []
        except InputError as error:
            raise error.at(file, number) from None
    if step is not None or header.title or header.lines:
        yield step or header


def _check(line: Line, started: bool) -> None:
    keyword = quoted(line.words[0])
    if started:
        raise InputError(f"{keyword} must come before the first command, or after a new title")
    if len(line.words) == 1 and line.words[0].lower() not in ("plugins", MIRRORED):
        raise InputError(f"{keyword} needs something after it")


def read_cases(lines: Iterable[str], file: str) -> list[Case]:
    """Split a script into its cases. Their commands are read later, in their venue's language."""
    cases: list[Case] = []
    for item in scan(lines, file):
        if isinstance(item, Header):
            cases.append(Case(item, []))
        else:
            cases[-1].steps.append(item)
    return cases
