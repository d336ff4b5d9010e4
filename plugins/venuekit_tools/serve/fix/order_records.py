"""An order and a request in their client's terms, and as the journal stores them."""

import json
from itertools import compress
from json.encoder import encode_basestring_ascii as quoted
from operator import attrgetter, ne
from typing import Any

from attrs import asdict, define, field, fields

import venuekit as vk
from venuekit_tools.journal.records import as_json
from venuekit_tools.serve.fix.session.values import OrdStatus


@define
class Amendment:
    """A cancel or replace, until the venue has answered it."""

    id: str
    clordid: str
    replace: bool
    qty: int = 0  # as the venue is to have it
    price: vk.Price | None = None
    stop: bool = False  # it is still written as a stop order
    echo: list[tuple[int, str]] = field(factory=list)

    @property
    def command(self) -> vk.Command:
        return vk.Replace(self.id, self.qty, self.price) if self.replace else vk.Cancel(self.id)


@define
class ClientOrder:
    """An order in its client's terms. `id` and `series` are the venue's."""

    client: str
    id: str
    clordid: str
    symbol: str
    series: str
    side: vk.Side
    qty: int
    price: vk.Price | None
    sign: int = 1  # -1 if its strategy is the reverse of the venue's
    multileg: bool = False
    quote: bool = False
    filled: int = 0
    value: int = 0
    ended: str | None = None  # the OrdStatus with which it finished
    pending: Amendment | None = None
    earlier: list[str] = field(factory=list)  # the ClOrdIDs that it has had
    echo: list[tuple[int, str]] = field(factory=list)  # the fields that its reports repeat
    words: str = ""  # its instructions, as they were sent
    capacity: str = "firm"
    stop: vk.Price | None = None
    keeps_qty: bool = False  # trade prevention takes from LeavesQty alone
    decremented: int = 0  # and has taken this much
    arriving: bool = False  # a gate is delaying it
    overtaken: bool = False  # its pending change reached the venue first, and must be sent again
    cboe_cross: bool = False  # a QCC, or in Cboe's layout
    serial: int = 1  # among the quotes that have had this id
    leg_references: dict[str, str] = field(factory=dict)  # by series
    leg_fills: dict[str, list[int]] = field(factory=dict)  # quantity and value, by series

    def to_record(self) -> dict[str, Any]:
        """As JSON data, less what is at its default."""
        return self._changed(_EVERY_FIELD)

    def to_json(self) -> str:
        """Its record. Every order is written twice, so the usual fields are written directly."""
        text = (
            f'"client":{quoted(self.client)},"id":{quoted(self.id)},'
            f'"clordid":{quoted(self.clordid)},"symbol":{quoted(self.symbol)},'
            f'"series":{quoted(self.series)},"side":{int(self.side)},"qty":{self.qty},'
            f'"price":{"null" if self.price is None else self.price}'
        )
        if self.filled or self.value:
            text += f',"filled":{self.filled},"value":{self.value}'
        if self.ended is not None:
            text += f',"ended":{quoted(self.ended)}'
        if _UNUSUAL.values_in(self) != _UNUSUAL.defaults:
            text += f",{as_json(self._changed(_UNUSUAL))[1:-1]}"
        return f"{{{text}}}"

    def _changed(self, among: "_Fields") -> dict[str, Any]:
        names = compress(among.names, map(ne, among.values_in(self), among.defaults))
        record = {name: getattr(self, name) for name in names}
        if self.pending is not None:
            record["pending"] = asdict(self.pending)
        return record

    @staticmethod
    def from_record(record: dict[str, Any]) -> "ClientOrder":
        order = ClientOrder(**record)
        order.side = vk.Side(order.side)
        order.pending = Amendment(**record["pending"]) if record.get("pending") else None
        order.echo = [(tag, value) for tag, value in order.echo]
        return order

    @property
    def order_id(self) -> str:
        """The venue gives each of a client's bids in a series the same id, but FIX may not."""
        return self.id if self.serial == 1 else f"{self.id}~{self.serial}"

    @property
    def leaves(self) -> int:
        return 0 if self.ended else self.qty - self.filled - self.decremented

    @property
    def chain(self) -> list[str]:
        """Every ClOrdID that it has had, or is waiting to have."""
        had = [*self.earlier, self.clordid]
        return had if self.pending is None else [*had, self.pending.clordid]

    @property
    def by_root(self) -> bool:
        """Did it take more than Symbol to name the series?"""
        return (
            not self.multileg
            and len(self.series) > len(self.symbol)
            and self.series.startswith(self.symbol.upper())
        )

    @property
    def progress(self) -> str:
        if self.arriving:
            return OrdStatus.PENDING_NEW
        return self.ended or (OrdStatus.PARTIALLY_FILLED if self.filled else OrdStatus.NEW)

    @property
    def status(self) -> str:
        """OrdStatus, in which a change that is waiting outranks a partial fill."""
        if self.pending is None or self.ended:
            return self.progress
        return OrdStatus.PENDING_REPLACE if self.pending.replace else OrdStatus.PENDING_CANCEL


class _Fields:
    """Those of a `ClientOrder`, less some."""

    def __init__(self, without: str = "") -> None:
        chosen = [each for each in fields(ClientOrder) if each.name not in without.split()]
        self.names = [each.name for each in chosen]
        self.values_in = attrgetter(*self.names)
        defaults: list[Any] = [each.default for each in chosen]
        self.defaults = tuple(d.factory() if hasattr(d, "factory") else d for d in defaults)


_EVERY_FIELD = _Fields()
_UNUSUAL = _Fields(without="client id clordid symbol series side qty price filled value ended")


@define
class Request:
    """What a journal entry needs, beyond its command, to be reported to the client."""

    client: str
    orders: list[ClientOrder]
    amendment: Amendment | None = None
    quote_id: str | None = None

    def to_json(self) -> str:
        orders = ",".join(map(ClientOrder.to_json, self.orders))
        amendment = "null" if self.amendment is None else as_json(asdict(self.amendment))
        quote_id = "null" if self.quote_id is None else quoted(self.quote_id)
        return (
            f'{{"client":{quoted(self.client)},"orders":[{orders}],'
            f'"amendment":{amendment},"quote_id":{quote_id}}}'
        )

    @staticmethod
    def from_json(text: str) -> "Request":
        stored = json.loads(text)
        orders = list(map(ClientOrder.from_record, stored["orders"]))
        amendment = stored["amendment"] and Amendment(**stored["amendment"])
        return Request(stored["client"], orders, amendment, stored["quote_id"])
