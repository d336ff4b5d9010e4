"""The trading application: clients' messages, the operator's commands and the wall clock."""

from collections.abc import Callable, Iterable, Sequence
from itertools import chain

import venuekit as vk
from venuekit_plugins.auctions.complex import ComplexOrders
from venuekit_tools.journal.venue import JournalledVenue, syntax
from venuekit_tools.serve.fix import amendments, crosses, refusals
from venuekit_tools.serve.fix.client_orders import Amendment, ClientOrder, ClientOrders, Request
from venuekit_tools.serve.fix.fields import Body, Refused
from venuekit_tools.serve.fix.messages import Messages, Sender
from venuekit_tools.serve.fix.orders import Steps, Translator
from venuekit_tools.serve.fix.recovery import FixClients
from venuekit_tools.serve.fix.reporter import Reporter
from venuekit_tools.serve.fix.series import Legs
from venuekit_tools.serve.fix.session.ports import Message, Reject, Unsupported
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import (
    ExecType,
    MsgType,
    QuoteCancelType,
    QuoteStatus,
    Reason,
)
from venuekit_tools.serve.fix.unsupported import refuse_unsupported

TICK = vk.duration("1ms")  # the wall clock enters in whole ones

_NEW: dict[str, Callable[[Translator], Steps]] = {
    MsgType.NEW_ORDER_SINGLE: Translator.single,
    MsgType.NEW_ORDER_MULTILEG: Translator.multileg,
    MsgType.NEW_ORDER_CROSS: crosses.cross,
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
        self.messages = Messages(self._epoch_time)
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
        body = Body(message.fields, message.values)
        self.catch_up()
        try:
            if message.type in _NEW:
                self._enter(client, body, message.type)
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
        if request is None and isinstance(command, vk.Cancel):
            order = self.orders.get(command.id)
            if order is not None and order.arriving:  # the cancel must wait for it
                request = Request(order.client, [], Amendment(order.id, order.clordid, False))
        events = self._journalled.apply(command, request.to_json() if request else None)
        self._reporter.follow(request, events)
        for watch in self.watchers:
            watch(command, events)
        while self._reporter.overtaken:
            _, order = self._reporter.overtaken.popitem()
            if order.pending is not None:
                self._change(order.client, order.pending)
        return events

    def _epoch_time(self, time: int | None) -> int:
        now = self._journalled.venue.exchange.now
        return self._journalled.epoch_time(now if time is None or time > now else time)

    def _translator(self, client: str, body: Body) -> Translator:
        venue, zero = self._journalled.venue, self._journalled.epoch_time(0)
        return Translator(venue, client, body, zero, self._reporter.auction_order, self.orders)

    def _enter(self, client: str, body: Body, kind: str) -> None:
        """The whole message is read before its first step is taken."""
        try:
            refuse_unsupported(body)
            steps = _NEW[kind](self._translator(client, body))
            first = next(steps)
            if not self._repeated(client, body, kind):
                self._take_steps(chain([first], steps))
        except Refused as refused:
            if not self._repeated(client, body, kind):
                refusals.reject(self.messages, client, body, kind, str(refused))

    def _take_steps(self, steps: Iterable[tuple[vk.Command, Request | None]]) -> None:
        for command, request in steps:
            try:
                events = self.apply(command, request)
            except vk.PluginError as error:
                self._fail(request, error)
                if request is None:
                    raise Refused("plugin-error", "in the risk reset") from None
                return
            for event in events:
                if isinstance(event, vk.Rejected):
                    if request is None:
                        raise Refused(event.reason, "the risk reset was refused")
                    return

    def _repeated(self, client: str, body: Body, kind: str) -> bool:
        """Answer for an order whose ClOrdID is live, or that may have been sent before."""
        if kind == MsgType.NEW_ORDER_CROSS:
            names = [party.name for party in crosses.parties(body)]
        elif kind != MsgType.MASS_QUOTE and (name := body.get(Tag.CL_ORD_ID)) is not None:
            names = [name]
        else:
            return False
        resent = body.get(Tag.POSS_RESEND) == "Y"
        if resent and (seen := [name for name in names if self.orders.seen(client, name)]):
            for name in seen:
                self._report_status(client, body, name, self.orders.named(client, name))
            return True
        for name in names:
            if self.orders.in_use(client, name):
                refusals.reject(self.messages, client, body, kind, "duplicate-id")
                return True
        return False

    def _fail(self, request: Request | None, error: vk.PluginError) -> None:
        """Only the operator is told the cause, since it may name other clients' orders."""
        self._warn(f"{error}\nThe command was rejected, and the venue rebuilt from its journal.")
        if request is None:
            return
        if (amendment := request.amendment) is not None:
            if (order := self.orders.get(amendment.id)) is not None and order.overtaken:
                order.pending, order.overtaken = None, False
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
        reader = self._translator(client, body)
        problem = amendments.read_terms(body, amendment) if replace else None
        if (known := amendments.already_taken(reader, amendment, order)) is not None:
            self.messages.report(known, ExecType.ORDER_STATUS)
        elif order is None:
            self.messages.refusal(client, amendment, original, None, "unknown-order")
        elif reason := amendments.obstacle(
            reader, amendment, order, self._legs(order.series), problem
        ):
            if clordid is not None and clordid not in order.earlier:
                original = order.clordid  # the last that was accepted
            self.messages.refusal(client, amendment, original, order, reason)
        else:
            if order.decremented and amendment.qty > 0:
                amendment.qty = max(amendment.qty - order.decremented, order.filled)
            self._change(client, amendment)

    def _change(self, client: str, amendment: Amendment) -> None:
        request = Request(client, [], amendment)
        try:
            self.apply(amendment.command, request)
        except vk.PluginError as error:
            self._fail(request, error)

    def _status(self, client: str, body: Body) -> None:
        clordid, order_id = body.get(Tag.CL_ORD_ID), body.get(Tag.ORDER_ID)
        name = clordid or order_id or body.text(Tag.CL_ORD_ID)
        if (order := self.orders.named(client, clordid, order_id)) is not None:
            reader = self._translator(client, body)
            if amendments.other_order(reader, order, self._legs(order.series)):
                order = None
        self._report_status(client, body, name, order)

    def _report_status(self, client: str, body: Body, name: str, order: ClientOrder | None) -> None:
        asked = body.get(Tag.ORD_STATUS_REQ_ID)
        extra = {} if asked is None else {Tag.ORD_STATUS_REQ_ID: asked}
        if order is not None:
            self.messages.report(order, ExecType.ORDER_STATUS, extra)
            return
        unknown, sent = refusals.as_sent(client, name, body, body)
        self.messages.rejection(unknown, "unknown-order", ExecType.ORDER_STATUS, sent | extra)

    def _cancel_quotes(self, client: str, body: Body) -> None:
        """QuoteCancel: all of the client's quotes, or those in the series that it lists."""
        venue, quote_id = self._journalled.venue, body.name(Tag.QUOTE_ID)
        try:
            everything = body.choice(Tag.QUOTE_CANCEL_TYPE, _CANCELS_ALL, valid="235678")
            entries = [] if everything else body.group(Tag.NO_QUOTE_ENTRIES, Tag.SYMBOL)
            named = {entry.series(venue) for entry in entries}
        except Refused as refused:
            self.messages.quote_status(client, quote_id, QuoteStatus.REJECTED, str(refused))
            return
        try:
            for order in list(self.orders.quotes.get(client, {}).values()):
                if (everything or order.series in named) and not order.ended:
                    self.apply(vk.Cancel(order.id), None)
        except vk.PluginError as error:
            self._fail(Request(client, [], quote_id=quote_id), error)
            return
        status = QuoteStatus.CANCELED_ALL if everything else QuoteStatus.CANCELED_FOR_SYMBOL
        self.messages.quote_status(client, quote_id, status)

    def _legs(self, series: str) -> Legs:
        venue = self._journalled.venue
        plugin, book = venue.plugins.get("complex"), venue.exchange.books.get(series)
        if not (isinstance(plugin, ComplexOrders) and book and (strategy := plugin.strategy(book))):
            return []
        return [(leg.ratio, leg.book.symbol) for leg in strategy.legs]
