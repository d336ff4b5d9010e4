"""Prices and whole numbers in a spreadsheet's cells."""

import re
from collections.abc import Iterable
from decimal import Decimal

import venuekit as vk

_WHOLE = re.compile(r"([-+]?\d{1,20})(?:[.,]0*)?", re.ASCII)
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}([.,'\s])[0-9]{3}(?:\1[0-9]{3}){0,5}")
_MAYBE_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_EXPONENT = re.compile(r"[-+]?\d(?:([.,])(\d{1,30}))?e([-+]?\d\d?)", re.ASCII | re.IGNORECASE)
_CURRENCY = re.compile(r"^([-(]?) ?(?:\$|USD)\s*|\s*(?:\$|USD)$")


def plain(cell: str) -> str:
    """A number without its exponent, unless digits were rounded away, as in an id 1.61E+07."""
    cell = cell.replace("\N{MINUS SIGN}", "-")
    match = _EXPONENT.fullmatch(cell)
    if match is None or int(match[3]) > len(match[2] or ""):
        return cell
    digits = f"{Decimal(cell.replace(',', '.')):f}"
    digits = digits.rstrip("0").rstrip(".") if "." in digits else digits
    return digits.replace(".", match[1] or ".")


def whole(cell: str, what: str, mark: str | None = None) -> int:
    """Perhaps with a zero fraction or marked thousands. `mark` is the file's decimal mark."""
    if cell.isascii() and cell.isdigit() and len(cell) <= 20:
        return int(cell)
    text = plain(cell)
    if _MAYBE_GROUPED.fullmatch(text) and mark in (None, text[-4]):
        raise vk.InputError(f"the {what} {cell!r} is ambiguous; write it with digits alone")
    if grouped := _GROUPED.fullmatch(text):
        return int(text.replace(grouped[1], ""))
    if match := _WHOLE.fullmatch(text):
        return int(match[1])
    raise vk.InputError(f"the {what} {cell[:40]!r} is not a whole number")


class Numbers:
    """Reads one file's prices and sizes, learning from them which mark it uses for decimals."""

    def __init__(self, prices: Iterable[str] = ()) -> None:
        self._marks: set[str] = set()
        for cell in prices:
            self._learn(_bare(cell))

    @property
    def mark(self) -> str | None:
        return next(iter(self._marks)) if len(self._marks) == 1 else None

    def price(self, cell: str) -> vk.Price:
        self._learn(text := _bare(cell))
        mark: str | None = "," if text.rfind(",") > text.rfind(".") else "."
        if _MAYBE_GROUPED.fullmatch(text) and (mark == "," or "," in self._marks):
            mark = self.mark
        if mark is None:
            raise vk.InputError(f"the price {cell!r} is ambiguous; give it two decimal places")
        digits, point, fraction = text.partition(mark)
        if grouped := _GROUPED.fullmatch(digits):
            digits = digits.replace(grouped[1], "")
        text = digits + "." * len(point) + fraction
        try:
            return vk.price(text)
        except vk.InputError as error:
            raise vk.InputError(error.problem.replace(repr(text), repr(cell[:40]))) from None

    def size(self, cell: str) -> int:
        size: int = vk.kinds.QUANTITY.parse(str(whole(cell, "quantity", self.mark)))
        if size < 1:
            raise vk.InputError(f"the quantity is {size}, and must be 1 or more")
        return size

    def _learn(self, text: str) -> None:
        if (last := re.search(r"([.,])\d+$", text)) and not _GROUPED.fullmatch(text):
            self._marks.add(last[1])


def _bare(cell: str) -> str:
    """A price without its currency, and with any accountant's brackets as a minus."""
    text = _CURRENCY.sub(r"\1", plain(cell[:60]))
    return f"-{text[1:-1].strip()}" if text[:1] + text[-1:] == "()" else text
