"""`--drop-copy`: sessions that are sent a copy of others' execution reports, and may not trade."""

from collections.abc import Mapping, Sequence

import click

from venuekit_tools.serve.fix.messages import Sender
from venuekit_tools.serve.fix.session.dictionary import FIX42
from venuekit_tools.serve.fix.session.ports import Fields, Message, Unsupported
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import ExecTransType, ExecType, MsgType, OrdStatus
from venuekit_tools.serve.services.values import ServiceMsgType
from venuekit_tools.serve.site import Site

_MAY_SEND = {
    MsgType.MARKET_DATA_REQUEST,
    MsgType.SECURITY_LIST_REQUEST,
    MsgType.SECURITY_STATUS_REQUEST,
    MsgType.TRADING_SESSION_STATUS_REQUEST,
    ServiceMsgType.SECURITY_DEFINITION_REQUEST,
}


def attach(site: Site, names: Sequence[str], limits: Sequence[str]) -> None:
    if not (copied := copied_clients(site.clients, names, limits)):
        return
    if trading := site.gateway.clients() & copied.keys():
        raise click.UsageError(f"{min(trading)} has live orders, so it cannot be a --drop-copy")
    site.server.sender = Copier(site.server.sender, copied)
    receive = site.gateway.receive

    def receive_unless_trading(client: str, message: Message) -> None:
        if client in copied and message.type not in _MAY_SEND:
            raise Unsupported("A drop copy may not trade")
        receive(client, message)

    site.gateway.receive = receive_unless_trading  # type: ignore[method-assign]


def copied_clients(
    clients: Sequence[str], names: Sequence[str], limits: Sequence[str]
) -> dict[str, set[str]]:
    """The clients whose reports each drop copy gets."""
    traders = set(clients) - set(names)
    limited: dict[str, set[str]] = {}
    for limit in limits:
        name, _, client = limit.partition("=")
        if name not in names or client not in traders:
            problem = "it must be a --drop-copy, then =, then a --client"
            raise click.UsageError(f"--drop-copy-of {limit}: {problem}")
        limited.setdefault(name, set()).add(client)
    return {name: limited.get(name, traders) for name in names}


def _in_version(report: dict[int, str], version: str) -> dict[int, str]:
    """A report that was written in either version, as this one says it."""
    fields, exec_type = dict(report), report[Tag.EXEC_TYPE]
    if version == FIX42:
        fields[Tag.EXEC_TRANS_TYPE] = ExecTransType.NEW
        if exec_type == ExecType.TRADE:
            filled = report[Tag.ORD_STATUS] == OrdStatus.FILLED
            fields[Tag.EXEC_TYPE] = ExecType.FILL if filled else ExecType.PARTIAL_FILL
        elif exec_type == ExecType.REPLACED and report[Tag.CUM_QTY] == "0":
            fields[Tag.ORD_STATUS] = OrdStatus.REPLACED
        return fields
    fields.pop(Tag.EXEC_TRANS_TYPE, None)
    fields[Tag.COPY_MSG_INDICATOR] = "Y"
    if exec_type in (ExecType.PARTIAL_FILL, ExecType.FILL):
        fields[Tag.EXEC_TYPE] = ExecType.TRADE
    if report[Tag.ORD_STATUS] == OrdStatus.REPLACED:
        fields[Tag.ORD_STATUS] = OrdStatus.NEW
    return fields


class Copier:
    """A `Sender` that sends each report to the drop copies too, in the same commit."""

    def __init__(self, sender: Sender, copied: Mapping[str, set[str]]) -> None:
        self._sender = sender
        self._copied = copied

    def send(self, client: str, msg_type: str, fields: Fields, /) -> None:
        self._sender.send(client, msg_type, fields)
        if msg_type != MsgType.EXECUTION_REPORT:
            return
        report = dict(fields)
        if (
            report[Tag.EXEC_TYPE] == ExecType.ORDER_STATUS
            or report.get(Tag.EXEC_TRANS_TYPE) == ExecTransType.STATUS
        ):
            return  # nothing has happened to the order
        report[Tag.ON_BEHALF_OF_COMP_ID] = client
        for name, clients in self._copied.items():
            if client in clients:
                copy = _in_version(report, self._sender.version(name))
                self._sender.send(name, msg_type, list(copy.items()))

    def version(self, client: str, /) -> str:
        return self._sender.version(client)

    def logged_on(self) -> list[str]:
        """Those that are sent auction notices, which a drop copy could not answer."""
        return [client for client in self._sender.logged_on() if client not in self._copied]
