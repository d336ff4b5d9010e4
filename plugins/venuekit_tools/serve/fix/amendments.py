"""Whether a cancel or replace may go to the venue, and is true of the order that it names."""

from typing import Any

import venuekit as vk
from venuekit_tools.serve.fix import instructions, series
from venuekit_tools.serve.fix.client_orders import Amendment, ClientOrder
from venuekit_tools.serve.fix.fields import Body, Refused
from venuekit_tools.serve.fix.orders import Translator
from venuekit_tools.serve.fix.series import Legs
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import Side
from venuekit_tools.serve.fix.unsupported import refuse_unsupported

_PLAIN = vk.NewOrder("A", None, vk.Side.BUY, 1, None)
_NEVER_ON_A_CHANGE = Tag.RISK_RESET, Tag.AUTO_MATCH, Tag.AUTO_MATCH_PRICE, Tag.LAST_PRIORITY


def read_terms(body: Body, amendment: Amendment) -> str | None:
    """Fill in a replace, or else say why it cannot be honoured."""
    try:
        refuse_unsupported(body)
        amendment.qty, amendment.price = body.qty(Tag.ORDER_QTY), body.limit()
        amendment.stop, amendment.echo = body.is_set(Tag.STOP_PX), instructions.echoed(body)
    except Refused as refused:
        return str(refused)
    return None


def already_taken(
    reader: Translator, amendment: Amendment, order: ClientOrder | None
) -> ClientOrder | None:
    """The order that has had this change, if the message is a resend."""
    if reader.body.get(Tag.POSS_RESEND) != "Y":
        return None
    if order and not (order.ended or order.pending) and _keeps_name(reader.body, amendment, order):
        # Only the terms can tell.
        is_done = amendment.replace and (order.qty, order.price) == (amendment.qty, amendment.price)
        return order if is_done else None
    namesake = reader.orders.named(reader.client, amendment.clordid)
    return namesake if namesake and (order is None or namesake.id == order.id) else None


def obstacle(
    reader: Translator, amendment: Amendment, order: ClientOrder, legs: Legs, problem: str | None
) -> str | None:
    """The reason to refuse a change. `problem` is what `read_terms` found."""
    if order.ended:
        return "unknown-order"
    if order.pending:
        return "pending"
    is_taken = reader.orders.in_use(order.client, amendment.clordid)
    if is_taken and not _keeps_name(reader.body, amendment, order):
        return "duplicate-id"
    try:
        return (
            problem
            or other_order(reader, order, legs)
            or _other_terms(reader, order, replace=amendment.replace)
        )
    except Refused as refused:
        return str(refused)


def _keeps_name(body: Body, amendment: Amendment, order: ClientOrder) -> bool:
    """A client may use one ClOrdID for an order and all its changes."""
    return amendment.clordid == order.clordid and body.get(Tag.ORIG_CL_ORD_ID) in (
        None,
        order.clordid,
    )


def other_order(reader: Translator, order: ClientOrder, legs: Legs) -> str | None:
    """A reason code, if the message has another side, series or legs. `legs` are the venue's."""
    body = reader.body
    if body.get(Tag.SIDE) not in (None, Side.BUY if order.side > 0 else Side.SELL):
        return "bad-side"
    if not series.describes(body.before(Tag.NO_LEGS), reader.venue, order.series, order.symbol):
        return "other-series"
    if given := series.legs(series.leg_entries(body), reader.venue):
        own = sorted((order.sign * ratio, symbol) for ratio, symbol in legs)
        if sorted(given) != own and (legs or series.strategy_name(given) != order.series):
            return "other-legs"
    return None


def _other_terms(reader: Translator, order: ClientOrder, *, replace: bool) -> str | None:
    """A change may repeat an order's capacity and instructions, or leave them out, but no more."""
    body, live = reader.body, reader.venue.exchange.orders.get(order.id)
    if not replace and not body.is_set(Tag.STOP_PX):  # OrdType alone asks for nothing on a cancel
        body = Body([field for field in body.fields if field[0] != Tag.ORD_TYPE])
    words = instructions.words(body, reader.zero, multileg=order.multileg)
    parsed = reader.parse_words("buy A 1@1", words, ("capacity",)) if words else _PLAIN
    capacity = instructions.capacity(body)
    if "capacity=" in (body.get(Tag.INSTRUCTIONS) or ""):
        capacity = capacity or parsed.capacity
    if capacity is not None and capacity != (live.capacity if live else order.capacity):
        return "other-capacity"
    wanted: dict[str, Any] = dict(parsed.instructions)
    if (auction := body.get(Tag.AUCTION_ID)) is not None:
        wanted["auction"] = reader.auction_order(auction)
    denied = instructions.denied(body)
    unelected = order.stop is not None and (live is None or "stop" in live.instructions)
    if replace and unelected and "stop" not in wanted:
        return "bad-instruction"
    if any(body.is_set(tag) and body.get(tag) != "N" for tag in _NEVER_ON_A_CHANGE):
        return "bad-instruction"
    if not (wanted or denied):
        return None
    # As it was sent, since a rule may have reworded or removed an instruction.
    sent = reader.parse_words("buy A 1@1", order.words, ("capacity",)).instructions
    had = {**(live.instructions if live else {}), **sent}
    expiry = [pair for pair in instructions.echoed(body) if pair[0] in instructions.EXPIRY]
    if expiry and all(pair in order.echo for pair in expiry):
        wanted.pop("until", None)  # an operator's wait moves the venue's clock against the wall's
    if "until" in had:
        had.setdefault("tif", "gtd")
    if had.get("tif") == "day":
        del had["tif"]
    now = live.instructions if live else had
    changed = any(value not in (had.get(name), now.get(name)) for name, value in wanted.items())
    changed |= any(name in had and name not in wanted for name in denied)
    if prevention := body.get(Tag.PREVENT_MATCH):
        changed |= (prevention[0] == "d") != order.keeps_qty
    return "bad-instruction" if changed else None
