"""What the gateway knows about each client's orders. The journal carries it over a restart."""

import json
from typing import Any

from venuekit_tools.journal.store import MOST_FINISHED, Journal
from venuekit_tools.serve.fix.order_records import Amendment as Amendment
from venuekit_tools.serve.fix.order_records import ClientOrder as ClientOrder
from venuekit_tools.serve.fix.order_records import Request as Request


class ClientOrders:
    """Those that finished before the last checkpoint are looked up in the journal."""

    def __init__(self, journal: Journal) -> None:
        self._journal = journal
        self._by_id: dict[str, ClientOrder] = {}
        # By client and ClOrdID, the latest order's id, which is empty if it was rejected.
        self._ids: dict[tuple[str, str], str] = {}
        self._opened: set[str] = set()  # the ids given out since the checkpoint
        self._unused: tuple[str, str] | None = None  # the last name that the journal did not have
        self.quote_serials: dict[str, int] = {}
        self._finished: dict[str, ClientOrder] = {}
        self.quotes: dict[str, dict[str, ClientOrder]] = {}  # each client's live ones

    def get(self, id: str | None) -> ClientOrder | None:
        return self._by_id.get(id or "")

    def named(
        self, client: str, clordid: str | None, order_id: str | None = None
    ) -> ClientOrder | None:
        """One of this client's orders, and never another's, by any ClOrdID in its chain.

        If the OrderID names an order too, the two must agree.
        """
        order = None
        if clordid is not None and (id := self._id_of(client, clordid)):
            order = self._find(client, id)
        if order_id is None or (exact := self._by_order_id(client, order_id)) is None:
            return order
        return exact if order is None or order.id == exact.id or clordid in exact.chain else None

    def seen(self, client: str, clordid: str) -> bool:
        """Has this ClOrdID reached the venue, even if it was rejected there?"""
        return self._id_of(client, clordid) is not None

    def in_use(self, client: str, clordid: str) -> bool:
        order = self._by_id.get(self._ids.get((client, clordid), ""))
        return order is not None and not order.ended and clordid in order.chain

    def new_id(self, client: str, clordid: str) -> str:
        """An order that reuses a ClOrdID is told apart by the number of a journal entry."""
        id = f"{client}:{clordid}"
        if self.seen(client, clordid):
            stored = self._journal.name(client, clordid)
            if id in self._opened or id in self._by_id or (stored and stored[1]):
                return f"{client}~{self._journal.length + 1}:{clordid}"
        return id

    def remember(self, client: str, clordid: str, id: str = "") -> None:
        self._ids[client, clordid] = id

    def live(self, client: str) -> list[ClientOrder]:
        """This client's orders and quotes that have not finished, oldest first."""
        return [each for each in self._by_id.values() if each.client == client and not each.ended]

    def waiting(self) -> list[ClientOrder]:
        """Those with a cancel or replace that has had no answer."""
        return [order for order in self._by_id.values() if order.pending is not None]

    def save(self) -> list[dict[str, Any]]:
        """Move the finished orders to the journal, and give the live ones as data."""
        finished = list(self._finished.values())
        rows = [(o.id, o.client, None if o.quote else o.clordid, o.to_json()) for o in finished]
        names = [
            (client, name, id, f"{client}:{name}" in self._opened)
            for (client, name), id in self._ids.items()
        ]
        self._journal.save_finished(rows)
        self._journal.save_names(names)
        for order in finished:
            self.forget(order.id)
        self._ids = {name: id for name, id in self._ids.items() if id in self._by_id}
        self._opened, self._unused = set(self._by_id), None
        return [order.to_record() for order in self._by_id.values()]

    def clients(self) -> set[str]:
        """Those with orders that are live."""
        return {order.client for order in self._by_id.values() if not order.ended}

    def open(self, order: ClientOrder) -> None:
        if order.id in self._by_id:
            self.forget(order.id)
        self._by_id[order.id] = order
        if order.quote:
            self.quotes.setdefault(order.client, {})[order.id] = order
            return
        self._opened.add(order.id)
        for name in order.chain:
            self._ids[order.client, name] = order.id

    def restore(self, record: dict[str, Any]) -> None:
        order = ClientOrder.from_record(record)
        first = order.id.removeprefix(f"{order.client}:")
        if first != order.id and first not in order.chain:  # stored before chains were
            order.earlier.insert(0, first)
        self.open(order)
        if order.quote:
            self.quote_serials.setdefault(order.id, order.serial)
            for name in order.chain if order.earlier or order.pending else ():
                self.remember(order.client, name, order.id)

    def rename(self, order: ClientOrder, clordid: str) -> None:
        if clordid != order.clordid:
            order.earlier.append(order.clordid)
            order.clordid = clordid

    def finish(self, order: ClientOrder, status: str) -> None:
        order.ended, order.arriving = status, False
        if order.quote:
            self.quotes.get(order.client, {}).pop(order.id, None)
        self._finished[order.id] = order
        if len(self._finished) > MOST_FINISHED:
            self.forget(next(iter(self._finished)))

    def forget(self, id: str) -> None:
        if (order := self._by_id.pop(id, None)) is not None:
            self._finished.pop(id, None)
            if order.quote:
                self.quotes.get(order.client, {}).pop(id, None)

    def _id_of(self, client: str, clordid: str) -> str | None:
        name = client, clordid
        if name in self._ids or name == self._unused:
            return self._ids.get(name)
        if (stored := self._journal.name(client, clordid)) is None:
            self._unused = name
        return None if stored is None else stored[0]

    def _by_order_id(self, client: str, order_id: str) -> ClientOrder | None:
        order = self._find(client, order_id) or self._find(client, order_id.rpartition("~")[0])
        return order if order is not None and order_id in (order.order_id, order.id) else None

    def _find(self, client: str, id: str) -> ClientOrder | None:
        if (order := self.get(id)) is not None:
            return order if order.client == client else None
        stored = self._journal.finished(client, id)
        return None if stored is None else ClientOrder.from_record(json.loads(stored))
