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
from venuekit_tools.serve.fix.session.ports import Fields

AUCTION_ID, AUCTION_PRICE, AUCTION_KIND = 9370, 9801, 9802

_REJECT_REASONS = {"unknown-series": "1", "closed": "2", "unknown-order": "5", "duplicate-id": "6"}


class Line(Protocol):
    """The part of the acceptor that sending needs."""

    def send(self, client: str, msg_type: str, fields: Fields, /) -> None: ...
    def version(self, client: str, /) -> str: ...
    def logged_on(self) -> list[str]: ...


@lru_cache(maxsize=1)
def _timestamp(milliseconds: int) -> str:
    return (
        time.strftime("%Y%m%d-%H:%M:%S", time.gmtime(milliseconds // 1000))
        + f".{milliseconds % 1000:03}"
    )


def _side(side: int) -> str:
    return "1" if side > 0 else "2"


def _average(ticket: ClientOrder) -> str:
    if not ticket.filled or not ticket.value % ticket.filled:
        return vk.format_price(ticket.value // (ticket.filled or 1))
    return f"{Decimal(ticket.value) / ticket.filled / vk.price('1'):.6f}"


class Messages:
    """With no `line`, as during a replay, nothing is sent."""

    def __init__(self, epoch_time: Callable[[], int]) -> None:
        self.line: Line | None = None
        self._epoch_time = epoch_time
        self._run = f"{time.time_ns() // 1000:X}"  # keeps ExecIDs unique across restarts
        self._serials = count(1)

    def report(self, ticket: ClientOrder, kind: str, extra: dict[int, str] | None = None) -> None:
        """An ExecutionReport. `kind` is the ExecType of FIX 4.4."""
        if self.line is None:
            return
        fields = {
            37: "NONE" if ticket.ended == "8" else ticket.id,
            11: ticket.clordid,
            17: f"{self._run}-{next(self._serials)}",
            150: kind,
            39: ticket.status,
            55: ticket.symbol,
            **({48: ticket.series, 22: "8"} if ticket.by_root else {}),
            54: _side(ticket.side),
            38: str(ticket.qty),
            40: "1" if ticket.price is None else "2",
            **({} if ticket.price is None else {44: vk.format_price(ticket.price)}),
            151: str(0 if ticket.ended else ticket.qty - ticket.filled),
            14: str(ticket.filled),
            6: _average(ticket),
            60: _timestamp(self._epoch_time() // 10**6),
            **({442: "3"} if ticket.multileg else {}),
            **(extra or {}),
        }
        if self.line.version(ticket.client) == "FIX.4.2":
            fields[20] = "3" if kind == "I" else "0"
            fields[150] = {"F": ticket.progress, "I": ticket.status}.get(kind, kind)
            fields[39] = "5" if kind == "5" and not ticket.filled else fields[39]
        self._send(ticket.client, "8", list(fields.items()))

    def rejection(self, ticket: ClientOrder, reason: str, kind: str = "8") -> None:
        ticket.ended = "8"
        self.report(ticket, kind, {103: _REJECT_REASONS.get(reason, "0"), 58: reason})

    def trade(self, ticket: ClientOrder, trade: vk.Traded, side: vk.Side) -> None:
        fields = {32: str(trade.qty), 31: vk.format_price(ticket.sign * trade.price)}
        if trade.series != ticket.series:
            fields |= {
                31: vk.format_price(trade.price),
                55: trade.series,
                54: _side(side),
                442: "2",
            }
        self.report(ticket, "F", fields | ({30: trade.market} if trade.market else {}))

    def refusal(
        self,
        client: str,
        amendment: Amendment,
        original: str,
        ticket: ClientOrder | None,
        reason: str,
    ) -> None:
        """An OrderCancelReject."""
        why = (
            "1" if ticket is None else "0" if ticket.ended else "3" if reason == "pending" else "2"
        )
        names = (37, ticket.id if ticket else "NONE"), (11, amendment.clordid), (41, original)
        answer = (39, ticket.status if ticket else "8"), (434, "2" if amendment.replace else "1")
        self._send(client, "9", [*names, *answer, (102, why), (58, reason)])

    def quote_status(self, client: str, quote_id: str, status: str, text: str = "") -> None:
        """A MassQuoteAcknowledgement."""
        self._send(client, "b", [(117, quote_id), (297, status), *[(58, text)] * bool(text)])

    def auction_notice(self, auction_id: str, auction: AuctionStarted, legs: str) -> None:
        """A QuoteRequest to every client that is logged on. It names no client and no order."""
        price = [] if auction.price is None else [vk.format_price(auction.price)]
        if self.line:
            for client in self.line.logged_on():
                newer = self.line is not None and self.line.version(client) != "FIX.4.2"
                entry = [(55, auction.series), (54, _side(auction.side)), (38, str(auction.qty))]
                entry += [(44, text) for text in price if newer]
                own = [(AUCTION_ID, auction_id), *((AUCTION_PRICE, text) for text in price)]
                own += [(AUCTION_KIND, f"{auction.kind} {legs}".strip())]
                self._send(client, "R", [(131, auction_id), *own, (146, "1"), *entry])

    def _send(self, client: str, msg_type: str, fields: Fields) -> None:
        if self.line is not None:
            self.line.send(client, msg_type, fields)
