"""NewOrderCross: an AIM auction, or a qualified contingent cross."""

from typing import NamedTuple

from attrs import evolve

import venuekit as vk
from venuekit_plugins.auctions.aim import Aim, Contra
from venuekit_plugins.auctions.qcc import Qcc
from venuekit_tools.serve.fix import instructions
from venuekit_tools.serve.fix.client_orders import Request
from venuekit_tools.serve.fix.fields import Body, Refused
from venuekit_tools.serve.fix.orders import Steps, Translator
from venuekit_tools.serve.fix.session.ports import Reject
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import Reason

_YES_OR_NO = {"0": False, "N": False, "1": True, "Y": True}
_AUTO_MATCH = {"0": "off", "N": "off", "1": "on", "Y": "on", "2": "to a limit"}
_IS_QCC = {"1": False, "2": True}
_IMMEDIATE = {"tif": "ioc"}, {"tif": "fok"}  # which a QCC is anyway


class Party(NamedTuple):
    """One order of a cross, and its own fields."""

    name: str
    side: Body
    qty: int
    fields: Body
    in_cboes_layout: bool = False


def parties(body: Body) -> list[Party]:
    """The agency order, and then each contra party."""
    sides = body.group(Tag.NO_SIDES, Tag.SIDE)
    if len(sides) != 2 or sides[0].text(Tag.SIDE) == sides[1].text(Tag.SIDE):
        raise Reject(Tag.NO_SIDES, Reason.WRONG_VALUE, "A cross has one buy side and one sell side")
    agency, contra = sides
    if body.get(Tag.CROSS_PRIORITIZATION) == contra.get(Tag.SIDE):
        agency, contra = contra, agency
    common = body.before(Tag.NO_SIDES)
    fields = Body([*agency.fields, *common.fields])
    by_allocation = fields.get(Tag.ORDER_QTY) is None and fields.get(Tag.ALLOC_QTY)
    qty = fields.qty(Tag.ALLOC_QTY if by_allocation else Tag.ORDER_QTY)
    return [Party(agency.name(Tag.CL_ORD_ID), agency, qty, fields), *_contra_parties(contra, qty)]


def _contra_parties(side: Body, agency_qty: int) -> list[Party]:
    openers = Tag.ALLOC_ACCOUNT, Tag.ALLOC_QTY, Tag.CL_ORD_ID
    if not (entries := side.group(Tag.NO_ALLOCS, *openers) if side.get(Tag.NO_ALLOCS) else []):
        qty = side.qty(Tag.ORDER_QTY) if side.get(Tag.ORDER_QTY) else agency_qty
        return [Party(side.name(Tag.CL_ORD_ID), side, qty, side)]
    first = entries[0]
    inside = first if len(entries) > 1 else first.before(Tag.ALLOC_QTY)
    is_cboes = first.fields[0][0] != Tag.ALLOC_ACCOUNT or bool(inside.get(Tag.CL_ORD_ID))
    # In the standard layout the side's own fields may follow its allocations.
    shared = side.before(Tag.NO_ALLOCS) if is_cboes else side
    name = Tag.CL_ORD_ID if is_cboes else Tag.ALLOC_ACCOUNT
    return [
        Party(
            each.name(name),
            side,
            each.qty(Tag.ALLOC_QTY),
            Body([*each.fields, *shared.fields]),
            is_cboes,
        )
        for each in entries
    ]


def cross(reader: Translator) -> Steps:
    body, client = reader.body, reader.client
    agency, *contras = everyone = parties(body)
    instructions.require_alike(body, [])
    if body.is_set(Tag.NO_LEGS) or body.get(Tag.LEG_SYMBOL):
        raise Refused("unsupported", "legs on a cross")
    if body.get(Tag.AUCTION_ID):
        raise body.unsupported(Tag.AUCTION_ID)
    is_qcc = body.choice(Tag.CROSS_TYPE, _IS_QCC, body.get(Tag.CROSS_TYPE) or "1", valid="34")
    series, price = body.series(reader.venue), body.limit()
    orders = [
        vk.NewOrder(reader.new_id(each.name), series, each.side.side(), each.qty, price)
        for each in everyone
    ]
    capacities = [instructions.capacity(each.fields) or "firm" for each in contras]
    parsed = reader.parse_instructions("aim A buy 1@1 contra=I", ("sweep",))
    aim: Aim = evolve(
        parsed,
        id=orders[0].id,
        side=orders[0].side,
        qty=agency.qty,
        price=price,
        contra=[
            Contra(order.id, order.qty, capacity=None if capacity == capacities[0] else capacity)
            for order, capacity in zip(orders[1:], capacities, strict=True)
        ],
        series=series,
        firm=client,
        capacity=instructions.capacity(agency.fields) or "firm",
        contra_firm=client,
        contra_capacity=capacities[0],
        auto_match=_auto_match(body),
        last_priority=body.choice(
            Tag.LAST_PRIORITY, _YES_OR_NO, body.get(Tag.LAST_PRIORITY) or "N"
        ),
    )
    command = _qcc(aim) if is_qcc else aim
    common = [field for field in body.fields if field[0] in (Tag.CROSS_ID, Tag.TIME_IN_FORCE)]
    known = [
        reader.client_order(order, each.name, Body([*each.fields.fields, *common]))
        for order, each in zip(orders, everyone, strict=True)
    ]
    for order, party, capacity in zip(known, everyone, [aim.capacity, *capacities], strict=True):
        order.capacity, order.cboe_cross = str(capacity), is_qcc or contras[0].in_cboes_layout
        sized = len(contras) == 1 and party.fields.get(Tag.ORDER_QTY)
        if sized and party.fields.qty(Tag.ORDER_QTY) != party.qty:
            raise Refused("bad-quantity", "38 and 80 differ")
    yield from reader.risk_resets([series])
    yield command, Request(client, known)


def _qcc(aim: Aim) -> Qcc:
    if len(aim.contra) > 1:
        raise Refused("unsupported", "a QCC with several contra parties")
    if aim.contra[0].qty != aim.qty:
        raise Refused("bad-quantity", "the sides of a QCC differ in size")
    worded = aim.instructions and aim.instructions not in _IMMEDIATE
    if worded or aim.auto_matches or aim.last_priority or aim.sweep:
        raise Refused("bad-instruction", "a QCC takes no instructions")
    terms = aim.id, aim.side, aim.qty, aim.price, aim.contra[0].id, aim.series
    return Qcc(*terms, aim.firm, aim.capacity, aim.contra_firm, aim.contra_capacity)


def _auto_match(body: Body) -> vk.Price | bool | None:
    kind = body.choice(Tag.AUTO_MATCH, _AUTO_MATCH, body.get(Tag.AUTO_MATCH) or "N")
    if kind == "off":
        if body.is_set(Tag.AUTO_MATCH_PRICE):
            raise Refused("bad-instruction", "9044 needs 9040")
        return None
    if kind == "to a limit" or body.get(Tag.AUTO_MATCH_PRICE):
        return body.price(Tag.AUTO_MATCH_PRICE)
    return True
