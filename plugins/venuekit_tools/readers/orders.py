"""A plain order file: time, action, id, series, side, quantity, price and instructions."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import chain, islice
from typing import Any

from attrs import evolve

import venuekit as vk
from venuekit_tools.readers import table
from venuekit_tools.readers.columns import columns, is_header
from venuekit_tools.readers.numbers import Numbers
from venuekit_tools.readers.reader import HEAD, Apply, Reader
from venuekit_tools.readers.times import Times

_ACTIONS = vk.kinds.choice(
    **dict.fromkeys(("new", "add", "order", "submit", "n", "a"), "new"),
    **dict.fromkeys(("cancel", "delete", "cxl", "c"), "cancel"),
    **dict.fromkeys(("replace", "modify", "amend", "r", "m"), "replace"),
    buy="buy",
    sell="sell",
)
_SIDES = vk.kinds.choice(buy=vk.Side.BUY, sell=vk.Side.SELL, b=vk.Side.BUY, s=vk.Side.SELL)
_VERBS = {"buy", "sell", "b", "s", "new", "cancel", "replace"}
_WORD = re.compile(r'(?:"(?:[^"\\]|\\.)*"|\d,\d|[^\s,;|])+')
_YES, _NO = ("true", "yes", "y", "1", "x"), ("false", "no", "n", "0")


def _is_order(cells: list[str]) -> bool:
    """Is this row, above the header, more like an order than a title?"""
    filled = [cell.lower() for cell in cells if cell]
    return len(filled) > 2 and not _VERBS.isdisjoint(filled)


class OrderFile(Reader):
    """A series is listed, in cents, when it is first named."""

    @staticmethod
    def recognises(name: str, head: Sequence[str]) -> bool:
        return table.find_separator(head, is_header) is not None

    def play(self, lines: Iterable[str], apply: Apply) -> None:
        self._apply, self._times = apply, Times()
        self._words = ("firm", "capacity", *self.venue.language.every_instruction())
        self._spellings: dict[str, str] = {}
        rows, number = table.rows(lines, self.name, is_header), 1
        try:
            for number, header in rows:  # noqa: B007
                if is_header(header):
                    break
                if _is_order(header):
                    raise vk.InputError("this looks like an order, and no header stands above it")
            else:
                number = 1
                raise vk.InputError("no row is a header: time, action, id, series, side and so on")
            names, head = columns(header, self._words), list(islice(rows, HEAD))
            self.counts["messages"] = 0
            if ignored := names.count(""):
                self.counts["ignored_columns"] = ignored
            self._numbers = Numbers(_named(names, row).get("price", "") for _, row in head)
            self._has_actions = "action" in names
            for number, cells in chain(head, rows):  # noqa: B007
                if any(cells[len(names) :]):
                    raise vk.InputError(
                        "the row has more cells than the header; is a comma unquoted?"
                    )
                if cells != header:
                    self._row(_named(names, cells))
        except vk.InputError as error:
            raise error.at(self.name, number) from None

    def _row(self, row: dict[str, str]) -> None:
        action = _parse(_ACTIONS, "action", _cell(row, "action")) if self._has_actions else "new"
        id = _name(vk.kinds.NEW_ID, _cell(row, "id"))
        commands: list[vk.Command] = []
        if "time" in row:
            time = self._times.read(
                f"{row['date']} {row['time']}" if "date" in row else row["time"]
            )
            if (gap := time - self.venue.exchange.now) < 0:
                raise vk.InputError(f"the time {row['time']} is earlier than the row before")
            if gap:
                commands.append(vk.Wait(gap))
        if action in ("cancel", "replace"):
            self._check_same_order(row, id)
        if action == "cancel":
            commands.append(vk.Cancel(id))
        elif action == "replace":
            commands.append(vk.Replace(id, *self._terms(row)))
        else:
            commands += self._order(row, id, action)
        self.counts["messages"] += 1
        for command in commands:
            self._apply(command)

    def _check_same_order(self, row: dict[str, str], id: str) -> None:
        """A row may repeat its order's side and series, but cannot change them."""
        side = _parse(_SIDES, "side", row["side"]) if "side" in row else None
        if (order := self.venue.exchange.orders.get(id)) is None:
            return
        if side not in (None, order.side):
            raise vk.InputError(f"{id} is a {order.side.name.lower()}, and cannot change sides")
        if "series" in row and self.venue.exchange.find(self._series(row)) is not order.book:
            raise vk.InputError(f"{id} is in {order.book.symbol}, and cannot change series")

    def _series(self, row: dict[str, str]) -> str:
        books = self.venue.exchange.books
        if "series" not in row:
            if len(books) > 1:
                raise vk.InputError("the series is empty, and the file has more than one")
            return next(iter(books), "XYZ")
        series = _name(
            vk.kinds.SERIES, " ".join(unicodedata.normalize("NFKC", row["series"]).split())
        )
        if (twin := self._spellings.setdefault(series.rstrip(".,;:"), series)) != series:
            raise vk.InputError(f"are {series!r} and {twin!r} one series? Spell it one way")
        return series

    def _terms(self, row: dict[str, str]) -> tuple[int, vk.Price | None]:
        if "price" not in row:
            raise vk.InputError("the price is empty; for a market order write market")
        market = row["price"].lower() in ("market", "mkt")
        price = None if market else self._numbers.price(row["price"])
        if price is not None and price <= 0:
            raise vk.InputError(f"the price is {row['price']}; for a market order write market")
        return self._numbers.size(_cell(row, "quantity")), price

    def _order(self, row: dict[str, str], id: str, action: str) -> list[vk.Command]:
        words = filter(None, ("" if action == "new" else action, row.get("side")))
        sides = {_parse(_SIDES, "side", word) for word in words}
        if len(sides) != 1:
            raise vk.InputError(
                "the action and the side disagree" if sides else "the side is empty"
            )
        if "#" in re.sub(r'"[^"]*"', "", written := " ".join(self._instructions(row))):
            raise vk.InputError("the instructions hold a #, which would hide the rest of them")
        order = self.venue.language.parse(f"buy id 1@1 {written}")
        assert isinstance(order, vk.NewOrder)
        series = self._series({"series": order.series, **row} if order.series else row)
        qty, price = self._terms(row)
        order = evolve(order, id=id, series=series, side=sides.pop(), qty=qty, price=price)
        return [order] if self.venue.exchange.find(series) else [vk.ListSeries(series), order]

    def _instructions(self, row: dict[str, str]) -> list[str]:
        words = _WORD.findall(row.get("instructions", ""))
        for word in self._words:
            if (value := row.get(word)) is None:
                continue
            declared = self.venue.language.instructions.get(word)
            if declared is None or declared.kind is not vk.kinds.FLAG:
                words.append(f"{word}={vk.kinds.FIRM.write(value) if word == 'firm' else value}")
            elif value.lower() not in _NO:
                words.append(word if value.lower() in (*_YES, word) else f"{word}={value}")
        return words


def _named(names: list[str], cells: list[str]) -> dict[str, str]:
    return {name: cell for name, cell in zip(names, cells, strict=False) if cell}


def _name(kind: vk.kinds.Kind, cell: str) -> str:
    """A name within the limits of a script's, with its accents stored one way."""
    return str(kind.parse(kind.write(unicodedata.normalize("NFC", cell))))


def _parse(kind: vk.kinds.Kind, column: str, cell: str) -> Any:
    try:
        return kind.parse(cell)
    except vk.InputError as error:
        raise vk.InputError(error.problem.replace("value", column, 1)) from None


def _cell(row: dict[str, str], column: str) -> str:
    if column not in row:
        raise vk.InputError(f"the {column} is empty")
    return row[column]
