"""The messages that the gateway sends, each valid under its version's standard dictionary."""

import time
from collections.abc import Callable
from decimal import Decimal
from functools import lru_cache
from itertools import count
from typing import Protocol

import venuekit as vk
from venuekit_plugins.auctions.auction import AuctionStarted
from venuekit_tools.serve.fix.client_orders import Amendment, ClientOrder
from venuekit_tools.serve.fix.session import timestamps
from venuekit_tools.serve.fix.session.dictionary import FIX42
from venuekit_tools.serve.fix.session.ports import Fields
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import (
    CxlRejReason,
    CxlRejResponseTo,
    ExecTransType,
    ExecType,
    MsgType,
    MultiLegReportingType,
    OrdRejReason,
    OrdStatus,
    OrdType,
    SecurityIDSource,
    Side,
    TradeLiquidityIndicator,
)

_REJECT_REASONS = {
    "unknown-series": OrdRejReason.UNKNOWN_SYMBOL,
    "closed": OrdRejReason.EXCHANGE_CLOSED,
    "unknown-order": OrdRejReason.UNKNOWN_ORDER,
    "duplicate-id": OrdRejReason.DUPLICATE_ORDER,
}


class Sender(Protocol):
    """The part of the acceptor that sending needs."""

    def send(self, client: str, msg_type: str, fields: Fields, /) -> None: ...
    def version(self, client: str, /) -> str: ...
    def logged_on(self) -> list[str]: ...


_price = lru_cache(maxsize=4096)(vk.format_price)


def _side(side: int) -> str:
    return Side.BUY if side > 0 else Side.SELL


