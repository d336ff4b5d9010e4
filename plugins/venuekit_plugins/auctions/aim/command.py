"""The `aim` command, and how it is written."""

from collections.abc import Mapping, Sequence
from typing import Any

from attrs import define, field

import venuekit as vk
from venuekit import kinds


@define
class Contra:
    """One part of the initiating order. A lone part may leave out its size."""

    id: str
    qty: int | None = None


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
        return self.capacity == self.contra_capacity == vk.Capacity.CUSTOMER


def _read_contra(word: str) -> list[Contra]:
    parts = [kinds.pieces(part, ":") for part in kinds.pieces(word, ",")]
    if any(len(part) > 2 for part in parts):
        raise vk.InputError("write the initiating order like contra=I or contra=I:60,J:40")
    return [Contra(kinds.NEW_ID.parse(id), *map(kinds.QUANTITY.parse, qty)) for id, *qty in parts]


def _write_contra(parts: Sequence[Contra]) -> str:
    return ",".join(
        kinds.NEW_ID.write(p.id) + ("" if p.qty is None else f":{p.qty}") for p in parts
    )


def _draw_contra(dice: kinds.Dice) -> list[Contra]:
    if dice.size < 2 or dice.random.random() < 0.8:
        return [Contra(dice.new_id())]
    first = dice.random.randrange(1, dice.size)
    return [Contra(dice.new_id(), first), Contra(dice.new_id(), dice.size - first)]


FORM = vk.Form(
    "aim",
    Aim,
    "Start an AIM auction for an agency order, stopped at that price. It may also be `iso`.",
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
