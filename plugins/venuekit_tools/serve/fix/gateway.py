"""The trading application: clients' messages, the operator's commands and the wall clock."""

from collections.abc import Callable, Sequence

import venuekit as vk
from venuekit_plugins.auctions.complex import ComplexOrders
from venuekit_tools.journal.venue import JournalledVenue, syntax
from venuekit_tools.serve.fix.client_orders import Amendment, ClientOrder, ClientOrders, Request
from venuekit_tools.serve.fix.fields import Body
from venuekit_tools.serve.fix.messages import Messages, Sender
from venuekit_tools.serve.fix.orders import Steps, Translator
from venuekit_tools.serve.fix.recovery import FixClients
from venuekit_tools.serve.fix.reporter import Reporter
from venuekit_tools.serve.fix.session.ports import Message, Reject, Unsupported
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import (
    ExecType,
    MsgType,
    QuoteCancelType,
    QuoteStatus,
    Reason,
)

TICK = vk.duration("1ms")  # the wall clock enters in whole ones

_NEW: dict[str, Callable[[Translator], Steps]] = {
    MsgType.NEW_ORDER_SINGLE: Translator.single,
    MsgType.NEW_ORDER_MULTILEG: Translator.multileg,
    MsgType.NEW_ORDER_CROSS: Translator.cross,
    MsgType.MASS_QUOTE: Translator.mass_quote,
}
_REPLACES = MsgType.ORDER_CANCEL_REPLACE_REQUEST, MsgType.MULTILEG_ORDER_CANCEL_REPLACE
_CANCELS_ALL = {QuoteCancelType.CANCEL_FOR_SYMBOL: False, QuoteCancelType.CANCEL_ALL_QUOTES: True}


