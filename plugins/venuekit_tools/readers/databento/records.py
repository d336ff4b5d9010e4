"""The rows of Databento's CSV, with times and prices either written out or as raw integers."""

import re
from collections.abc import Iterable, Iterator
from decimal import Decimal

from attrs import define

import venuekit as vk
from venuekit_tools.readers import numbers, table, times

LAST, SNAPSHOT = 128, 32  # flags

_AGGREGATED = 64 | 16  # flags of a record that is a price level, and no order
_BAD_RECEIVE_TIME = 8
_NEEDED = ("action", "side", "price", "size", "order_id")
_SIDES = {"B": vk.Side.BUY, "A": vk.Side.SELL, "N": None, "": None}
_ACTIONS = frozenset("ACMRTFN")
_NO_PRICE = ("", "nan", str(2**63 - 1))
_RAW_PER_DOLLAR = 10**9
_RAW_PER_UNIT = _RAW_PER_DOLLAR // vk.price("1")
_SECOND = vk.duration("1s")
_DAY = 86_400 * _SECOND
_DECIMAL = re.compile(r"-?\d{1,19}(?:\.\d{0,20})?", re.ASCII)


@define(weakref_slot=False)
class Record:
    line: int
    time: int  # nanoseconds after the midnight that starts the first day
    event: str  # the exchange's time, which the records of one event share
    instrument: tuple[str, str]  # its publisher, and its id
    symbol: str
    action: str
    side: vk.Side | None
    price: vk.Price | None
    size: int
    id: int
    flags: int


def is_heading(cells: list[str]) -> bool:
    """Of any of Databento's schemas."""
    keys = set(map(table.key, cells))
    marks = {"tsrecv", "rtype", "publisherid"}
    if {"instrumentid", "action", "orderid", "flags"} <= keys:
        marks.add("instrumentid")
    return "tsevent" in keys and bool(keys & marks)


def read(lines: Iterable[str], name: str) -> Iterator[Record]:
    parser = None
    for number, cells in table.rows(lines, name, is_heading):
        try:
            if cells[0].startswith("#") and len(cells) < len(_NEEDED):  # a comment, not #VALUE!
                continue
            if parser is None:
                parser = _Parser(cells) if is_heading(cells) else None
            elif cells != parser.heading:  # it is repeated where files were joined
                yield parser.parse(number, cells)
        except vk.InputError as error:
            raise error.at(name, number) from None
    if parser is None:
        raise vk.InputError("no row has Databento's headings, such as ts_event and rtype", name)


class _Parser:
    def __init__(self, heading: list[str]) -> None:
        self.heading = heading
        self._keys = [table.key(cell) for cell in heading]
        if missing := [name for name in _NEEDED if table.key(name) not in self._keys]:
            problem = f"this Databento file has no {missing[0]}; only the mbo schema has each order"
            raise vk.InputError(problem)
        self._width = 1 + max(at for at, key in enumerate(self._keys) if key)
        self._times = times.Times()
        self._numbers = numbers.Numbers()
        self._midnight: int | None = None
        self._stamp: str | None = None
        self._time = 0
        self._raw_prices: bool | None = None

    def parse(self, number: int, cells: list[str]) -> Record:
        if len(cells) < self._width or any(cells[len(self._keys) :]):
            raise vk.InputError(f"this row has {len(cells)} columns, and the heading {self._width}")
        row = dict(zip(self._keys, cells, strict=False))
        action, side = row["action"].upper(), row["side"].upper()
        if action not in _ACTIONS:
            raise vk.InputError(f"the action {action[:40]!r} is not A, C, M, R, T, F or N")
        if side not in _SIDES:
            raise vk.InputError(f"the side {side[:40]!r} is not A, B or N")
        flags = numbers.whole(row.get("flags") or "0", "flags")
        if flags & _AGGREGATED and action in "ACM":
            raise vk.InputError("this record's flags say that it is a price level, not an order")
        if (size := numbers.whole(row["size"], "size")) < 0:
            raise vk.InputError(f"the size is {size}, and cannot be negative")
        self._advance(row.get("tsrecv") or row["tsevent"], flags, "tsrecv" in row)
        symbol, instrument = row.get("symbol", ""), row.get("instrumentid")
        return Record(
            number,
            self._time,
            row["tsevent"],
            (row.get("publisherid", ""), instrument or symbol),
            symbol or instrument or "DATABENTO",
            action,
            _SIDES[side],
            None if action in "RNC" else self._price(row["price"], action),
            size,
            numbers.whole(row["orderid"], "order id"),
            flags,
        )

    def _advance(self, stamp: str, flags: int, received: bool) -> None:
        """Files are in order of receipt. Clocks differ a little, so small steps back are let by."""
        if stamp == self._stamp:
            return
        self._stamp = stamp
        if stamp.isascii() and stamp.isdigit() and len(stamp) <= 19:
            if self._midnight is None:
                self._midnight = int(stamp) // _DAY * _DAY
            time = int(stamp) - self._midnight
        elif ":" in stamp:
            time = self._times.read(stamp)
        else:
            raise vk.InputError(f"the time {stamp[:40]!r} is not ISO 8601 or whole nanoseconds")
        if time < self._time - _SECOND and received and not flags & (SNAPSHOT | _BAD_RECEIVE_TIME):
            raise vk.InputError(f"the time {stamp} is earlier than the row before")
        self._time = max(self._time, time)

    def _price(self, cell: str, action: str) -> vk.Price | None:
        if cell.lower() in _NO_PRICE:
            return None
        text = cell
        if not _DECIMAL.fullmatch(text):
            text = numbers.plain(cell)
        if not _DECIMAL.fullmatch(text):  # a spreadsheet has dressed it
            return self._numbers.price(cell)
        value = Decimal(text)
        if self._raw_prices is None and value:
            self._raw_prices = abs(value) * vk.price("1") > vk.MAX_PRICE or (
                "." not in text and not value % _RAW_PER_UNIT and ":" not in (self._stamp or "")
            )
        raw = int(value if self._raw_prices else value * _RAW_PER_DOLLAR)
        if raw % _RAW_PER_UNIT and action != "T":  # a hidden trade may be at any midpoint
            dollars = f"{Decimal(raw) / _RAW_PER_DOLLAR:f}"
            raise vk.InputError(f"the price {dollars} is finer than the limit of 4 decimal places")
        if abs(price := raw // _RAW_PER_UNIT) > vk.MAX_PRICE:
            raise vk.InputError(f"the price {cell} is over {vk.format_price(vk.MAX_PRICE)}")
        return price
