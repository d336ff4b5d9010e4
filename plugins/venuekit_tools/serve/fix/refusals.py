"""Rejecting an order that never reaches the venue, in the terms in which it was sent."""

from contextlib import suppress

import venuekit as vk
from venuekit_tools.serve.fix import crosses
from venuekit_tools.serve.fix.client_orders import ClientOrder
from venuekit_tools.serve.fix.fields import OTHER_SIDES, Body
from venuekit_tools.serve.fix.messages import Messages
from venuekit_tools.serve.fix.series import NO_SYMBOL
from venuekit_tools.serve.fix.session.ports import Reject
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import MsgType, OrdType, QuoteStatus

# The values to repeat. But for some sides, they are those that both versions of FIX have.
_LETTERS = {
    Tag.SIDE: set("12" + OTHER_SIDES),
    Tag.ORD_TYPE: set("12346789DEGIP"),
    Tag.TIME_IN_FORCE: set("0123456"),
    Tag.POSITION_EFFECT: set("OC"),
}


def reject(messages: Messages, client: str, body: Body, kind: str, reason: str) -> None:
    if kind == MsgType.MASS_QUOTE:
        messages.quote_status(client, body.name(Tag.QUOTE_ID), QuoteStatus.REJECTED, reason)
    elif kind == MsgType.NEW_ORDER_CROSS:
        parties = crosses.parties(body)
        is_cboes = body.get(Tag.CROSS_TYPE) == "2" or parties[1].in_cboes_layout
        for party in parties:
            order, sent = as_sent(client, party.name, body, party.fields)
            order.qty, order.cboe_cross = party.qty, is_cboes
            messages.rejection(order, reason, extra=sent)
    else:
        order, sent = as_sent(client, body.name(Tag.CL_ORD_ID), body, body)
        messages.rejection(order, reason, extra=sent)


def as_sent(client: str, name: str, body: Body, own: Body) -> tuple[ClientOrder, dict[int, str]]:
    """As much of an order as can be read. `own` has its fields, if the message has several."""
    symbol = body.get(Tag.SYMBOL) or NO_SYMBOL
    order = ClientOrder(client, "NONE", name, symbol, "", vk.Side.BUY, 0, None)
    with suppress(Reject):
        order.qty = own.qty(Tag.ORDER_QTY)
    with suppress(Reject):
        order.price = body.price(Tag.PRICE)
    sent = {Tag.ORD_TYPE: OrdType.LIMIT} if order.price is not None else {}
    for tag in Tag.ACCOUNT, Tag.CROSS_ID, *_LETTERS:
        value = (body if tag in (Tag.CROSS_ID, Tag.ORD_TYPE, Tag.TIME_IN_FORCE) else own).get(tag)
        if value is not None and value in _LETTERS.get(tag, (value,)):
            sent[tag] = value
    return order, sent
