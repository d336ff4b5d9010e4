"""The `strategy` command, and how it is written."""

from collections.abc import Sequence

from attrs import define, evolve

import venuekit as vk
from venuekit import kinds


@define
class DefineStrategy(vk.Command):
    """Each leg is a ratio and a series. Buying the strategy sells the legs with a minus."""

    symbol: str
    legs: Sequence[tuple[int, str]]


def _read(words: kinds.Words) -> list[tuple[int, str]]:
    legs = []
    while words:
        ratio, colon, series = words.joined("a leg", ":").removesuffix(",").partition(":")
        if not colon:
            raise vk.InputError(f"{ratio[:40]!r} is not a leg; write it like +1:C100 or -2:C105")
        legs.append((kinds.QUANTITY.parse(ratio), kinds.SERIES.parse(series)))
    return legs


def _write(legs: Sequence[tuple[int, str]]) -> str:
    return " ".join(f"{ratio:+}:{kinds.SERIES.write(series)}" for ratio, series in legs)


def _draw(dice: kinds.Dice) -> list[tuple[int, str]]:
    simple = [book for book in dice.books if not book.ticks.signed]
    books = dice.random.sample(simple, min(len(simple), dice.random.choice([2, 2, 3])))
    return [(dice.random.choice([1, 1, 1, -1, -1, -1, 2, -3]), book.symbol) for book in books]


FORM = vk.Form(
    "strategy",
    DefineStrategy,
    "List a strategy, which is then traded as a series.",
    {
        "symbol": evolve(kinds.SERIES, draw=lambda dice: dice.random.choice(["S1", "S2", "S3"])),
        "legs": kinds.Phrase("+N:SERIES -N:SERIES ...", _read, _write, _draw),
    },
    weight=0.8,
)
