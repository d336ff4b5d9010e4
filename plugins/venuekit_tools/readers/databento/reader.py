"""Playing Databento's records: add, cancel, modify, clear (R), trade and fill."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from attrs import define, field

import venuekit as vk
from venuekit_tools.readers import table
from venuekit_tools.readers.databento import records
from venuekit_tools.readers.databento.records import LAST, SNAPSHOT, Record
from venuekit_tools.readers.reader import Apply, Reader
from venuekit_tools.readers.recorded.book import COUNTS, RecordedBook
from venuekit_tools.readers.recorded.shared import book_for

MAX_INSTRUMENTS = 50_000

_MAX_EVENT = 50_000  # records that are held to be played together


@define
class _Instrument:
    book: RecordedBook
    prefix: str  # an order's id is unique only within its instrument
    in_snapshot: bool = False
    # What each order has traded, until the cancel or modify that says so again.
    filled: Counter[str] = field(factory=Counter)

    def id(self, record: Record) -> str:
        return f"{self.prefix}{record.id}"


class Databento(Reader):
    @staticmethod
    def recognises(name: str, head: Sequence[str]) -> bool:
        return table.find_separator(head, records.is_heading) is not None

    @staticmethod
    def venue_for(name: str, head: Sequence[str], asked: str | None) -> vk.Venue:
        return vk.Venue.load(asked or "plain")

    def play(self, lines: Iterable[str], apply: Apply) -> None:
        self._apply = apply
        self._instruments: dict[tuple[str, str], _Instrument] = {}
        self.counts.update(dict.fromkeys((*COUNTS, "crosses"), 0))
        for event in _events(records.read(lines, self.name)):
            self.counts["messages"] += len(event)
            for group in _in_playing_order(event):
                try:
                    self._play(group)
                except vk.InputError as error:
                    raise error.at(self.name, group[0].line) from None
        for instrument in self._instruments.values():
            if instrument.in_snapshot:
                instrument.book.set_state(vk.State.OPEN)
        if unknown := self.counts["unknown"]:
            self.warn(
                f"rows about orders that the file never added: {unknown:,}; "
                "unless the file starts with a snapshot, its book and quotes are incomplete"
            )

    def _play(self, group: list[Record]) -> None:
        record = group[0]
        if (gap := record.time - self.venue.exchange.now) > 0:
            self._apply(vk.Wait(gap))
        instrument = self._instruments.get(record.instrument) or self._list(record)
        book = instrument.book
        if instrument.in_snapshot != bool(record.flags & SNAPSHOT):
            # A snapshot is dated midnight, which may be long before the market quotes.
            instrument.in_snapshot = not instrument.in_snapshot
            if instrument.in_snapshot:
                book.pause()
            else:
                book.set_state(vk.State.OPEN)
        if record.action in "TF":
            self._trade(instrument, group)
        elif record.action == "R":
            book.clear()
            instrument.filled.clear()
        elif record.action != "N":
            _change(instrument, record)

    def _list(self, record: Record) -> _Instrument:
        if len(self._instruments) == MAX_INSTRUMENTS:
            raise vk.InputError(f"the file is over the limit of {MAX_INSTRUMENTS:,} instruments")
        series = record.symbol
        if self.venue.exchange.find(series) is not None:
            series = ".".join([series, *record.instrument])
        book = book_for(self, self._apply, series, partial=False)
        prefix = f"{series.replace(' ', '')}:" if self._instruments else ""
        instrument = self._instruments[record.instrument] = _Instrument(book, prefix)
        return instrument

    def _trade(self, instrument: _Instrument, group: list[Record]) -> None:
        """A trade record, if there is one, and its fills."""
        book, first = instrument.book, group[0]
        fills = [record for record in group if record.action == "F"]
        if first.action == "T" and first.side is not None:  # the aggressor may have a fill too
            fills = [fill for fill in fills if (fill.id, fill.side) != (first.id, first.side)]
        if not fills:
            self.counts["hidden"] += 1
            return
        if len(fills) > 1:
            fills = _oldest_first(instrument, fills)
        known = [book.orders.get(instrument.id(fill)) for fill in fills]
        sides = [o.side if o else fill.side for o, fill in zip(known, fills, strict=True)]
        if first.action == "T" and first.side is None and len(set(sides) - {None}) != 1:
            book.cross(*_terms(first))
            return
        taken = None if first.side is None or first.action == "F" else first.side.opposite
        for fill, order, side in zip(fills, known, sides, strict=True):
            if (side := side or taken or next(filter(None, sides), None)) is None:
                raise vk.InputError("a fill has no side, and the file never added its order")
            book.execute(instrument.id(fill), side, *_terms(fill))
            if order is not None:
                instrument.filled[order.id] += fill.size


def _oldest_first(instrument: _Instrument, fills: list[Record]) -> list[Record]:
    """One trade's fills happen at once, and CME does not list them in the order of its queue."""
    book = instrument.book
    orders = [book.orders.get(instrument.id(fill)) for fill in fills]
    levels = {(order.side, order.price) for order in orders if order is not None}
    if len(levels) != 1:
        return fills
    ((side, price),) = levels
    places = {id: place for place, id in enumerate(book.levels[side][price])}
    return sorted(fills, key=lambda fill: places.get(instrument.id(fill), len(places)))


def _change(instrument: _Instrument, record: Record) -> None:
    book, id = instrument.book, instrument.id(record)
    filled = instrument.filled.pop(id, 0)
    if record.action == "C":
        if record.size > filled and (id in book.orders or not filled):
            book.reduce(id, record.size - filled)
        elif filled > record.size and id in book.orders:
            instrument.filled[id] = filled - record.size  # each fill has a cancel of its own
    elif record.price is None or not record.size:
        if id in book.orders:  # what has no price, or no size, is not on the book
            book.delete(id)
    elif record.side is None:
        raise vk.InputError("an order's side must be A or B")
    elif record.action == "A" or (filled and id not in book.orders):  # or an iceberg's refill
        book.add(id, record.side, record.size, record.price)
    else:
        book.modify(id, record.side, record.size, record.price)


def _terms(record: Record) -> tuple[int, vk.Price]:
    if record.price is None or not record.size:
        raise vk.InputError("a trade and its fills must each have a price and a size")
    return record.size, record.price


def _events(rows: Iterable[Record]) -> Iterator[list[Record]]:
    """Each record alone, except that a trade comes with the rest of the exchange's event."""
    event: list[Record] = []
    for record in rows:
        if event and record.action == "F" and event[-1].action in "TF":
            ended = record.instrument != event[0].instrument
        else:
            ended = bool(event) and (
                bool(event[-1].flags & LAST)
                or (record.event, record.instrument) != (event[0].event, event[0].instrument)
            )
        if ended or len(event) == _MAX_EVENT:
            yield event
            event = []
        if event or record.action in "TF":
            event.append(record)
        else:
            yield [record]
    if event:
        yield event


def _in_playing_order(event: list[Record]) -> list[list[Record]]:
    """Each trade is grouped with its fills. Cancels of orders that did not trade come first.

    The exchange made those as it matched, to prevent a self-trade say, but reports them after.
    """
    if len(event) == 1:
        return [event]
    involved = {record.id for record in event if record.action != "C"}
    early: list[list[Record]] = []
    groups: list[list[Record]] = []
    for record in event:
        if record.action == "C" and record.id not in involved:
            early.append([record])
        elif record.action == "F" and groups and groups[-1][0].action in "TF":
            groups[-1].append(record)
        else:
            groups.append([record])
    return early + groups
