"""What the gateway knows about each client's orders. The journal carries it over a restart."""

import json
from typing import Any

from attrs import asdict, define, fields

import venuekit as vk
from venuekit_tools.journal.store import MOST_FINISHED, Journal
from venuekit_tools.serve.fix.session.values import OrdStatus


@define
class Amendment:
    """A cancel or replace, until the venue has answered it."""

    id: str
    clordid: str
    replace: bool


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

    def to_record(self) -> dict[str, Any]:
        """As JSON data, less what is at its default."""
        values = ((field, getattr(self, field.name)) for field in fields(ClientOrder))
        record = {field.name: value for field, value in values if value != field.default}
        if self.pending is not None:
            record["pending"] = asdict(self.pending)
        return record

    @staticmethod
    def from_record(record: dict[str, Any]) -> "ClientOrder":
        order = ClientOrder(**record)
        order.side = vk.Side(order.side)
        order.pending = Amendment(**record["pending"]) if record.get("pending") else None
        return order

    @property
    def by_root(self) -> bool:
        """Did it take more than Symbol to name the series?"""
        return (
            not self.multileg
            and self.series.startswith(self.symbol.upper())
            and (len(self.series) > len(self.symbol))
        )

    @property
    def progress(self) -> str:
        return self.ended or (OrdStatus.PARTIALLY_FILLED if self.filled else OrdStatus.NEW)

    @property
    def status(self) -> str:
        """OrdStatus, in which a change that is waiting outranks a partial fill."""
        if self.pending is None or self.ended:
            return self.progress
        return OrdStatus.PENDING_REPLACE if self.pending.replace else OrdStatus.PENDING_CANCEL


@define
class Request:
    """What a journal entry needs, beyond its command, to be reported to the client."""

    client: str
    orders: list[ClientOrder]
    amendment: Amendment | None = None
    quote_id: str | None = None

    def to_json(self) -> str:
        record = {
            "client": self.client,
            "orders": [order.to_record() for order in self.orders],
            "amendment": self.amendment and asdict(self.amendment),
            "quote_id": self.quote_id,
        }
        return json.dumps(record, separators=(",", ":"))

    @staticmethod
    def from_json(text: str) -> "Request":
        stored = json.loads(text)
        orders = list(map(ClientOrder.from_record, stored["orders"]))
        amendment = stored["amendment"] and Amendment(**stored["amendment"])
        return Request(stored["client"], orders, amendment, stored["quote_id"])


class ClientOrders:
    """Those that finished before the last checkpoint are looked up in the journal."""

    def __init__(self, journal: Journal) -> None:
        self._journal = journal
        self._by_id: dict[str, ClientOrder] = {}
        self._by_name: dict[tuple[str, str], ClientOrder] = {}
        self._finished: dict[str, ClientOrder] = {}
        self.quotes: dict[str, dict[str, ClientOrder]] = {}  # each client's live ones

    def get(self, id: str | None) -> ClientOrder | None:
        return self._by_id.get(id or "")

    def named(
        self, client: str, clordid: str | None, order_id: str | None = None
    ) -> ClientOrder | None:
        """One of this client's orders, and never another's: by its latest ClOrdID or its first."""
        order = None
        if clordid is not None:
            order = self._by_name.get((client, clordid)) or self.get(f"{client}:{clordid}")
            order = order or self._stored(client, clordid, f"{client}:{clordid}")
        if order_id is not None:
            order = order or self.get(order_id) or self._stored(client, None, order_id)
        return order if order is not None and order.client == client else None

    def live(self, client: str) -> list[ClientOrder]:
        """This client's orders and quotes that have not finished, oldest first."""
        return [each for each in self._by_id.values() if each.client == client and not each.ended]

    def waiting(self) -> list[ClientOrder]:
        """Those with a cancel or replace that has had no answer."""
        return [order for order in self._by_id.values() if order.pending is not None]

    def save(self) -> list[dict[str, Any]]:
        """Move the finished orders to the journal, and give the live ones as data."""
        finished = list(self._finished.values())
        self._journal.save_finished(
            (o.id, o.client, None if o.quote else o.clordid, json.dumps(o.to_record()))
            for o in finished
        )
        for order in finished:
            self.forget(order.id)
        return [order.to_record() for order in self._by_id.values()]

    def clients(self) -> set[str]:
        """Those with orders that are live."""
        return {order.client for order in self._by_id.values() if not order.ended}

    def open(self, order: ClientOrder) -> None:
        self.forget(order.id)
        self._by_id[order.id] = order
        if order.quote:
            self.quotes.setdefault(order.client, {})[order.id] = order
        else:
            self._by_name[order.client, order.clordid] = order

    def rename(self, order: ClientOrder, clordid: str) -> None:
        self._unname(order)
        order.clordid = clordid
        self._by_name[order.client, clordid] = order

    def finish(self, order: ClientOrder, status: str) -> None:
        order.ended = status
        self.quotes.get(order.client, {}).pop(order.id, None)
        self._finished[order.id] = order
        if len(self._finished) > MOST_FINISHED:
            self.forget(next(iter(self._finished)))

    def forget(self, id: str) -> None:
        if (order := self._by_id.pop(id, None)) is not None:
            self._finished.pop(id, None)
            self._unname(order)

    def _stored(self, client: str, clordid: str | None, id: str) -> ClientOrder | None:
        stored = self._journal.finished(client, clordid, id)
        return None if stored is None else ClientOrder.from_record(json.loads(stored))

    def _unname(self, order: ClientOrder) -> None:
        if self._by_name.get((order.client, order.clordid)) is order:
            del self._by_name[order.client, order.clordid]
