"""Whether a cancel that gives a quantity takes that much, or the whole order."""

from collections.abc import Callable, Mapping

import venuekit as vk
from venuekit_tools.readers.numbers import Numbers

_PART = (
    "a cancel that gives less than its order's open quantity takes only that much; to take the "
    "whole order, write delete, or add --column HEADING:cancel=delete"
)
_WHOLE = (
    "a cancel gives less than its order's open quantity, but takes the whole order; to take "
    "part, write reduce, or add --column HEADING:VALUE=reduce"
)


class Cancels:
    def __init__(
        self, numbers: Numbers, price: Callable[[str], vk.Price], warn: Callable[[str], None]
    ) -> None:
        self._numbers, self._price, self._warn = numbers, price, warn
        self._first_sizes: dict[str, int] = {}  # of the orders that were replaced, by id

    def note_replace(self, order: vk.Order) -> None:
        self._first_sizes.setdefault(order.id, order.open + order.filled)

    def command(
        self, id: str, order: vk.Order | None, row: Mapping[str, str], extent: str | None
    ) -> vk.Cancel | vk.Replace:
        """`extent` is "part" or "whole" if the action says so, as reduce and delete do."""
        cell = row.get("cancel-quantity") or row.get("quantity", "")
        is_part = extent == "part" or "cancel-quantity" in row
        if order is None:
            return vk.Cancel(id)
        if is_part:
            if not cell:
                raise vk.InputError("a partial cancel needs the quantity to take off")
            size = self._numbers.size(cell.removeprefix("-"))
        else:
            size = self._size_or_zero(cell, order)
        if not 0 < size < order.open:
            self._first_sizes.pop(id, None)
            return vk.Cancel(id)
        if not is_part:
            if extent == "whole" or self._is_filler(order, size, row.get("price", "")):
                self._warn(_WHOLE)
                return vk.Cancel(id)
            self._warn(_PART)
        return vk.Replace(id, order.open + order.filled - size, order.limit)

    def _size_or_zero(self, cell: str, order: vk.Order) -> int:
        """Files fill a whole cancel's quantity with anything: a blank, 0 or -1."""
        if order.side is vk.Side.SELL and cell != "-1":
            cell = cell.removeprefix("-")
        try:
            return self._numbers.size(cell) if cell else 0
        except vk.InputError:
            return 0

    def _is_filler(self, order: vk.Order, size: int, price: str) -> bool:
        """Does the row repeat the order's first size, or give terms that were never its own?"""
        if size == self._first_sizes.get(order.id):
            return True
        try:
            return bool(price) and self._price(price) != order.limit
        except vk.InputError:
            return True
