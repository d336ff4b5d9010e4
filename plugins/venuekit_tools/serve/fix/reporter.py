"""Following a command's events: updating the clients' orders, and sending their reports."""

from collections.abc import Callable
from typing import Any

from attrs import evolve

import venuekit as vk
from venuekit_plugins.auctions.auction import AuctionEnded, AuctionStarted
from venuekit_tools.serve.fix.client_orders import ClientOrder, ClientOrders, Request
from venuekit_tools.serve.fix.messages import Messages, liquidity
from venuekit_tools.serve.fix.series import Legs
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import (
    ExecRestatementReason,
    ExecType,
    OrdStatus,
    QuoteStatus,
)

_NO_AUCTION = "no-such-auction"  # an id that no client's order can have
_NOT_CARRIED = "not-carried"
_DELAYS = frozenset({vk.CommandDelayed, vk.CommandResumed})
_BUY, _SELL = vk.Side.BUY, vk.Side.SELL


class Reporter:
    def __init__(
        self, messages: Messages, orders: ClientOrders, legs: Callable[[str], Legs]
    ) -> None:
        self.orders = orders
        self._messages = messages
        self._legs = legs
        self._auctions: dict[str, str] = {}  # public ids, by the id of the order
        self._started = 0
        self._flags: dict[str, str] = {}  # of each strategy's latest fill, which its legs share
        self.overtaken: dict[str, ClientOrder] = {}  # those with a change to be sent again
        self._delayed: dict[tuple[str, int], list[Request | None]] = {}  # by id and due time
        self._handlers: dict[type, Callable[[ClientOrder, Any], None]] = {
            vk.Rejected: self._refused,
            vk.Rested: self._priced,
            vk.Repriced: self._priced,
            vk.Replaced: self._replaced,
            vk.Reduced: self._reduced,
            vk.Cancelled: self._cancelled,
        }

    def auction_order(self, auction_id: str) -> str:
        return next(
            (id for id, public in self._auctions.items() if public == auction_id), _NO_AUCTION
        )

    def follow(self, request: Request | None, events: list[vk.Event]) -> None:
        """A command that a gate delayed has its events later, among those of a wait."""
        if _DELAYS.isdisjoint(map(type, events)):
            self._follow_one(request, events)
        else:
            self._follow_delays(request, events)
        self._flags.clear()

    def _follow_delays(self, request: Request | None, events: list[vk.Event]) -> None:
        start = 0
        for index, event in enumerate(events):
            if isinstance(event, vk.CommandDelayed):
                self._delayed.setdefault((event.id, event.until), []).append(request)
                self._await(request)
                request = None
            elif isinstance(event, vk.CommandResumed) and (event.id, event.time) in self._delayed:
                self._follow_one(request, events[start:index])
                start, waiting = index, self._delayed[event.id, event.time]
                request = waiting.pop(0)
                if not waiting:
                    del self._delayed[event.id, event.time]
        self._follow_one(request, events[start:])

    def save(self) -> dict[str, Any]:
        delayed = [
            [id, due, [request and request.to_json() for request in requests]]
            for (id, due), requests in self._delayed.items()
        ]
        return {
            "orders": self.orders.save(),
            "auctions": self._started,
            "delayed": delayed,
            "quotes": self.orders.quote_serials,
        }

    def restore(self, state: dict[str, Any]) -> None:
        self._started = state["auctions"]
        self.orders.quote_serials = state.get("quotes", {})
        for record in state["orders"]:
            self.orders.restore(record)
        for id, due, requests in state["delayed"]:
            self._delayed[id, due] = [text and Request.from_json(text) for text in requests]

    def give_up_waiting(self) -> None:
        """Refuse whatever was delayed or postponed in a venue that has since been rebuilt."""
        for (id, due), requests in self._delayed.items():
            for request in requests:
                if request is not None and request.amendment is None:
                    self._follow_one(request, [vk.Rejected(due, id, _NOT_CARRIED)])
        self._delayed.clear()
        self._auctions.clear()
        for order in self.orders.waiting():
            self._refused(order, vk.Rejected(0, order.id, _NOT_CARRIED))

    def _await(self, request: Request | None) -> None:
        if request is not None and request.amendment is not None:
            self._follow_one(request, [])
        elif request is not None and request.quote_id is None:
            for order in request.orders:
                if (known := self.orders.get(order.id)) is None or known.ended:
                    self.orders.open(evolve(order, arriving=True))

    def _follow_one(self, request: Request | None, events: list[vk.Event]) -> None:
        if request is None and not events:  # as with most waits
            return
        new = {order.id: order for order in request.orders} if request else {}
        amended = self.orders.get(request.amendment.id) if request and request.amendment else None
        announced = False
        if request is not None and request.amendment is not None and amended is not None:
            announced = amended.pending is not None
            amended.pending, amended.overtaken = request.amendment, False
            self.overtaken.pop(amended.id, None)
            self.orders.remember(amended.client, request.amendment.clordid, amended.id)
        refusals = []
        for event in events:
            self._messages.event_time = event.time
            if isinstance(event, vk.Accepted):
                self._accepted(event, new.pop(event.id, None))
            elif isinstance(event, vk.Rejected) and not self._awaits_answer(event.id, new):
                refusals.append(event)
            elif isinstance(event, vk.Traded):
                self._traded(event)
            elif isinstance(event, (AuctionStarted, AuctionEnded)):
                self._auction(event)
            elif type(event) in self._handlers:
                self._changed(event)
        if request is not None and request.quote_id is not None:
            self._quoted(request, request.quote_id, new, refusals)
        elif refusals:
            for order in new.values():
                self._rejected(order, refusals[0].reason)
        if amended and not (amended.ended or announced) and (waiting := amended.pending):
            names = {Tag.CL_ORD_ID: waiting.clordid, Tag.ORIG_CL_ORD_ID: amended.clordid}
            self._messages.report(amended, amended.status, names)
        self._messages.event_time = None

    def _rejected(self, order: ClientOrder, reason: str) -> None:
        if (delayed := self._arrived(order.id)) is not None:
            self.orders.finish(delayed, OrdStatus.REJECTED)
        elif not self.orders.in_use(order.client, order.clordid):
            self.orders.remember(order.client, order.clordid)
        self._messages.rejection(order, reason)

    def _arrived(self, id: str) -> ClientOrder | None:
        """The order, if a gate had delayed it."""
        if (order := self.orders.get(id)) is None or not order.arriving:
            return None
        order.arriving = False
        if order.overtaken:
            self.overtaken[id] = order
        return order

    def _awaits_answer(self, id: str, new: dict[str, ClientOrder]) -> bool:
        """A change that had to wait may be refused in the course of anyone's command."""
        order = self.orders.get(id)
        return id not in new and order is not None and order.pending is not None

    def _accepted(self, event: vk.Accepted, order: ClientOrder | None) -> None:
        if order is None:  # the operator's
            self.orders.forget(event.id)
            return
        if order.quote:
            serials = self.orders.quote_serials
            order.serial = serials[order.id] = serials.get(order.id, 0) + 1
        elif (delayed := self._arrived(order.id)) is not None:
            order.pending, order.overtaken = delayed.pending, delayed.overtaken
            if order.overtaken:
                self.overtaken[order.id] = order
        self.orders.open(order)
        if not order.quote:
            self._messages.report(order, ExecType.NEW)

    def _quoted(
        self,
        request: Request,
        quote_id: str,
        new: dict[str, ClientOrder],
        refusals: list[vk.Rejected],
    ) -> None:
        """`new` is now the sides that were rejected, and those that kept their place."""
        whole = next((r for r in refusals if r.id == f"{request.client}:{quote_id}"), None)
        if whole is not None:
            self._messages.quote_status(
                request.client, quote_id, QuoteStatus.REJECTED, whole.reason
            )
            return
        for refusal in refusals:
            if (order := new.pop(refusal.id, None)) is not None:
                self._messages.rejection(order, refusal.reason)
        for id, order in new.items():
            if (kept := self.orders.get(id)) is not None:
                kept.clordid, kept.echo = order.clordid, order.echo
        reasons = " ".join(dict.fromkeys(refusal.reason for refusal in refusals))
        nothing = bool(refusals) and all(
            each.ended == OrdStatus.REJECTED for each in request.orders
        )
        status = QuoteStatus.REJECTED if nothing else QuoteStatus.ACCEPTED
        self._messages.quote_status(request.client, quote_id, status, reasons)

    def _traded(self, trade: vk.Traded) -> None:
        for side, id in (_BUY, trade.buy), (_SELL, trade.sell):
            if (order := self.orders.get(id)) is None:
                continue
            flag = liquidity(trade, side)
            if trade.series != order.series:
                self._leg_traded(order, trade, self._flags.get(order.id, flag), side)
                continue
            order.filled += trade.qty
            order.value += order.sign * trade.qty * trade.price
            if not order.leaves:
                self.orders.finish(order, OrdStatus.FILLED)
            if order.multileg:
                self._flags[order.id] = flag
            self._messages.trade(order, trade, flag)

    def _leg_traded(self, order: ClientOrder, trade: vk.Traded, flag: str, side: vk.Side) -> None:
        filled, value = order.leg_fills.get(trade.series, (0, 0))
        order.leg_fills[trade.series] = [filled + trade.qty, value + trade.qty * trade.price]
        if self._messages.sender is not None:
            ratios = {symbol: abs(ratio) for ratio, symbol in self._legs(order.series)}
            self._messages.leg_trade(order, trade, flag, side, ratios.get(trade.series, 1))

    def _auction(self, event: AuctionStarted | AuctionEnded) -> None:
        if isinstance(event, AuctionEnded):
            self._auctions.pop(event.id, None)
            return
        self._started += 1
        public = self._auctions[event.id] = f"A{self._started}"
        if self._messages.sender is not None:
            legs = " ".join(f"{ratio:+}:{symbol}" for ratio, symbol in self._legs(event.series))
            self._messages.auction_notice(public, event, legs)

    def _changed(self, event: Any) -> None:
        if (order := self.orders.get(event.id)) is not None:
            self._handlers[type(event)](order, event)

    def _refused(self, order: ClientOrder, event: vk.Rejected) -> None:
        if order.arriving and event.reason == "unknown-order":
            order.overtaken = True
            return
        amendment, order.pending, order.overtaken = order.pending, None, False
        if amendment is not None:
            self._messages.refusal(order.client, amendment, order.clordid, order, event.reason)

    def _priced(self, order: ClientOrder, event: vk.Rested | vk.Repriced) -> None:
        price = order.sign * event.price
        if isinstance(event, vk.Repriced) or price != order.price:
            fields = {
                Tag.EXEC_RESTATEMENT_REASON: ExecRestatementReason.REPRICING_OF_ORDER,
                Tag.PRICE: vk.format_price(price),
            }
            if event.rules:
                fields[Tag.TEXT] = " ".join(dict.fromkeys(event.rules))
            self._messages.report(order, ExecType.RESTATED, fields)

    def _replaced(self, order: ClientOrder, event: vk.Replaced) -> None:
        order.qty = order.filled + order.decremented + event.qty
        if order.pending is not None and order.pending.replace:
            order.echo = list((dict(order.echo) | dict(order.pending.echo)).items())
            order.stop = order.stop if order.pending.stop else None
        order.price = event.price and order.sign * event.price
        answers = order.pending is not None and order.pending.replace
        if (names := self._answered(order) if answers else {}) or not order.quote:
            self._messages.report(order, ExecType.REPLACED, names)

    def _reduced(self, order: ClientOrder, event: vk.Reduced) -> None:
        if order.keeps_qty and event.reason == "mtp":
            order.decremented += event.qty
        else:
            order.qty -= event.qty
        fields = {
            Tag.EXEC_RESTATEMENT_REASON: ExecRestatementReason.PARTIAL_DECLINE_OF_ORDER_QTY,
            Tag.TEXT: event.reason,
        }
        self._messages.report(order, ExecType.RESTATED, fields)

    def _cancelled(self, order: ClientOrder, event: vk.Cancelled) -> None:
        # A replace ends an order only by asking for no more than has filled.
        asked = order.pending is not None and order.pending.qty <= order.filled
        names = self._answered(order) if asked and event.reason == "requested" else {}
        status = OrdStatus.EXPIRED if event.reason == "expired" else OrdStatus.CANCELED
        self.orders.finish(order, status)
        if event.reason not in ("requoted", "pulled"):
            self._messages.report(order, status, {**names, Tag.TEXT: event.reason})

    def _answered(self, order: ClientOrder) -> dict[int, str]:
        """The order takes the ClOrdID of the request that the venue has now carried out."""
        amendment, original, order.pending = order.pending, order.clordid, None
        if amendment is None:
            return {}
        self.orders.rename(order, amendment.clordid)
        return {Tag.ORIG_CL_ORD_ID: original}
