"""OrderMassCancelRequest and OrderMassStatusRequest, for a client's own orders on any venue."""

from collections.abc import Iterable
from uuid import uuid4

import venuekit as vk
from venuekit_plugins.risk.firm_controls import is_committed
from venuekit_plugins.risk.mass_cancel import LockedOut, MassCancel, MassCancels
from venuekit_tools.serve.fix.client_orders import ClientOrder
from venuekit_tools.serve.fix.fields import Body, Refused
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import ExecType, MsgType, OrdStatus
from venuekit_tools.serve.server import say
from venuekit_tools.serve.services.requests import Declined, business_reject, in_class
from venuekit_tools.serve.services.values import (
    BusinessReason,
    MassCancelRejectReason,
    MassCancelResponse,
    MassRequestType,
    ServiceTag,
)
from venuekit_tools.serve.site import Site

_STANDARD_TYPES = {kind: kind for kind in "1234567"}
_LOCKS_OUT = {"0": False, "N": False, "1": True, "Y": True}


def _cancellable(site: Site, order: ClientOrder) -> bool:
    in_venue = site.journalled.venue.exchange.orders.get(order.id)
    return order.arriving if in_venue is None else not is_committed(in_venue)


def cancel_each(site: Site, orders: Iterable[ClientOrder]) -> int:
    """Cancel as their owner would. The count includes those that will go when they can."""
    count = 0
    for order in orders:
        if not _cancellable(site, order):
            continue
        if order.status != OrdStatus.PENDING_CANCEL:
            try:
                events = site.gateway.apply(vk.Cancel(order.id))
            except vk.PluginError as error:
                say(f"{error}\n{order.id} was not cancelled.", error=True)
                continue
            if any(isinstance(event, vk.Rejected) and event.id == order.id for event in events):
                continue
        count += 1
    return count


def _underlying(body: Body) -> str:
    """Clients that have no UnderlyingSymbol put the root in Symbol."""
    in_symbol = body.get(Tag.SYMBOL) and not body.get(Tag.UNDERLYING_SYMBOL)
    return body.name(Tag.SYMBOL if in_symbol else Tag.UNDERLYING_SYMBOL).upper()


