"""What the client has been told of its orders, and so what its next request should say."""

from collections import Counter

from attrs import Factory, define

import venuekit as vk
from venuekit_tools.certify.steps import Request
from venuekit_tools.certify.wording import describe, difference, same, type_name
from venuekit_tools.serve.fix.fields import Body
from venuekit_tools.serve.fix.messages import Sender
from venuekit_tools.serve.fix.session.dictionary import FIX42
from venuekit_tools.serve.fix.session.ports import Fields, Message, Reject
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import ExecType, MsgType, OrdType, Side, TimeInForce

_FILLS = ExecType.TRADE, ExecType.PARTIAL_FILL, ExecType.FILL
# These change how an order trades, so a client may not add them unasked.
_ONLY_IF_ASKED = Tag.EXEC_INST, Tag.MIN_QTY, Tag.MAX_FLOOR, Tag.STOP_PX


@define
class Order:
    entry: Request
    side: str
    clordid: str  # the latest that the venue accepted
    chain: set[str] = Factory(set)  # every ClOrdID sent for it
    order_id: str = ""
    qty: str = ""
    filled: int = 0
    last_fill: Message | None = None


class Blotter:
    """The gateway sends through it, so it also sees the reports of a client that is away."""

    def __init__(self, sender: Sender) -> None:
        self._sender = sender
        self.orders: dict[str, Order] = {}  # by the scenario's names
        self.positions: Counter[str] = Counter()
        self.reports: list[Message] = []  # of the step
        self.order_ids: set[str] = set()  # of unexpected orders too
        self.clordids: set[str] = set()

    def version(self, client: str) -> str:
        return self._sender.version(client)

    def logged_on(self) -> list[str]:
        return self._sender.logged_on()

    def send(self, client: str, msg_type: str, fields: Fields) -> None:
        self._sender.send(client, msg_type, fields)
        self.reports.append(report := Message(msg_type, [(Tag.MSG_TYPE, msg_type), *fields]))
        if msg_type == MsgType.EXECUTION_REPORT:
            self._follow(report)

    def _follow(self, report: Message) -> None:
        said = dict(report.fields)
        self.order_ids.add(said[Tag.ORDER_ID])
        traded = int(said.get(Tag.LAST_QTY, 0)) if said[Tag.EXEC_TYPE] in _FILLS else 0
        series = said.get(Tag.SECURITY_ID, said.get(Tag.SYMBOL, "")).upper()
        self.positions[series] += traded if said.get(Tag.SIDE) == Side.BUY else -traded
        for order in self.orders.values():
            if said.get(Tag.CL_ORD_ID) in order.chain:
                order.order_id = order.order_id or said[Tag.ORDER_ID]
                order.qty, order.filled = said.get(Tag.ORDER_QTY, ""), int(said[Tag.CUM_QTY])
                if said[Tag.EXEC_TYPE] == ExecType.REPLACED:
                    order.clordid = said[Tag.CL_ORD_ID]
                if traded:
                    order.last_fill = report

    def record(self, request: Request, message: Message) -> None:
        clordid = message.get(Tag.CL_ORD_ID) or ""
        if request.is_new_order:
            self.orders[request.order] = Order(request, message.get(Tag.SIDE) or "", clordid)
        if request.order:
            self.orders[request.order].chain.add(clordid)

    def faults(self, request: Request, message: Message, venue: vk.Venue) -> list[str]:
        """How the message differs from what was asked for."""
        if message.type != request.msg_type:
            return [f"expected {type_name(request.msg_type)}, but got {describe(message)}"]
        wanted, optional = self._wanted(request)
        faults = []
        for tag, (value, why) in wanted.items():
            found = message.get(tag)
            if not same(tag, value, found) and not (found is None and tag in optional):
                faults.append(difference(tag, f"{value}, {why}" if why else value, found))
        if request.order:
            faults += self._order_faults(request, message, venue)
        return faults

    def _entry(self, request: Request) -> Request:
        return request if request.is_new_order else self.orders[request.order].entry

    def _order_faults(self, request: Request, message: Message, venue: vk.Venue) -> list[str]:
        faults, entry = [], self._entry(request)
        try:
            series: str | None = Body(message.fields).series(venue)
        except Reject:
            series = message.get(Tag.SYMBOL)
        if series != entry.series:
            faults.append(difference(Tag.SYMBOL, entry.series, series))
        if request.verb == "status":
            return faults
        required = [Tag.CL_ORD_ID, Tag.TRANSACT_TIME]
        if request.price and message.get(Tag.BEGIN_STRING) == FIX42:
            required.append(Tag.HANDL_INST)
        faults += [difference(tag, "a value", None) for tag in required if not message.get(tag)]
        if (clordid := message.get(Tag.CL_ORD_ID)) in self.clordids:
            faults.append(difference(Tag.CL_ORD_ID, "one that is not yet used", clordid))
        unasked = [*_ONLY_IF_ASKED, Tag.PRICE] if request.price == "market" else _ONLY_IF_ASKED
        for tag in unasked:
            if message.get(tag) and tag not in {*entry.tags, *request.tags}:
                faults.append(difference(tag, "none", message.get(tag)))
        return faults

    def _wanted(self, request: Request) -> tuple[dict[int, tuple[str, str]], set[int]]:
        """Each tag's value with the reason for it, and the tags that may be left out."""
        wanted: dict[int, tuple[str, str]] = {}
        optional = {Tag.ORDER_ID}
        if request.verb == "flatten":
            position = self.positions[request.series.upper()]
            why = f"to flatten a position of {position:+}"
            wanted[Tag.SIDE] = Side.SELL if position > 0 else Side.BUY, why
            wanted[Tag.ORDER_QTY] = str(abs(position)), why
        elif request.is_new_order:
            wanted[Tag.SIDE] = Side.BUY if request.verb == "buy" else Side.SELL, ""
            wanted[Tag.ORDER_QTY] = str(request.qty), ""
        elif request.order:
            wanted = _about(self.orders[request.order], request)
        if request.price:
            is_market = request.price == "market"
            wanted[Tag.ORD_TYPE] = OrdType.MARKET if is_market else OrdType.LIMIT, ""
            if not is_market:
                wanted[Tag.PRICE] = request.price, ""
            lasts = self._entry(request).tags.get(Tag.TIME_IN_FORCE, TimeInForce.DAY)
            wanted[Tag.TIME_IN_FORCE] = lasts, ""
        wanted |= {tag: (value, "") for tag, value in request.tags.items()}
        if wanted.get(Tag.TIME_IN_FORCE) == (TimeInForce.DAY, ""):
            optional.add(Tag.TIME_IN_FORCE)
        return wanted, optional


def _about(order: Order, request: Request) -> dict[int, tuple[str, str]]:
    """What a cancel, replace or status request says of its order."""
    naming = Tag.CL_ORD_ID if request.verb == "status" else Tag.ORIG_CL_ORD_ID
    wanted = {
        naming: (order.clordid, f"the last accepted ClOrdID of order {request.order}"),
        Tag.ORDER_ID: (order.order_id, ""),
        Tag.SIDE: (order.side, ""),
    }
    if request.verb == "cancel":
        wanted[Tag.ORDER_QTY] = order.qty, "the order's total, fills included"
    elif request.verb == "replace":
        wanted[Tag.ORDER_QTY] = str(request.qty), "the new total, fills included"
    elif request.verb == "leave":
        why = f"the total of {order.filled} filled and {request.qty} open"
        wanted[Tag.ORDER_QTY] = str(order.filled + request.qty), why
    return wanted
