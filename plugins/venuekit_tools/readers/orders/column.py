"""One column of an order file, and how its cells are read."""

import shlex
from collections.abc import Mapping, Sequence

from attrs import define, field

import venuekit as vk
from venuekit_tools.readers.orders import headings, looks, spellings
from venuekit_tools.readers.orders.spellings import Fact

Rows = Sequence[list[str]]

_NAMES = ("id", "series", "class", "firm")  # where NA is a name, and not an empty cell
_ZERO_IS_EMPTY = ("stop", "show", "min-qty", "new-price", "new-quantity", "cancel-quantity")


@define(eq=False)
class Column:
    place: int
    heading: str
    values: set[str]  # in the first rows, besides empty ones
    meaning: str = ""  # or "" if it is ignored
    given: str = ""  # the meaning as --column spelt it
    codes: Mapping[str, str] = field(factory=dict)

    @property
    def label(self) -> str:
        return repr(self.heading[:40]) if self.heading else f"number {self.place + 1}"

    @property
    def name(self) -> str:
        """As --column names it."""
        return self.heading[:40] if headings.key(self.heading) else str(self.place + 1)

    @property
    def advice(self) -> str:
        pair = shlex.quote(self.name)
        return f"say what it holds with --column {pair}=MEANING, or --column {pair}=ignore"

    def facts(self, cell: str) -> tuple[Fact, ...]:
        phrase = self.codes.get(spellings.code(cell), cell)
        found = spellings.facts(phrase)
        if phrase and not found:
            what, examples = {
                "action": ("action", "new, cancel or replace"),
                "side": ("side", "buy or sell"),
                "type": ("order type", "limit, market, ioc, fok, stop or stop limit"),
            }[self.meaning]
            if self.meaning == "type" and cell.isdigit():
                examples += ", or if the numbers are FIX's, add --column HEADING=OrdType"
            flag = shlex.quote(f"{self.name}:{cell[:40]}={examples.split()[0].rstrip(',')}")
            raise vk.InputError(
                f"unknown {what} {cell[:40]!r} in the column {self.label}; write {examples}, "
                f"or say what each value means, as in --column {flag}"
            )
        if unsupported := dict(found).get("unsupported"):
            raise vk.InputError(
                f"the {unsupported} {phrase!r} in the column {self.label} cannot be replayed"
            )
        return found


def codes_of(column: Column, prices: list[Column], rows: Rows) -> Mapping[str, str]:
    codes = spellings.CODES.get(column.meaning, {})
    used = set(map(spellings.code, column.values))
    if column.meaning == "action":
        # D is FIX's new order, but a delete in a file that has another word for new.
        if used <= set(spellings.FIX_ACTIONS):
            return spellings.FIX_ACTIONS
        if "l" in used:
            return {"l": "limit", "m": "market", "c": "cancel", "x": "cancel"}
        return {**codes, "d": "delete"} if used.isdisjoint("fg") else spellings.FIX_ACTIONS
    if column.meaning == "type" and headings.key(column.given or column.heading) != "ordtype":
        # Away from FIX's heading, numbers are FIX's only if 1 is for just the unpriced orders.
        priced = {
            (spellings.code(cell_of(row, column)), bool(cell_of(row, price).strip("$0.,")))
            for price in prices
            for row in rows
        }
        if ("2", True) not in priced or ("1", True) in priced or "0" in used:
            return {code: word for code, word in codes.items() if not code.isdigit()}
    return codes


def as_flag(column: Column) -> str:
    """The meaning of a yes-or-no column such as `is_buy` or `IOC`, whose codes this sets."""
    flag = headings.key(column.heading).removeprefix("is")
    if flag in ("call", "put"):
        other = "put" if flag == "call" else "call"
        column.codes = dict.fromkeys(spellings.YES, flag) | dict.fromkeys(spellings.NO, other)
        return "put-call" if column.values else ""
    said = dict(spellings.facts(flag))
    if said.get("extent") == "part":  # `reduce` may be about a position
        return ""
    if not said or flag.endswith("ed") or looks.is_harmless(flag):  # `cancelled` is an outcome
        return ""
    opposite = {"buy": "sell", "sell": "buy", "limit": "market"}
    otherwise = opposite.get(said.get("side") or said.get("type", ""), "")
    column.codes = dict.fromkeys(spellings.YES, flag) | dict.fromkeys(spellings.NO, otherwise)
    return "side" if "side" in said else "type"


def cell_of(row: list[str], column: Column) -> str:
    cell = row[column.place] if column.place < len(row) else ""
    return "" if column.meaning not in _NAMES and cell.lower() in spellings.EMPTY else cell


def is_unset(column: Column, cell: str) -> bool:
    return column.meaning in _ZERO_IS_EMPTY and not cell.strip("$0.,")


def values_of(rows: Rows, place: int) -> set[str]:
    cells = {row[place] for row in rows if place < len(row)}
    return {cell for cell in cells if cell.lower() not in spellings.EMPTY}