class MassActions:
    def __init__(self, site: Site) -> None:
        self._site = site
        site.gateway.services[MsgType.ORDER_MASS_CANCEL_REQUEST] = self._cancel
        site.gateway.services[MsgType.ORDER_MASS_STATUS_REQUEST] = self._status

    def _named(self, client: str, body: Body, kind: str) -> list[ClientOrder]:
        venue, orders = self._site.journalled.venue, self._site.gateway.orders.live(client)
        if kind == MassRequestType.SECURITY:
            try:
                name = body.series(venue)
            except Refused as refused:
                raise Declined(MassCancelRejectReason.UNKNOWN_SECURITY, str(refused)) from None
            if (book := venue.exchange.find(name)) is None:
                raise Declined(MassCancelRejectReason.UNKNOWN_SECURITY, f"{name} is not listed")
            orders = [order for order in orders if order.series == book.symbol]
        elif kind == MassRequestType.UNDERLYING:
            if not (series := {book.symbol for book in in_class(venue, _underlying(body))}):
                problem = f"No series of {_underlying(body)} is listed"
                raise Declined(MassCancelRejectReason.UNKNOWN_UNDERLYING, problem)
            orders = [order for order in orders if order.series in series]
        elif kind != MassRequestType.ALL:
            problem = "The type must be 1 (a series), 2 (an underlying) or 7 (all)"
            raise Declined(MassCancelRejectReason.NOT_SUPPORTED, problem)
        try:
            side = body.side() if body.get(Tag.SIDE) else None
        except Refused as refused:
            raise Declined(MassCancelRejectReason.NOT_SUPPORTED, str(refused)) from None
        return [order for order in orders if side in (None, order.side)]

    def _cancel(self, client: str, body: Body) -> None:
        clordid = body.name(Tag.CL_ORD_ID)
        kind = body.choice(Tag.MASS_CANCEL_REQUEST_TYPE, _STANDARD_TYPES)
        lockout = body.get(ServiceTag.MASS_CANCEL_LOCK_OUT) or "0"
        locks_out = body.choice(ServiceTag.MASS_CANCEL_LOCK_OUT, _LOCKS_OUT, lockout)
        try:
            orders = self._named(client, body, kind)
            if locks_out:
                count = sum(_cancellable(self._site, order) for order in orders)
                self._lock_out(client, body, kind)
            else:
                count = cancel_each(self._site, orders)
            answer = [
                (Tag.ORDER_ID, f"{client}~{uuid4().hex[:12]}:{clordid}"),  # no order's, and new
                (Tag.MASS_CANCEL_RESPONSE, kind),
                (Tag.TOTAL_AFFECTED_ORDERS, str(count)),
            ]
        except Declined as why:
            answer = [
                (Tag.ORDER_ID, "NONE"),
                (Tag.MASS_CANCEL_RESPONSE, MassCancelResponse.REJECTED),
                (Tag.MASS_CANCEL_REJECT_REASON, why.code),
                (Tag.TEXT, str(why)),
            ]
        echoed = Tag.CL_ORD_ID, Tag.MASS_CANCEL_REQUEST_TYPE, Tag.SYMBOL, Tag.UNDERLYING_SYMBOL
        answer += [(tag, body.get(tag) or "") for tag in (*echoed, Tag.SIDE)]
        self._site.server.sender.send(client, MsgType.ORDER_MASS_CANCEL_REPORT, answer)

    def _lock_out(self, client: str, body: Body, kind: str) -> None:
        """The plugin's own command cancels and locks out in one step."""
        unsupported = MassCancelRejectReason.NOT_SUPPORTED
        if not isinstance(self._site.journalled.venue.plugins.get("mass-cancel"), MassCancels):
            raise Declined(unsupported, "This venue has no lockout")
        if kind == MassRequestType.SECURITY or body.get(Tag.SIDE):
            raise Declined(unsupported, "A lockout is for both sides of an underlying, or of all")
        option_class = _underlying(body) if kind == MassRequestType.UNDERLYING else None
        try:
            events = self._site.gateway.apply(MassCancel(client, option_class, lockout=True))
        except vk.PluginError as error:
            say(f"{error}\n{client} was not locked out.", error=True)
            raise Declined(unsupported, "plugin-error") from None
        if not any(isinstance(event, LockedOut) for event in events):
            for event in events:
                if isinstance(event, vk.Rejected):
                    raise Declined(unsupported, event.reason)

    def _status(self, client: str, body: Body) -> None:
        request_id, messages = body.name(Tag.MASS_STATUS_REQ_ID), self._site.gateway.messages
        try:
            orders = self._named(client, body, body.text(Tag.MASS_STATUS_REQ_TYPE))
        except Declined as why:
            known = why.code == MassCancelRejectReason.NOT_SUPPORTED
            why.code = BusinessReason.OTHER if known else BusinessReason.UNKNOWN_SECURITY
            fields = business_reject(body, MsgType.ORDER_MASS_STATUS_REQUEST, request_id, why)
            self._site.server.sender.send(client, MsgType.BUSINESS_MESSAGE_REJECT, fields)
            return
        marks = {Tag.MASS_STATUS_REQ_ID: request_id, Tag.TOT_NUM_REPORTS: str(len(orders))}
        if not orders:  # so that the client does not wait for ever
            nothing = ClientOrder(client, "NONE", "", "[N/A]", "", vk.Side.BUY, 0, None)
            nothing.ended, marks[Tag.TEXT] = OrdStatus.REJECTED, "no-orders"
            orders = [nothing]
        for order in orders:
            last = {Tag.LAST_RPT_REQUESTED: "Y" if order is orders[-1] else "N"}
            messages.report(order, ExecType.ORDER_STATUS, marks | last)
