"""Comparing an engine's answer to one command with the answer that it should have given."""

from collections.abc import Iterable, Sequence

import attrs
from attrs import define

import venuekit as vk
from venuekit.assembly import installed
from venuekit.kernel.book import normalise_symbol
from venuekit.script.cases import Line
from venuekit.script.language import Language
from venuekit.script.words import read_name, split
from venuekit_conformance import causes, expectation
from venuekit_conformance.engines import judged_events as judged
from venuekit_conformance.engines import needs, protocol
from venuekit_conformance.engines.claims import Claims
from venuekit_conformance.engines.process import Engine, EngineError, HungError
from venuekit_conformance.engines.protocol import Message
from venuekit_conformance.engines.sweep import sweep


@define
class Difference:
    cause: str
    problems: list[str]
    fatal: bool = False  # the engine crashed, hung or broke the protocol
    unlisted: bool = False  # it did not list its book when asked

    @classmethod
    def of(cls, error: EngineError, *, unlisted: bool = False) -> "Difference":
        cause = "the engine hangs" if isinstance(error, HungError) else str(error)
        return cls(cause, [str(error)], True, unlisted)


class Judge:
    """Each method that compares returns None if the engine was right."""

    def __init__(self, engine: Engine, exact: bool) -> None:
        self.engine = engine
        self.language = Language(installed.working_plugins())
        self._exact = exact
        self._claims: Claims | None = None

    @property
    def claims(self) -> Claims:
        if self._claims is None:
            try:
                self._claims = Claims(self.engine.hello(), self.language)
            except vk.InputError as error:
                raise EngineError(f"the engine's hello is at fault: {error}") from None
        return self._claims

    def beside(
        self, venue: vk.Venue, command: vk.Command, events: list[vk.Event]
    ) -> Difference | None:
        """Give the engine a command that the venue has just had."""
        lines = [Line(0, text, split(text)) for text in map(vk.to_text, events)]
        return self.answer(command, lines) or self.books(venue, command)

    def answer(
        self, command: vk.Command, expected: list[Line] | None, file: str = ""
    ) -> Difference | None:
        """With nothing `expected`, any answer will do that has no trade and no rejection."""
        trades_only = needs.BOOK in self.claims.lacks
        is_query = isinstance(command, vk.ShowBook | vk.ShowBbo)
        if trades_only and is_query:
            return None
        lines = expected or []
        try:
            records = self.engine.apply(command, self.language)
            if expected is None:
                records = [r for r in records if r.get("event") in ("traded", "rejected")]
            if trades_only:
                records = [record for record in records if record.get("event") == "traded"]
                lines = [line for line in lines if line.words[0].lower() == "traded"]
            records = self._with_our_ids(command, lines, records)
            if self._exact and expected is not None:
                problems = self._exactly(lines, records)
            else:
                problems = judged.differences(judged.listed(lines, file), _judged(records))
        except EngineError as error:
            return Difference.of(error, unlisted=is_query)
        if not problems:
            return None
        return Difference(causes.of_difference(self._keyword(command), lines, problems), problems)

    def books(self, venue: vk.Venue, after: vk.Command) -> Difference | None:
        if needs.BOOK in self.claims.lacks:
            return None
        for query in map(vk.ShowBook, venue.exchange.books):
            ours = judged.judged_events(map(vk.to_json, venue.apply(query)))
            try:
                records = self.engine.apply(query, self.language)
                problems = judged.differences(ours, _judged(records))
            except EngineError as error:
                return Difference.of(error, unlisted=True)
            if problems and not any(record.get("event") == "book" for record in records):
                return Difference("the engine does not list its book", problems, unlisted=True)
            if problems:
                wrong = ["- book", "+ book"]
                return Difference(causes.of_difference(self._keyword(after), [], wrong), problems)
        return None

    def at_the_end(self, venue: vk.Venue, commands: Sequence[vk.Command]) -> Difference | None:
        """Sweep the book of an engine that cannot list it. This changes the venue too."""
        if needs.BOOK not in self.claims.lacks:
            return None
        for command in sweep(venue, commands):
            if (difference := self.beside(venue, command, venue.apply(command))) is not None:
                context = f"then, to sweep its book: {self.language.write(command)}"
                difference.problems.insert(0, context)
                if not difference.fatal:
                    difference.cause = "a sweep at the end finds the wrong orders resting"
                return difference
        return None

    def _keyword(self, command: vk.Command) -> str:
        return self.language.write(command).partition(" ")[0]

    def _with_our_ids(
        self, command: vk.Command, expected: list[Line], records: list[Message]
    ) -> list[Message]:
        """A command with no id may be rejected under any of its names, or its keyword, or `-`."""
        rejections = [line.words for line in expected if line.words[0].lower() == "rejected"]
        if hasattr(command, "id") or len(rejections) != 1 or len(rejections[0]) < 2:
            return records
        values = attrs.astuple(command, recurse=False)
        words = "-", self._keyword(command), *(v for v in values if isinstance(v, str))
        names, ours = set(map(normalise_symbol, words)), read_name(rejections[0][1])
        if normalise_symbol(ours) not in names:
            return records
        return [
            {**record, "id": ours}
            if record.get("event") == "rejected"
            and normalise_symbol(record.get("id") or "-") in names
            else record
            for record in records
        ]

    def _exactly(self, expected: list[Line], records: list[Message]) -> list[str]:
        try:
            events = [protocol.event_from(record, self.language) for record in records]
        except vk.InputError as error:
            raise EngineError(f"the engine printed a bad event: {error}") from None
        # An engine does not say which rules it applied.
        lines = [
            Line(line.number, line.text, split(expectation.parts(line)[0])) for line in expected
        ]
        return [] if expectation.all_agree(lines, events) else list(expectation.diff(lines, events))


def _judged(records: Iterable[Message]) -> list[str]:
    try:
        return judged.judged_events(records)
    except vk.InputError as error:
        raise EngineError(f"the engine printed a bad event: {error}") from None
