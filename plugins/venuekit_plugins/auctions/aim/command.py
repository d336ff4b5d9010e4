"""The `aim` command, and how it is written."""

from collections.abc import Mapping, Sequence
from typing import Any

from attrs import astuple, define, field

import venuekit as vk
from venuekit import kinds


@define
class Contra:
    """One part of the initiating order. A lone part may leave out its size.

    With no `firm` or `capacity`, it has the command's `contra_firm` or `contra_capacity`.
    """

    id: str
    qty: int | None = None
    firm: str | None = None
    capacity: str | None = None


@define
class Aim(vk.Command):
    """An agency order, stopped at `price`. `auto_match` is True, or a limit for it."""

    id: str
    side: vk.Side
    qty: int
    price: vk.Price | None
    contra: Sequence[Contra]
    series: str | None = None
    firm: str | None = None
    capacity: str = "firm"
    contra_firm: str | None = None
    contra_capacity: str = "firm"
    auto_match: vk.Price | bool | None = None
    last_priority: bool = False
    sweep: bool = False
    instructions: Mapping[str, Any] = field(factory=dict)

    @property
    def iso(self) -> bool:
        return "iso" in self.instructions

    @property
    def auto_matches(self) -> bool:
        return self.auto_match is not None and self.auto_match is not False

    @property
    def customer_cross(self) -> bool:
        capacities = {self.capacity, *map(self.capacity_of, self.contra)}
        return capacities == {vk.Capacity.CUSTOMER}

    def firm_of(self, part: Contra) -> str | None:
        return part.firm or self.contra_firm

    def capacity_of(self, part: Contra) -> str:
        return part.capacity or self.contra_capacity


_PART = kinds.NEW_ID, kinds.QUANTITY, kinds.FIRM, kinds.CAPACITY


def _read_contra(word: str) -> list[Contra]:
    return [_read_part(kinds.pieces(part, ":")) for part in kinds.pieces(word, ",")]


def _read_part(words: list[str]) -> Contra:
    """`ID:N:FIRM:CAPACITY`. A field may be left empty if another follows it."""
    if len(words) > len(_PART) or not words[-1]:
        raise vk.InputError(
            "write the initiating order like contra=I, contra=I:60,J:40 or "
            "contra=I:60:FIRM:customer"
        )
    id, *more = words
    values = (
        kind.parse(word) if word else None for kind, word in zip(_PART[1:], more, strict=False)
    )
    return Contra(kinds.NEW_ID.parse(id), *values)


def _write_contra(parts: Sequence[Contra]) -> str:
    return ",".join(map(_write_part, parts))


def _write_part(part: Contra) -> str:
    fields = zip(_PART, astuple(part), strict=True)
    return ":".join("" if value is None else kind.write(value) for kind, value in fields).rstrip(
        ":"
    )


def _draw_contra(dice: kinds.Dice) -> list[Contra]:
    if dice.size < 2 or dice.random.random() < 0.8:
        return [Contra(dice.new_id())]
    first = dice.random.randrange(1, dice.size)
    return [Contra(dice.new_id(), first), Contra(dice.new_id(), dice.size - first)]


FORM = vk.Form(
    "aim",
    Aim,
    "Start an AIM auction for an agency order, stopped at that price. It may also be `iso`. A "
    "part of `contra` may be `ID:N:FIRM:CAPACITY`.",
    {"id": kinds.NEW_ID, "side": kinds.SIDE, "qty price": kinds.TERMS},
    (
        vk.Option("contra", kinds.Kind("ID[:N],...", _read_contra, _write_contra, _draw_contra)),
        vk.Option("series", kinds.SERIES),
        vk.Option("firm", kinds.FIRM),
        vk.Option("capacity", kinds.CAPACITY),
        vk.Option("contra-firm", kinds.FIRM),
        vk.Option("contra-capacity", kinds.CAPACITY),
        vk.Option("auto-match", kinds.PRICE, bare=True),
        vk.Option("last-priority"),
        vk.Option("sweep"),
    ),
    weight=3,
    favours=("capacity", "iso"),
)