class Gateway:
    def __init__(
        self,
        journalled: JournalledVenue,
        setup: Sequence[vk.Command],
        warn: Callable[[str], None],
        *,
        change_venue: bool = False,
    ) -> None:
        self._journalled = journalled
        self._warn = warn
        self.services: dict[str, Callable[[str, Body], None]] = {}  # for further types of message
        self.watchers: list[Callable[[vk.Command, list[vk.Event]], None]] = []  # of each command
        self._failing_timer: int | None = None
        self.messages = Messages(lambda: journalled.epoch_time(journalled.venue.exchange.now))
        self._reporter = Reporter(self.messages, ClientOrders(journalled.journal), self._legs)
        self.orders = self._reporter.orders
        self.clients = self.orders.clients
        clients = FixClients(self._reporter, journalled.journal)
        journalled.recover(setup, clients, warn, change_venue=change_venue)

    def open(self, sender: Sender) -> None:
        """From now on clients are told what happens, starting with what a rebuild has cancelled."""
        self.messages.sender = sender
        self._journalled.resume()

    def receive(self, client: str, message: Message) -> None:
        body = Body(message.fields)
        self.catch_up()
        try:
            if message.type in _NEW:
                self._enter(client, body, _NEW[message.type])
            elif message.type == MsgType.ORDER_CANCEL_REQUEST:
                self._amend(client, body, replace=False)
            elif message.type in _REPLACES:
                self._amend(client, body, replace=True)
            elif message.type == MsgType.ORDER_STATUS_REQUEST:
                self._status(client, body)
            elif message.type == MsgType.QUOTE_CANCEL:
                self._cancel_quotes(client, body)
            elif message.type in self.services:
                self.services[message.type](client, body)
            else:
                raise Unsupported
        except vk.InputError as error:
            if error.file is not None:  # the journal's fault, not the client's
                raise
            raise Reject(Tag.MSG_TYPE, Reason.WRONG_VALUE, error.problem) from None

    def operate(self, line: str) -> list[vk.Event]:
        """Apply one line that the operator typed."""
        self.catch_up()
        with syntax():
            command = self._journalled.venue.language.parse(line)
        events = self.apply(command, None)
        self._journalled.checkpoint_if_due()
        return events

    def catch_up(self) -> None:
        """Bring the venue's clock up to the wall's, with a journalled wait."""
        self._journalled.checkpoint_if_due()
        exchange = self._journalled.venue.exchange
        target = self._journalled.wall_clock() // TICK * TICK
        if (due := exchange.timers.next_due) is not None and due == self._failing_timer:
            target = min(target, due - 1)
        if target > exchange.now:
            try:
                self.apply(vk.Wait(target - exchange.now), None)
            except vk.PluginError as error:
                self._find_failing_timer(target)
                self._warn(f"{error}\nThe clock stays short of that timer while it is set.")

    def seconds_to_next_timer(self) -> float | None:
        due = self._journalled.venue.exchange.timers.next_due
        if due is None or due == self._failing_timer:
            return None
        return max(0, due + TICK - self._journalled.wall_clock()) / vk.duration("1s")

    def _find_failing_timer(self, target: int) -> None:
        """Fire the timers one instant at a time, so that those before the fault are kept."""
        while (
            due := self._journalled.venue.exchange.timers.next_due
        ) is not None and due <= target:
            try:
                self.apply(vk.Wait(due - self._journalled.venue.exchange.now), None)
            except vk.PluginError:
                self._failing_timer = due
                return

    def apply(self, command: vk.Command, request: Request | None = None) -> list[vk.Event]:
        """Run and journal a command, and tell the clients whose orders it touches."""
        events = self._journalled.apply(command, request.to_json() if request else None)
        self._reporter.follow(request, events)
        for watch in self.watchers:
            watch(command, events)
        return events

    def _translator(self, client: str, body: Body) -> Translator:
        venue, zero = self._journalled.venue, self._journalled.epoch_time(0)
        return Translator(venue, client, body, zero, self._reporter.auction_order)

    def _enter(self, client: str, body: Body, read: Callable[[Translator], Steps]) -> None:
        for command, request in read(self._translator(client, body)):
            if self._repeated(request, resent=body.get(Tag.POSS_RESEND) == "Y"):
                return
            try:
                events = self.apply(command, request)
            except vk.PluginError as error:
                self._fail(request, error)
                return
            if any(isinstance(event, vk.Rejected) for event in events):
                return

    def _repeated(self, request: Request, *, resent: bool) -> bool:
        """Answer for an order whose ClOrdID is live, or that may have been sent before."""
        if request.quote_id is not None:
            return False
        named = (self.orders.named(request.client, each.clordid) for each in request.orders)
        known = [order for order in named if order is not None]
        if resent:
            for order in known:
                self.messages.report(order, ExecType.ORDER_STATUS)
            return bool(known)
        if live := any(not order.ended for order in known):
            for order in request.orders:
                self.messages.rejection(order, "duplicate-id")
        return live

    def _fail(self, request: Request, error: vk.PluginError) -> None:
        """Only the operator is told the cause, since it may name other clients' orders."""
        self._warn(f"{error}\nThe command was rejected, and the venue rebuilt from its journal.")
        if (amendment := request.amendment) is not None:
            order = self.orders.get(amendment.id)
            original = order.clordid if order else "NONE"
            self.messages.refusal(request.client, amendment, original, order, "plugin-error")
        elif request.quote_id is not None:
            self.messages.quote_status(
                request.client, request.quote_id, QuoteStatus.REJECTED, "plugin-error"
            )
        else:
            for order in request.orders:
                self.messages.rejection(order, "plugin-error")

    def _amend(self, client: str, body: Body, *, replace: bool) -> None:
        clordid, order_id = body.get(Tag.ORIG_CL_ORD_ID), body.get(Tag.ORDER_ID)
        original = clordid or order_id or body.text(Tag.ORIG_CL_ORD_ID)
        order = self.orders.named(client, clordid, order_id)
        amendment = Amendment(order.id if order else "", body.name(Tag.CL_ORD_ID), replace)
        command: vk.Command = vk.Cancel(amendment.id)
        if replace:
            command = vk.Replace(amendment.id, body.qty(Tag.ORDER_QTY), body.limit())
        namesake = self.orders.named(client, amendment.clordid)
        resent = body.get(Tag.POSS_RESEND) == "Y"
        if resent and namesake is not None and amendment.clordid != original:
            self.messages.report(namesake, ExecType.ORDER_STATUS)
            return
        if order is None or order.ended:
            self.messages.refusal(client, amendment, original, order, "unknown-order")
            return
        if order.pending or (namesake and namesake is not order and not namesake.ended):
            reason = "pending" if order.pending else "duplicate-id"
            self.messages.refusal(client, amendment, original, order, reason)
            return
        if replace and body.get(Tag.SIDE) and body.side() is not order.side:
            self.messages.refusal(client, amendment, original, order, "bad-side")
            return
        in_venue = self._journalled.venue.exchange.orders[order.id]
        if replace and not self._translator(client, body).keeps_instructions(in_venue):
            self.messages.refusal(client, amendment, original, order, "bad-instruction")
            return
        try:
            self.apply(command, request := Request(client, [], amendment))
        except vk.PluginError as error:
            self._fail(request, error)

    def _status(self, client: str, body: Body) -> None:
        clordid, order_id = body.get(Tag.CL_ORD_ID), body.get(Tag.ORDER_ID)
        name = clordid or order_id or body.text(Tag.CL_ORD_ID)
        if (order := self.orders.named(client, clordid, order_id)) is not None:
            self.messages.report(order, ExecType.ORDER_STATUS)
            return
        side = body.side() if body.get(Tag.SIDE) else vk.Side.BUY
        symbol = body.get(Tag.SYMBOL) or "[N/A]"
        unknown = ClientOrder(client, "NONE", name, symbol, "", side, 0, None)
        self.messages.rejection(unknown, "unknown-order", ExecType.ORDER_STATUS)

    def _cancel_quotes(self, client: str, body: Body) -> None:
        """QuoteCancel: all of the client's quotes, or those in the series that it lists."""
        venue, quote_id = self._journalled.venue, body.name(Tag.QUOTE_ID)
        everything = body.choice(Tag.QUOTE_CANCEL_TYPE, _CANCELS_ALL)
        entries = [] if everything else body.group(Tag.NO_QUOTE_ENTRIES, Tag.SYMBOL)
        named = {entry.series(venue) for entry in entries}
        try:
            for order in list(self.orders.quotes.get(client, {}).values()):
                if (everything or order.series in named) and not order.ended:
                    self.apply(vk.Cancel(order.id), None)
        except vk.PluginError as error:
            self._fail(Request(client, [], quote_id=quote_id), error)
            return
        status = QuoteStatus.CANCELED_ALL if everything else QuoteStatus.CANCELED_FOR_SYMBOL
        self.messages.quote_status(client, quote_id, status)

    def _legs(self, series: str) -> str:
        venue = self._journalled.venue
        plugin = venue.plugins.get("complex")
        if not isinstance(plugin, ComplexOrders):
            return ""
        if not (strategy := plugin.strategy(venue.exchange.books[series])):
            return ""
        return " ".join(f"{leg.ratio:+}:{leg.book.symbol}" for leg in strategy.legs)
