"""LOBSTER message files: time, type, order id, size, price times 10,000, and direction."""

import re
from collections.abc import Iterable, Sequence
from pathlib import PurePath

import venuekit as vk
from venuekit_tools.readers import numbers, table, times
from venuekit_tools.readers.reader import Apply, Reader

ADD, REDUCE, DELETE, EXECUTE, HIDDEN, CROSS, HALT = range(1, 8)

_NUMBER = re.compile(r"[-+\N{MINUS SIGN}]?\d[\d.,' \xa0\u202f]*(?:[eE][-+]?\d+)?")
_SIDES = {1: vk.Side.BUY, -1: vk.Side.SELL}
_HALTS = {-1: vk.State.HALTED, 0: None, 1: vk.State.OPEN}  # by the price column; 0 is quoting only
_IOC = {"tif": "ioc"}
_HEADINGS = (
    ("time", "timestamp", "seconds"),
    ("type", "eventtype", "event", "messagetype"),
    ("orderid", "id", "order"),
    ("size", "quantity", "qty", "shares", "volume"),
    ("price",),
    ("direction", "side", "tradedirection"),
)


def _is_message(cells: list[str]) -> bool:
    return len(cells) >= 6 and all(_NUMBER.fullmatch(cell) for cell in cells[:6])


def _columns(cells: list[str]) -> list[int] | None:
    """Where each of the six fields is, if this is a row of headings."""
    keys = [table.key(cell) for cell in cells]
    found = [next((keys.index(name) for name in names if name in keys), -1) for names in _HEADINGS]
    if -1 not in found:
        return found
    if found.count(-1) < 4 and any(at not in (-1, usual) for usual, at in enumerate(found)):
        missing = _HEADINGS[found.index(-1)][0]
        raise vk.InputError(f"the columns are not in the usual order, and none is headed {missing}")
    return None


def _nanoseconds(cell: str) -> int:
    if (time := times.seconds(cell)) is None:
        raise vk.InputError(f"the time {cell[:40]!r} is not in seconds after midnight")
    return time


class Lobster(Reader):
    """Adds become orders, and each visible execution becomes an IOC from the other side."""

    @staticmethod
    def recognises(name: str, head: Sequence[str]) -> bool:
        return table.find_separator(head, _is_message) is not None

    @staticmethod
    def venue_for(name: str, head: Sequence[str], asked: str | None) -> vk.Venue:
        return vk.Venue.load(asked or "plain")

    def play(self, lines: Iterable[str], apply: Apply) -> None:
        self._apply = apply
        self._real: dict[str, int] = {}  # what the file says is left of each order
        ticker = re.match(r"[A-Za-z][A-Za-z.]*(?=_\d{4}-)", PurePath(self.name).name)
        self._series = ticker[0].upper() if ticker else "LOBSTER"
        self.counts.update(
            dict.fromkeys(("messages", "executions", "reproduced", "hidden", "unknown"), 0)
        )
        apply(vk.ListSeries(self._series, vk.Ticks(1, 1)))
        columns = list(range(6))
        for number, cells in table.rows(lines, self.name, _is_message):
            try:
                if (cells[0][:1].isdigit() and sum(map(bool, cells)) > 1) or self._in_body(cells):
                    self._message(cells, columns)
                else:
                    columns = _columns(cells) or columns
            except vk.InputError as error:
                raise error.at(self.name, number) from None
        if not self.counts["messages"]:
            raise vk.InputError("no row is a message: time, type, id, size, price, side", self.name)

    def _in_body(self, cells: list[str]) -> bool:
        """Titles and headings stand above the first message, and are mostly words."""
        figures = sum(bool(_NUMBER.fullmatch(cell)) for cell in cells)
        return bool(self.counts["messages"]) or figures > 2

    def _message(self, cells: list[str], columns: list[int]) -> None:
        if len(cells) <= max(columns):
            raise vk.InputError(f"a message has six columns, and this row has {len(cells)}")
        time, kind, id, size, price, direction = (cells[column] for column in columns)
        point = max(time.rfind("."), time.rfind(","))
        mark = time[point] if point >= 0 else None
        fields = numbers.whole(kind, "type"), str(numbers.whole(id, "order id", mark))
        terms = numbers.whole(size, "size", mark), numbers.whole(price, "price", mark)
        side = _SIDES.get(numbers.whole(direction, "direction"))
        if not ADD <= fields[0] <= HALT:
            raise vk.InputError(f"the type is {kind}, and LOBSTER's run from 1 to 7")
        if fields[0] <= EXECUTE and (side is None or min(terms) < 1):
            raise vk.InputError("the size and price must be positive, and the direction 1 or -1")
        if (gap := _nanoseconds(time) - self.venue.exchange.now) < 0:
            raise vk.InputError(f"the time {time} is earlier than the row before")
        if gap:
            self._apply(vk.Wait(gap))
        self.counts["messages"] += 1
        self._act(*fields, *terms, side or vk.Side.BUY)

    def _act(self, kind: int, id: str, size: int, price: vk.Price, side: vk.Side) -> None:
        self.counts["executions"] += kind == EXECUTE
        if kind == ADD:
            self._real[id] = size
            self._apply(vk.NewOrder(id, self._series, side, size, price))
        elif kind in (HIDDEN, CROSS):
            self.counts["hidden"] += 1
        elif kind == HALT:
            if price not in _HALTS:
                raise vk.InputError("a halt message has a price of -1, 0 or 1")
            if (state := _HALTS[price]) is not None:
                self._apply(vk.SetState(state))
        elif id not in self._real:
            self.counts["unknown"] += 1
        else:
            self._real[id] -= size
            if kind == DELETE or self._real[id] <= 0:
                del self._real[id]
            if kind == EXECUTE:
                self._execute(id, size, price, side)
            else:
                self._cancel(id, size if kind == REDUCE else None)

    def _cancel(self, id: str, size: int | None) -> None:
        """The order may be gone, or smaller, if this venue matched it differently."""
        if (order := self.venue.exchange.orders.get(id)) is None:
            return
        if size is None or size >= order.open:
            self._apply(vk.Cancel(id))
        else:
            self._apply(vk.Replace(id, order.filled + order.open - size, order.limit))

    def _execute(self, id: str, size: int, price: vk.Price, side: vk.Side) -> None:
        taker = f"x{self.counts['executions']}"
        order = vk.NewOrder(taker, self._series, side.opposite, size, price, instructions=_IOC)
        hits = [
            (event.buy if side is vk.Side.BUY else event.sell, event.qty)
            for event in self._apply(order)
            if isinstance(event, vk.Traded)
        ]
        self.counts["reproduced"] += hits == [(id, size)]