def _average(qty: int, value: int) -> str:
    if not qty or not value % qty:
        return _price(value // (qty or 1))
    return f"{Decimal(value) / qty / vk.price('1'):.6f}"


def liquidity(trade: vk.Traded, side: vk.Side) -> str:
    if trade.market:
        return TradeLiquidityIndicator.ROUTED
    if trade.taker is None:
        return TradeLiquidityIndicator.AUCTION
    return TradeLiquidityIndicator.REMOVED if trade.taker is side else TradeLiquidityIndicator.ADDED


def _fill(trade: vk.Traded, price: vk.Price, flag: str) -> dict[int, str]:
    fields = {
        Tag.LAST_QTY: str(trade.qty),
        Tag.LAST_PX: _price(price),
        Tag.TRADE_LIQUIDITY_INDICATOR: flag,
    }
    if trade.market:
        fields[Tag.LAST_MKT] = trade.market
    return fields


def _cancel_reject_reason(order: ClientOrder | None, reason: str) -> str:
    if order is None:
        return CxlRejReason.UNKNOWN_ORDER
    if order.ended:
        return CxlRejReason.TOO_LATE_TO_CANCEL
    return CxlRejReason.ALREADY_PENDING if reason == "pending" else CxlRejReason.BROKER_OPTION


def _fix42_fields(order: ClientOrder, exec_type: str) -> dict[int, str]:
    """What an ExecutionReport says differently in FIX 4.2."""
    if exec_type == ExecType.ORDER_STATUS:
        return {Tag.EXEC_TRANS_TYPE: ExecTransType.STATUS, Tag.EXEC_TYPE: order.status}
    fields = {Tag.EXEC_TRANS_TYPE: ExecTransType.NEW}
    if exec_type == ExecType.TRADE:
        fields[Tag.EXEC_TYPE] = order.progress  # PARTIAL_FILL or FILL
    elif exec_type == ExecType.REPLACED and not order.filled:
        fields[Tag.ORD_STATUS] = OrdStatus.REPLACED
    return fields


class Messages:
    """With no `sender`, as during a replay, nothing is sent."""

    def __init__(self, epoch_time: Callable[[int | None], int]) -> None:
        self.event_time: int | None = None  # on the venue's clock; None is now
        self.sender: Sender | None = None
        self._epoch_time = epoch_time
        self._run = f"{time.time_ns() // 1000:X}"  # keeps ExecIDs unique across restarts
        self._serials = count(1)

    def report(
        self, order: ClientOrder, exec_type: str, extra: dict[int, str] | None = None
    ) -> None:
        """An ExecutionReport. `exec_type` is that of FIX 4.4; `extra` adds or replaces fields."""
        if self.sender is None:
            return
        fields = {
            Tag.ORDER_ID: "NONE" if order.ended == OrdStatus.REJECTED else order.order_id,
            Tag.CL_ORD_ID: order.clordid,
            Tag.EXEC_ID: f"{self._run}-{next(self._serials)}",
            Tag.EXEC_TYPE: exec_type,
            Tag.ORD_STATUS: order.status,
            Tag.SYMBOL: order.symbol,
        }
        if order.by_root:
            fields[Tag.SECURITY_ID] = order.series
            fields[Tag.SECURITY_ID_SOURCE] = SecurityIDSource.EXCHANGE_SYMBOL
        fields[Tag.SIDE] = _side(order.side)
        fields[Tag.ORDER_QTY] = str(order.qty)
        fields[Tag.ORD_TYPE] = OrdType.MARKET if order.price is None else OrdType.LIMIT
        if order.price is not None:
            fields[Tag.PRICE] = _price(order.price)
        if order.stop is not None:
            fields[Tag.ORD_TYPE] = OrdType.STOP if order.price is None else OrdType.STOP_LIMIT
            fields[Tag.STOP_PX] = _price(order.stop)
        fields.update(order.echo)
        fields[Tag.LEAVES_QTY] = str(order.leaves)
        fields[Tag.CUM_QTY] = str(order.filled)
        fields[Tag.AVG_PX] = _average(order.filled, order.value)
        fields[Tag.TRANSACT_TIME] = timestamps.write(self._epoch_time(self.event_time) // 10**6)
        if order.multileg:
            fields[Tag.MULTI_LEG_REPORTING_TYPE] = MultiLegReportingType.MULTI_LEG_SECURITY
        if extra:
            fields |= extra
        if self.sender.version(order.client) == FIX42:
            fields |= _fix42_fields(order, exec_type)
            if not order.cboe_cross:  # the standard 4.2 dictionary would refuse the report
                fields.pop(Tag.CROSS_ID, None)
        self.sender.send(order.client, MsgType.EXECUTION_REPORT, list(fields.items()))

    def rejection(
        self,
        order: ClientOrder,
        reason: str,
        exec_type: str = ExecType.REJECTED,
        extra: dict[int, str] | None = None,
    ) -> None:
        """`reason` is a code, and may go on after a colon."""
        order.ended = OrdStatus.REJECTED
        code = _REJECT_REASONS.get(reason.partition(":")[0], OrdRejReason.BROKER_OPTION)
        self.report(order, exec_type, {Tag.ORD_REJ_REASON: code, Tag.TEXT: reason, **(extra or {})})

    def trade(self, order: ClientOrder, trade: vk.Traded, flag: str) -> None:
        self.report(order, ExecType.TRADE, _fill(trade, order.sign * trade.price, flag))

    def leg_trade(
        self, order: ClientOrder, trade: vk.Traded, flag: str, side: vk.Side, ratio: int
    ) -> None:
        """Its quantities and its average price are the leg's own."""
        filled, value = order.leg_fills[trade.series]
        unreported = max(0, ratio * order.filled - filled)  # a leg may fill in several trades
        fields = _fill(trade, trade.price, flag) | {
            Tag.SYMBOL: trade.series,
            Tag.SIDE: _side(side),
            Tag.ORDER_QTY: str(ratio * order.qty),
            Tag.LEAVES_QTY: str(ratio * order.leaves + unreported),
            Tag.CUM_QTY: str(filled),
            Tag.AVG_PX: _average(filled, value),
            Tag.MULTI_LEG_REPORTING_TYPE: MultiLegReportingType.INDIVIDUAL_LEG,
        }
        if (reference := order.leg_references.get(trade.series)) is not None:
            # FIX 4.4 has LegRefID only within this group.
            fields |= {Tag.NO_LEGS: "1", Tag.LEG_SYMBOL: trade.series, Tag.LEG_REF_ID: reference}
        self.report(order, ExecType.TRADE, fields)

    def refusal(
        self,
        client: str,
        amendment: Amendment,
        original: str,
        order: ClientOrder | None,
        reason: str,
    ) -> None:
        """An OrderCancelReject."""
        response_to = CxlRejResponseTo.REPLACE if amendment.replace else CxlRejResponseTo.CANCEL
        fields = [
            (Tag.ORDER_ID, order.order_id if order else "NONE"),
            (Tag.CL_ORD_ID, amendment.clordid),
            (Tag.ORIG_CL_ORD_ID, original),
            (Tag.ORD_STATUS, order.status if order else OrdStatus.REJECTED),
            (Tag.CXL_REJ_RESPONSE_TO, response_to),
            (Tag.CXL_REJ_REASON, _cancel_reject_reason(order, reason)),
            (Tag.TEXT, reason),
        ]
        fields += [pair for pair in (order.echo if order else ()) if pair[0] == Tag.ACCOUNT]
        self._send(client, MsgType.ORDER_CANCEL_REJECT, fields)

    def quote_status(self, client: str, quote_id: str, status: str, text: str = "") -> None:
        """A MassQuoteAcknowledgement."""
        fields = [(Tag.QUOTE_ID, quote_id), (Tag.QUOTE_STATUS, status)]
        if text:
            fields.append((Tag.TEXT, text))
        self._send(client, MsgType.MASS_QUOTE_ACKNOWLEDGEMENT, fields)

    def auction_notice(self, auction_id: str, auction: AuctionStarted, legs: str) -> None:
        """A QuoteRequest to every client that is logged on. It names no client and no order."""
        if self.sender is None:
            return
        price = None if auction.price is None else _price(auction.price)
        fields = [(Tag.QUOTE_REQ_ID, auction_id), (Tag.AUCTION_ID, auction_id)]
        if price is not None:
            fields.append((Tag.AUCTION_PRICE, price))
        fields += [
            (Tag.AUCTION_KIND, f"{auction.kind} {legs}".strip()),
            (Tag.NO_RELATED_SYM, "1"),
            (Tag.SYMBOL, auction.series),
            (Tag.SIDE, _side(auction.side)),
            (Tag.ORDER_QTY, str(auction.qty)),
        ]
        for client in self.sender.logged_on():
            if price is None or self.sender.version(client) == FIX42:
                self._send(client, MsgType.QUOTE_REQUEST, fields)
            else:
                self._send(client, MsgType.QUOTE_REQUEST, [*fields, (Tag.PRICE, price)])

    def _send(self, client: str, msg_type: str, fields: Fields) -> None:
        if self.sender is not None:
            self.sender.send(client, msg_type, fields)
