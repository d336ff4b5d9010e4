"""Following a command's events: keeping the tickets up to date, and telling their clients."""

from collections.abc import Callable
from typing import Any

import venuekit as vk
from venuekit_plugins.auctions.auction import AuctionEnded, AuctionStarted
from venuekit_tools.serve.fix.client_orders import ClientOrder, ClientOrders, Request
from venuekit_tools.serve.fix.messages import Messages

_NO_AUCTION = "no-such-auction"  # an id that no client's order can have


class Reporter:
    def __init__(self, messages: Messages, legs: Callable[[str], str]) -> None:
        self.tickets = ClientOrders()
        self._messages = messages
        self._legs = legs
        self._auctions: dict[str, str] = {}  # public ids, by the id of the order
        self._started = 0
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
        new = {ticket.id: ticket for ticket in request.orders} if request else {}
        amended = self.tickets.get(request.amendment.id) if request and request.amendment else None
        if request is not None and amended is not None:
            amended.pending = request.amendment
        refusals = []
        for event in events:
            if isinstance(event, vk.Accepted):
                self._accepted(event, new.pop(event.id, None))
            elif isinstance(event, vk.Rejected) and not self._awaits_answer(event.id, new):
                refusals.append(event)
            elif isinstance(event, vk.Traded):
                self._traded(event)
            elif isinstance(event, AuctionStarted | AuctionEnded):
                self._auction(event)
            elif type(event) in self._handlers:
                self._changed(event)
        if request is not None and request.quote_id is not None:
            self._quoted(request, request.quote_id, new, refusals)
        elif refusals:
            for ticket in new.values():
                self._messages.rejection(ticket, refusals[0].reason)
        if amended is not None and not amended.ended and (waiting := amended.pending):
            names = {11: waiting.clordid, 41: amended.clordid}
            self._messages.report(amended, amended.status, names)

    def _awaits_answer(self, id: str, new: dict[str, ClientOrder]) -> bool:
        """A change that had to wait may be refused in the course of anyone's command."""
        ticket = self.tickets.get(id)
        return id not in new and ticket is not None and ticket.pending is not None

    def _accepted(self, event: vk.Accepted, ticket: ClientOrder | None) -> None:
        if ticket is None:  # the operator's
            self.tickets.forget(event.id)
            return
        self.tickets.open(ticket)
        return None if ticket.quote else self._messages.report(ticket, "0")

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
            self._messages.quote_status(request.client, quote_id, "5", whole.reason)
            return
        for refusal in refusals:
            if (ticket := new.pop(refusal.id, None)) is not None:
                self._messages.rejection(ticket, refusal.reason)
        for id, ticket in new.items():
            if (kept := self.tickets.get(id)) is not None:
                kept.clordid = ticket.clordid
        reasons = " ".join(dict.fromkeys(refusal.reason for refusal in refusals))
        nothing = bool(refusals) and all(each.ended == "8" for each in request.orders)
        self._messages.quote_status(request.client, quote_id, "5" if nothing else "0", reasons)

    def _traded(self, trade: vk.Traded) -> None:
        for side, id in (vk.Side.BUY, trade.buy), (vk.Side.SELL, trade.sell):
            if (ticket := self.tickets.get(id)) is None:
                continue
            if trade.series == ticket.series:
                ticket.filled += trade.qty
                ticket.value += ticket.sign * trade.qty * trade.price
                if ticket.filled == ticket.qty:
                    self.tickets.finish(ticket, "2")
            self._messages.trade(ticket, trade, side)

    def _auction(self, event: AuctionStarted | AuctionEnded) -> None:
        if isinstance(event, AuctionEnded):
            self._auctions.pop(event.id, None)
            return
        self._started += 1
        public = self._auctions[event.id] = f"A{self._started}"
        self._messages.auction_notice(public, event, self._legs(event.series))

    def _changed(self, event: Any) -> None:
        if (ticket := self.tickets.get(event.id)) is not None:
            self._handlers[type(event)](ticket, event)

    def _refused(self, ticket: ClientOrder, event: vk.Rejected) -> None:
        amendment, ticket.pending = ticket.pending, None
        if amendment is not None:
            self._messages.refusal(ticket.client, amendment, ticket.clordid, ticket, event.reason)

    def _priced(self, ticket: ClientOrder, event: vk.Rested | vk.Repriced) -> None:
        price = ticket.sign * event.price
        if isinstance(event, vk.Repriced) or price != ticket.price:
            why = {58: " ".join(dict.fromkeys(event.rules))} if event.rules else {}
            self._messages.report(ticket, "D", {378: "3", 44: vk.format_price(price), **why})

    def _replaced(self, ticket: ClientOrder, event: vk.Replaced) -> None:
        ticket.qty = ticket.filled + event.qty
        ticket.price = event.price and ticket.sign * event.price
        if (names := self._answered(ticket)) or not ticket.quote:
            self._messages.report(ticket, "5", names)

    def _reduced(self, ticket: ClientOrder, event: vk.Reduced) -> None:
        ticket.qty -= event.qty
        self._messages.report(ticket, "D", {378: "5", 58: event.reason})

    def _cancelled(self, ticket: ClientOrder, event: vk.Cancelled) -> None:
        names = self._answered(ticket) if event.reason == "requested" else {}
        self.tickets.finish(ticket, status := "C" if event.reason == "expired" else "4")
        if event.reason not in ("requoted", "pulled"):
            self._messages.report(ticket, status, {**names, 58: event.reason})

    def _answered(self, ticket: ClientOrder) -> dict[int, str]:
        """The order takes the ClOrdID of the request that the venue has now carried out."""
        amendment, original, ticket.pending = ticket.pending, ticket.clordid, None
        if amendment is None:
            return {}
        self.tickets.rename(ticket, amendment.clordid)
        return {41: original}
