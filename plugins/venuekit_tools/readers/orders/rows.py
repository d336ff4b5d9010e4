"""The commands that each row of an order file stands for."""

import re
from collections.abc import Callable, Mapping
from math import gcd

from attrs import evolve

import venuekit as vk
from venuekit_tools.readers.numbers import Numbers, whole
from venuekit_tools.readers.orders import headings
from venuekit_tools.readers.orders.cancels import Cancels
from venuekit_tools.readers.orders.clock import Clock
from venuekit_tools.readers.orders.columns import Columns
from venuekit_tools.readers.orders.instructions import Instructions
from venuekit_tools.readers.orders.series import OPTION_FIELDS, Series, name

Row = Mapping[str, str]
_MINUS = ("-", "\N{MINUS SIGN}")
_ROUNDED = re.compile(r"\d[.,]\d{1,5}E\+\d\d")


class Rows:
    def __init__(
        self,
        venue: vk.Venue,
        columns: Columns,
        words: list[str],
        tick: vk.Price | None,
        warn: Callable[[str], None],
    ) -> None:
        self._exchange, self._columns, self._warn = venue.exchange, columns, warn
        found = columns.found
        self._numbers = Numbers(found["price"].values)
        time, kind = found.get("time"), found.get("put-call")
        unit = time and (headings.time_unit(time.given) or headings.time_unit(time.heading))
        self._clock = Clock(unit or "", time.values if time else (), warn)
        self._ticks = vk.Ticks(tick, tick) if tick else vk.CENT_TICKS
        self._price_unit = self._unit_of_prices()
        self._cancels = Cancels(self._numbers, self._dollars, warn)
        fields = [field for field in OPTION_FIELDS if field in found]
        fix = kind is not None and headings.key(kind.given or kind.heading) == "putorcall"
        self._series = Series(venue, self._ticks, self._numbers, fields, fix)
        self._instructions = Instructions(venue, self._numbers, [w for w in words if w in found])
        self._signed = "side" not in found and any(
            value.startswith(_MINUS) for value in found["quantity"].values
        )
        self._first_ids: dict[str, str] = {}  # by the new id that a replace gave the order
        self._count = 0
        self._off_tick, self._grid = 0, self._ticks.small

    def commands(self, cells: list[str]) -> list[vk.Command]:
        row, facts = self._columns.cells(cells), self._columns.facts(cells)
        self._count += 1
        commands = self._wait(row)
        if facts.get("action", "new") == "new":
            return commands + self._new(row, facts)
        id = self._target(row)
        order = self._exchange.orders.get(id)
        if order is not None:
            self._check_same_order(order, row, facts)
        if facts["action"] == "cancel":
            return [*commands, self._cancels.command(id, order, row, facts.get("extent"))]
        if order is not None:
            self._cancels.note_replace(order)
        return [*commands, self._replace(id, order, row, facts)]

    def finish(self) -> None:
        if self._off_tick:
            tick, grid = vk.format_price(self._ticks.small), vk.format_price(self._grid)
            self._warn(
                f"prices off the tick of {tick} are rejected, and the file has "
                f"{self._off_tick:,}; --tick {grid} would take them all"
            )

    def _unit_of_prices(self) -> vk.Price | None:
        """What 1 is worth, under a heading such as `price_cents` or `price_ticks`."""
        column = self._columns.found["price"]
        key = headings.key(column.given or column.heading)
        if not key.endswith(("cents", "tick", "ticks")):
            return None
        if "stop" in self._columns.found:
            raise vk.InputError(f"beside stop prices, write the column {column.label} in dollars")
        if key.endswith("cents"):
            return vk.price("0.01")
        tick = vk.format_price(self._ticks.small)
        self._warn(f"read the column {column.label} in ticks of {tick}; --tick sets another size")
        return self._ticks.small

    def _dollars(self, cell: str) -> vk.Price:
        if self._price_unit is None:
            return self._numbers.price(cell)
        return vk.price(vk.format_price(whole(cell, "price") * self._price_unit))  # within limits

    def _wait(self, row: Row) -> list[vk.Command]:
        cell = row.get("time")
        if "time" not in self._columns.found and "date" in row:
            time: int | None = self._clock.midnight(cell := row["date"])
        else:
            time = self._clock.read(cell, row.get("date"))
        if time is None or time == self._exchange.now:
            return []
        if time < self._exchange.now:
            raise vk.InputError(f"the time {cell} is earlier than the row before; sort the rows")
        return [vk.Wait(time - self._exchange.now)]

    def _new(self, row: Row, facts: Row) -> list[vk.Command]:
        numbered = "id" not in self._columns.found
        id = str(self._count) if numbered else name(vk.kinds.NEW_ID, _cell(row, "id"))
        self._first_ids.pop(id, None)
        if "E+" in id and _ROUNDED.fullmatch(id):
            self._warn("a spreadsheet has rounded the ids, as in 1.23457E+17; save them as text")
        if "cancel-quantity" in row:
            raise vk.InputError("a new order has a quantity to cancel; is it a cancel?")
        if row.get("original-id", "0") not in ("0", "-1", row.get("id")):
            raise vk.InputError("a new order names an original order; is it a cancel or a replace?")
        for term in ("price", "quantity"):
            if row.get(f"new-{term}", row.get(term)) != row.get(term):
                raise vk.InputError(f"a new order has a new {term}; is it a replace?")
        side, size = facts.get("side"), _cell(row, "quantity")
        if size.startswith(_MINUS) and (side == "sell" or (side is None and self._signed)):
            side, size = "sell", size[1:]
        elif side is None and self._signed:
            side = "buy"
        if side is None:
            lacking = (
                "" if "side" in self._columns.found else "; name it with --column HEADING=side"
            )
            raise vk.InputError(f"the side is empty{lacking}")
        order = self._instructions.order(row, facts)
        listing = self._series.listing({"series": order.series, **row} if order.series else row)
        price = self._price(row.get("price"), facts)
        order = evolve(
            order,
            id=id,
            series=listing.symbol,
            side=vk.Side[side.upper()],
            qty=self._numbers.size(size),
            price=price,
            instructions=dict(order.instructions),
        )
        return [listing, order] if self._series.is_new(listing) else [order]

    def _price(self, cell: str | None, facts: Row) -> vk.Price | None:
        # Files fill a market order's price with anything: a blank, 0, -1 or the last price.
        kind = facts.get("type", "market" if facts.get("needs") == "stop" else None)
        if kind == "market":
            return None
        if cell is None:
            raise vk.InputError("the price is empty; for a market order write market")
        if cell.lower() in ("market", "mkt"):
            if kind == "limit":
                raise vk.InputError("the order type is limit, and the price is market")
            return None
        if (price := self._dollars(cell)) <= 0:
            raise vk.InputError(f"the price is {cell}; for a market order write market")
        self._off_tick += bool(price % self._ticks.small)
        self._grid = gcd(self._grid, price)
        return price

    def _target(self, row: Row) -> str:
        """The order that a cancel or a replace is for, which keeps the id that it came with."""
        if "id" not in self._columns.found:
            raise vk.InputError(
                "a cancel or a replace needs a column of ids; name it with --column HEADING=id"
            )
        original = row.get("original-id")
        if original is None or (original in ("0", "-1") and original not in self._exchange.orders):
            original = _cell(row, "id")
        id = name(vk.kinds.NEW_ID, original)
        if id.endswith(".0") and id not in self._exchange.orders:
            id = id.removesuffix(".0")  # as pandas writes a column that has gaps
        id = self._first_ids.get(id, id)
        if later := row.get("new-id") or row.get("id"):
            later = name(vk.kinds.NEW_ID, later)
            if later not in self._exchange.orders and id in self._exchange.orders:
                self._first_ids[later] = id
        return id

    def _replace(self, id: str, order: vk.Order | None, row: Row, facts: Row) -> vk.Replace:
        """A term that the row leaves empty stays as it is."""
        size = row.get("new-quantity") or row.get("quantity")
        limit = row.get("new-price") or row.get("price")
        if size is None and limit is None:
            raise vk.InputError("a replace needs a new price or a new quantity")
        if size is None:
            qty = order.open + order.filled if order else 1
        else:
            sells = order.side is vk.Side.SELL if order else True
            qty = self._numbers.size(size[1:] if sells and size.startswith(_MINUS) else size)
        if order is not None:
            if size is not None and order.filled and "original-id" not in self._columns.found:
                self._warn(
                    "a replace of a partly filled order is read as its new total, fills included; "
                    "some files mean the quantity left open"
                )
            asked = self._instructions.order(row, {**facts, "needs": ""}).instructions
            held = {"tif": "day", **order.instructions}
            if any(held.get(word) != value for word, value in asked.items()):
                self._warn("a replace changes only the quantity and the price, not instructions")
        if limit is None and facts.get("type") != "market":
            return vk.Replace(id, qty, order.limit if order else None)
        return vk.Replace(id, qty, self._price(limit, facts))

    def _check_same_order(self, order: vk.Order, row: Row, facts: Row) -> None:
        """A row may repeat its order's side and series, but cannot change them."""
        if facts.get("side") not in (None, side := order.side.name.lower()):
            raise vk.InputError(f"{order.id} is a {side}, and cannot change sides")
        named = self._series.is_named(row)
        if named and self._exchange.find(self._series.listing(row).symbol) is not order.book:
            raise vk.InputError(f"{order.id} is in {order.book.symbol}, and cannot change series")


def _cell(row: Row, column: str) -> str:
    if column not in row:
        raise vk.InputError(f"the {column} is empty")
    return row[column]
