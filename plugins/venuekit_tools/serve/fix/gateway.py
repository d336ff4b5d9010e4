"""The trading application: clients' messages, the operator's commands and the wall clock."""

from collections.abc import Callable, Sequence

import venuekit as vk
from venuekit_plugins.auctions.complex import ComplexOrders
from venuekit_tools.journal.venue import JournalledVenue, syntax
from venuekit_tools.serve.fix.client_orders import Amendment, ClientOrder, Request
from venuekit_tools.serve.fix.fields import BAD_VALUE, Body
from venuekit_tools.serve.fix.messages import Messages
from venuekit_tools.serve.fix.orders import Steps, Translator
from venuekit_tools.serve.fix.reporter import Reporter
from venuekit_tools.serve.fix.session.ports import Message, Reject, Unsupported

TICK = vk.duration("1ms")  # the wall clock enters in whole ones

_NEW: dict[str, Callable[[Translator], Steps]] = {
    "D": Translator.single,
    "AB": Translator.multileg,
    "s": Translator.cross,
    "i": Translator.mass_quote,
}


class Gateway:
    def __init__(
        self, journalled: JournalledVenue, setup: Sequence[vk.Command], warn: Callable[[str], None]
    ) -> None:
        self._journalled = journalled
        self._warn = warn
        self._failing_timer: int | None = None
        self.messages = Messages(lambda: journalled.epoch_time(journalled.venue.exchange.now))
        self._reporter = Reporter(self.messages, self._legs)
        self._tickets = self._reporter.tickets
        self.clients = self._tickets.clients
        for request, events in journalled.start(setup):
            self._reporter.follow(Request.from_json(request) if request else None, events)

    def receive(self, client: str, message: Message) -> None:
        body = Body(message.fields)
        self.catch_up()
        try:
            if message.type in _NEW:
                self._enter(client, body, _NEW[message.type])
            elif message.type in ("F", "G", "AC"):
                self._amend(client, body, replace=message.type != "F")
            elif message.type == "H":
                self._status(client, body)
            elif message.type == "Z":
                self._cancel_quotes(client, body)
            else:
                raise Unsupported
        except vk.InputError as error:
            if error.file is not None:  # the journal's fault, not the client's
                raise
            raise Reject(35, BAD_VALUE, error.problem) from None

    def operate(self, line: str) -> list[vk.Event]:
        """Apply one line that the operator typed."""
        self.catch_up()
        with syntax():
            command = self._journalled.venue.language.parse(line)
        return self._apply(command, None)

    def catch_up(self) -> None:
        """Bring the venue's clock up to the wall's, with a journalled wait."""
        exchange = self._journalled.venue.exchange
        target = self._journalled.wall_clock() // TICK * TICK
        if (due := exchange.timers.next_due) is not None and due == self._failing_timer:
            target = min(target, due - 1)
        if target > exchange.now:
            try:
                self._apply(vk.Wait(target - exchange.now), None)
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
                self._apply(vk.Wait(due - self._journalled.venue.exchange.now), None)
            except vk.PluginError:
                self._failing_timer = due
                return

    def _apply(self, command: vk.Command, request: Request | None) -> list[vk.Event]:
        events = self._journalled.apply(command, request.to_json() if request else None)
        self._reporter.follow(request, events)
        return events

    def _translator(self, client: str, body: Body) -> Translator:
        venue, zero = self._journalled.venue, self._journalled.epoch_time(0)
        return Translator(venue, client, body, zero, self._reporter.auction_order)

    def _enter(self, client: str, body: Body, read: Callable[[Translator], Steps]) -> None:
        for command, request in read(self._translator(client, body)):
            if self._repeated(request, resent=body.get(97) == "Y"):
                return
            try:
                events = self._apply(command, request)
            except vk.PluginError as error:
                self._fail(request, error)
                return
            if any(isinstance(event, vk.Rejected) for event in events):
                return

    def _repeated(self, request: Request, *, resent: bool) -> bool:
        """Answer for an order whose ClOrdID is live, or that may have been sent before."""
        if request.quote_id is not None:
            return False
        named = (self._tickets.named(request.client, each.clordid) for each in request.orders)
        known = [ticket for ticket in named if ticket is not None]
        if resent:
            for ticket in known:
                self.messages.report(ticket, "I")
            return bool(known)
        if live := any(not ticket.ended for ticket in known):
            for ticket in request.orders:
                self.messages.rejection(ticket, "duplicate-id")
        return live

    def _fail(self, request: Request, error: vk.PluginError) -> None:
        """Only the operator is told the cause, since it may name other clients' orders."""
        self._warn(f"{error}\nThe command was rejected, and the venue rebuilt from its journal.")
        if (amendment := request.amendment) is not None:
            ticket = self._tickets.get(amendment.id)
            original = ticket.clordid if ticket else "NONE"
            self.messages.refusal(request.client, amendment, original, ticket, "plugin-error")
        elif request.quote_id is not None:
            self.messages.quote_status(request.client, request.quote_id, "5", "plugin-error")
        else:
            for ticket in request.orders:
                self.messages.rejection(ticket, "plugin-error")

    def _amend(self, client: str, body: Body, *, replace: bool) -> None:
        original = body.get(41) or body.text(37 if body.get(37) else 41)
        ticket = self._tickets.named(client, body.get(41), body.get(37))
        amendment = Amendment(ticket.id if ticket else "", body.name(11), replace)
        command = (
            vk.Replace(amendment.id, body.qty(38), body.limit())
            if replace
            else vk.Cancel(amendment.id)
        )
        namesake = self._tickets.named(client, amendment.clordid)
        if body.get(97) == "Y" and namesake is not None and amendment.clordid != original:
            self.messages.report(namesake, "I")
            return
        if ticket is None or ticket.ended:
            self.messages.refusal(client, amendment, original, ticket, "unknown-order")
            return
        if ticket.pending or (namesake and namesake is not ticket and not namesake.ended):
            reason = "pending" if ticket.pending else "duplicate-id"
            self.messages.refusal(client, amendment, original, ticket, reason)
            return
        if replace and body.get(54) and body.side() is not ticket.side:
            self.messages.refusal(client, amendment, original, ticket, "bad-side")
            return
        order = self._journalled.venue.exchange.orders[ticket.id]
        if replace and not self._translator(client, body).keeps_instructions(order):
            self.messages.refusal(client, amendment, original, ticket, "bad-instruction")
            return
        try:
            self._apply(command, request := Request(client, [], amendment))
        except vk.PluginError as error:
            self._fail(request, error)

    def _status(self, client: str, body: Body) -> None:
        name = body.get(11) or body.text(37 if body.get(37) else 11)
        if (ticket := self._tickets.named(client, body.get(11), body.get(37))) is not None:
            self.messages.report(ticket, "I")
            return
        side = body.side() if body.get(54) else vk.Side.BUY
        unknown = ClientOrder(client, "NONE", name, body.get(55) or "[N/A]", "", side, 0, None)
        self.messages.rejection(unknown, "unknown-order", "I")

    def _cancel_quotes(self, client: str, body: Body) -> None:
        """QuoteCancel: all of the client's quotes, or those in the series that it lists."""
        venue, quote_id = self._journalled.venue, body.name(117)
        everything = body.choice(298, {"1": False, "4": True})
        named = set() if everything else {entry.series(venue) for entry in body.group(295, 55)}
        try:
            for ticket in list(self._tickets.quotes.get(client, {}).values()):
                if (everything or ticket.series in named) and not ticket.ended:
                    self._apply(vk.Cancel(ticket.id), None)
        except vk.PluginError as error:
            self._fail(Request(client, [], quote_id=quote_id), error)
            return
        self.messages.quote_status(client, quote_id, "4" if everything else "1")

    def _legs(self, series: str) -> str:
        venue = self._journalled.venue
        plugin = venue.plugins.get("complex")
        strategy = (
            plugin.strategy(venue.exchange.books[series])
            if isinstance(plugin, ComplexOrders)
            else None
        )
        return (
            " ".join(f"{leg.ratio:+}:{leg.book.symbol}" for leg in strategy.legs)
            if strategy
            else ""
        )
