"""What the gateway knows about each client's orders. A replay of the journal rebuilds it."""

import json
from collections import OrderedDict

from attrs import asdict, define

import venuekit as vk
from venuekit_tools.serve.fix.session.values import OrdStatus

MOST_FINISHED = 100_000  # that can still be asked about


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
        return json.dumps(asdict(self), separators=(",", ":"))

    @staticmethod
    def from_json(text: str) -> "Request":
        stored = json.loads(text)
        orders = [
            ClientOrder(**{**each, "side": vk.Side(each["side"])}) for each in stored["orders"]
        ]
        amendment = stored["amendment"] and Amendment(**stored["amendment"])
        return Request(stored["client"], orders, amendment, stored["quote_id"])


class ClientOrders:
    def __init__(self) -> None:
        self._by_id: dict[str, ClientOrder] = {}
        self._by_name: dict[tuple[str, str], ClientOrder] = {}
        self._finished: OrderedDict[str, ClientOrder] = OrderedDict()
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
        order = order or self.get(order_id)
        return order if order is not None and order.client == client else None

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

    def _unname(self, order: ClientOrder) -> None:
        if self._by_name.get((order.client, order.clordid)) is order:
            del self._by_name[order.client, order.clordid]
