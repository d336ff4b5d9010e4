"""The commands that an exhaustive search tries at each point of a script."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache
from itertools import combinations, product
from typing import NamedTuple

from attrs import frozen

import venuekit as vk
from venuekit.assembly.spec import VenueSpec
from venuekit.script.language import Language
from venuekit.text.numbers import format_duration

SERIES = "series XYZ ticks=0.05"
SIZES = (1, 2)
PRICES = ("1.00", "1.05", "1.10")
MARKET = "market"  # counts as an instruction, and stands in place of the price
FIRM = "F"  # of each order that has an instruction
OPTIONS = (MARKET, "capacity=customer")

_AWAY = tuple(
    f"away BOX {quote}"
    for quote in (*(f"1@{p} x -" for p in PRICES), *(f"- x 1@{p}" for p in PRICES))
)
# For a value that is not one of a few words: the first of these that the instruction accepts.
_VALUES = {"N": ("1", "2"), "PRICE": (PRICES[1],), "ID": ("O1",), "FIRM": (FIRM,), "TIME": ("1s",)}
_GUESSES = ("1", PRICES[1], "1s", FIRM)

Words = frozenset[str]


class Move(NamedTuple):
    line: str
    used: Words  # by the script, once it has this line


@frozen(cache_hash=True)
class Alphabet:
    words: tuple[str, ...]
    mix: int  # the most of them that one script uses
    lines: tuple[str, ...]  # further commands, which are tried at every point

    def moves(self, venue: vk.Venue, length: int, used: Words) -> list[Move]:
        """What may follow a script of this length, which has brought the venue to where it is."""
        lines = [*self.lines]
        for id in venue.exchange.orders:
            name = vk.kinds.LIVE_ID.write(id)
            lines.append(f"cancel {name}")
            lines += [f"replace {name} {qty}@{price}" for qty, price in product(SIZES, PRICES)]
        if (due := venue.exchange.timers.next_due) is not None:
            lines.append(f"wait {format_duration(due - venue.exchange.now)}")
        return [*_orders(self, f"O{length + 1}", used), *(Move(line, used) for line in lines)]

    def description(self) -> Iterator[str]:
        yield f"after `{SERIES}`, each command is one of:"
        yield f"  a buy or a sell of {' or '.join(map(str, SIZES))} at {', '.join(PRICES)}"
        if self.words:
            yield f"    with none, one or two of: {', '.join(self.words)}"
        if len(self.words) > self.mix:
            yield f"    and with at most {self.mix} of those in one script"
        yield "  a cancel of a live order, or its replace with any such size and price"
        yield "  a wait until the next timer"
        if self.lines and self.lines[: len(_AWAY)] == _AWAY:
            yield "  an away bid or offer of 1 at any such price"
        yield from (f"  {line}" for line in self.lines if line not in _AWAY)


@cache
def _orders(alphabet: Alphabet, id: str, used: Words) -> list[Move]:
    moves = []
    for count in range(3):
        for words in combinations(alphabet.words, count):
            names = {word.partition("=")[0] for word in words}
            if len(names) < count or len(now_used := used.union(words)) > alphabet.mix:
                continue
            written = [word for word in words if word != MARKET]
            if "firm" not in names and set(words).difference(OPTIONS):
                written.append(f"firm={FIRM}")
            if len(alphabet.words) <= alphabet.mix:
                now_used = used  # no script can use too many, so there is no need to count
            for side, qty, price in product(
                ("buy", "sell"), SIZES, (MARKET,) if MARKET in words else PRICES
            ):
                moves.append(Move(" ".join([side, id, f"{qty}@{price}", *written]), now_used))
    return moves


def chosen(
    specs: Sequence[VenueSpec], asked: str | None, mix: int, commands: Sequence[str]
) -> Alphabet:
    """The alphabet that the flags ask for. By default it has the instructions in question."""
    languages = [Language(spec.plugins) for spec in specs]
    either = Language(plugin for spec in specs for plugin in spec.plugins)
    if asked is None:
        words = [*OPTIONS, *spellings(_in_question(specs), either)]
    else:
        names = asked.replace(",", " ").split()
        words = [word for name in names for word in _meant_by(name, specs, either)]
    away = _AWAY if all(_reads(language, _AWAY[0]) for language in languages) else ()
    for line in commands:
        try:
            either.parse(line)
        except vk.InputError as error:
            raise vk.InputError(f"--command {line!r}: {error}") from None
    return Alphabet(tuple(dict.fromkeys(words)), mix, (*away, *commands))


def spellings(names: Iterable[str], language: Language) -> Iterator[str]:
    """Each instruction with each of its values, or with one or two small ones."""
    for instruction in (language.instructions[name] for name in names):
        hint = instruction.kind.hint
        if instruction.kind is vk.kinds.FLAG:
            yield instruction.name
            continue
        usual = _readable(instruction.name, _VALUES.get(hint) or hint.split("|"), language)
        is_placeholder = hint.isupper() and hint not in _VALUES
        guessed = _readable(instruction.name, _GUESSES, language)[:1]
        yield from guessed if is_placeholder or not usual else usual


def _readable(name: str, values: Iterable[str], language: Language) -> list[str]:
    words = (f"{name}={value}" for value in values)
    return [word for word in words if _reads(language, f"buy A 1@1 {word}")]


def _in_question(specs: Sequence[VenueSpec]) -> list[str]:
    """Of the words that the venues share: those of the plugins that differ, or failing that all."""
    shared = [p for p in specs[0].plugins if all(p.name in spec.names for spec in specs)]
    venues = [vk.Venue(spec) for spec in specs]
    settings = [{name: v.settings(plugin) for name, plugin in v.plugins.items()} for v in venues]
    differing = [p for p in shared if settings[0][p.name] != settings[-1][p.name]]
    return list(Language(differing).instructions or Language(shared).instructions)


def _meant_by(name: str, specs: Sequence[VenueSpec], language: Language) -> list[str]:
    """An instruction, with or without a value; an option of an order; or a plugin, for its own."""
    small = name.lower()
    if small in ("none", MARKET):
        return [MARKET] if small == MARKET else []
    if small in language.instructions:
        return list(spellings([small], language))
    if plugins := [plugin for spec in specs for plugin in spec.plugins if plugin.name == small]:
        return list(spellings(Language(plugins).instructions, language))
    try:
        language.parse(f"buy A 1@1 {name}")
    except vk.InputError as error:
        raise vk.InputError(f"--instructions: {error}") from None
    return [name]


def _reads(language: Language, line: str) -> bool:
    with suppress(vk.InputError):
        language.parse(line)
        return True
    return False
