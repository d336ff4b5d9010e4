"""A plain order file: time, action, id, series, side, quantity, price and instructions."""

import re
from collections.abc import Iterable, Sequence
from itertools import chain, islice

from attrs import evolve

import venuekit as vk
from venuekit_plugins.flow import table
from venuekit_plugins.flow.reader import HEAD, Apply, Reader
from venuekit_plugins.flow.times import Times

_HEADINGS = {
    "time": ("time", "timestamp", "datetime"),
    "date": ("date",),
    "action": ("action", "command", "event", "type"),
    "id": ("id", "orderid", "clordid", "order"),
    "series": ("series", "symbol", "instrument"),
    "side": ("side", "buysell"),
    "quantity": ("quantity", "qty", "size", "contracts"),
    "price": ("price", "limit", "limitprice"),
    "instructions": ("instructions", "instruction", "flags"),
}
_ACTIONS = vk.kinds.choice(
    **dict.fromkeys(("new", "add", "order", "submit", "n", "a"), "new"),
    **dict.fromkeys(("cancel", "delete", "cxl", "c"), "cancel"),
    **dict.fromkeys(("replace", "modify", "amend", "r", "m"), "replace"),
    buy="buy",
    sell="sell",
)
_SIDES = vk.kinds.choice(buy=vk.Side.BUY, sell=vk.Side.SELL, b=vk.Side.BUY, s=vk.Side.SELL)
_WORD = re.compile(r'(?:"(?:[^"\\]|\\.)*"|\d,\d|[^\s,;|])+')
_YES, _NO = ("true", "yes", "y", "1", "x"), ("false", "no", "n", "0")


def _is_header(cells: list[str]) -> bool:
    keys = set(map(table.key, cells))
    return sum(not keys.isdisjoint(names) for names in _HEADINGS.values()) >= 4


class OrderFile(Reader):
    """A series is listed, in cents, when it is first named."""

    @staticmethod
    def recognises(name: str, head: Sequence[str]) -> bool:
        return table.find_separator(head, _is_header) is not None

    def play(self, lines: Iterable[str], apply: Apply) -> None:
        self._apply, self._times = apply, Times()
        rows = table.rows(lines, self.name, _is_header)
        number, header = next((row for row in rows if _is_header(row[1])), (1, []))
        try:
            columns = self._columns(header)
            head = list(islice(rows, HEAD))
            self._numbers = table.Numbers(
                dict(zip(columns, row, strict=False)).get("price", "") for _, row in head
            )
            for number, cells in chain(head, rows):  # noqa: B007
                if any(cells[len(columns) :]):
                    raise vk.InputError(
                        "the row has more cells than the header; is a comma unquoted?"
                    )
                if cells != header:
                    self._row(
                        {name: cell for name, cell in zip(columns, cells, strict=False) if cell}
                    )
        except vk.InputError as error:
            raise error.at(self.name, number) from None

    def _columns(self, header: list[str]) -> list[str]:
        """What each column holds. One that is named for an instruction holds its values."""
        keys = list(map(table.key, header))
        while keys and not keys[-1]:
            keys.pop()
        words = ("firm", "capacity", *self.venue.language.every_instruction())
        self._words = {table.key(word): word for word in words}
        columns = [self._words.get(key, "") for key in keys]
        for column, names in _HEADINGS.items():
            if found := next((name for name in names if name in keys), None):
                if keys.count(found) > 1:
                    raise vk.InputError(f"two columns are both headed {found}")
                columns[keys.index(found)] = column
        if missing := [name for name in ("id", "quantity", "price") if name not in columns]:
            raise vk.InputError(f"no column is headed {missing[0]}")
        self.counts["messages"] = 0
        if ignored := columns.count(""):
            self.counts["ignored_columns"] = ignored
        return columns

    def _row(self, row: dict[str, str]) -> None:
        action = (
            _ACTIONS.parse(_cell(row, "action")) if "action" in row or "side" not in row else "new"
        )
        id = vk.kinds.NEW_ID.parse(vk.kinds.NEW_ID.write(_cell(row, "id")))
        commands: list[vk.Command] = []
        if "time" in row:
            time = self._times.read(
                f"{row['date']} {row['time']}" if "date" in row else row["time"]
            )
            if (gap := time - self.venue.exchange.now) < 0:
                raise vk.InputError(f"the time {row['time']} is earlier than the row before")
            commands += [vk.Wait(gap)] * bool(gap)
        if action == "cancel":
            commands.append(vk.Cancel(id))
        elif action == "replace":
            commands.append(vk.Replace(id, *self._terms(row)))
        else:
            commands += self._order(row, id, action)
        self.counts["messages"] += 1
        for command in commands:
            self._apply(command)

    def _terms(self, row: dict[str, str]) -> tuple[int, vk.Price | None]:
        if "price" not in row:
            raise vk.InputError("the price is empty; for a market order write market")
        market = row["price"].lower() in ("market", "mkt")
        price = None if market else self._numbers.price(row["price"])
        return self._numbers.size(_cell(row, "quantity")), price

    def _order(self, row: dict[str, str], id: str, action: str) -> list[vk.Command]:
        sides = {
            _SIDES.parse(word) for word in (action, row.get("side")) if word not in ("new", None)
        }
        if len(sides) != 1:
            raise vk.InputError(
                "the action and the side disagree" if sides else "the side is empty"
            )
        order = self.venue.language.read(["buy", "id", "1@1", *self._instructions(row)])
        assert isinstance(order, vk.NewOrder)
        first = self.venue.exchange.find(None)
        series = row.get("series") or order.series or (first.symbol if first else "XYZ")
        qty, price = self._terms(row)
        order = evolve(order, id=id, series=series, side=sides.pop(), qty=qty, price=price)
        return [order] if self.venue.exchange.find(series) else [vk.ListSeries(series), order]

    def _instructions(self, row: dict[str, str]) -> list[str]:
        words = _WORD.findall(row.get("instructions", ""))
        for word in self._words.values():
            if (value := row.get(word)) is None:
                continue
            declared = self.venue.language.instructions.get(word)
            if declared is None or declared.kind is not vk.kinds.FLAG:
                words.append(f"{word}={vk.kinds.FIRM.write(value) if word == 'firm' else value}")
            elif value.lower() not in _NO:
                words.append(word if value.lower() in (*_YES, word) else f"{word}={value}")
        return words


def _cell(row: dict[str, str], column: str) -> str:
    if column not in row:
        raise vk.InputError(f"the {column} is empty")
    return row[column]
