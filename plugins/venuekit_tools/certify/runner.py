"""Playing a scenario's steps, and going on after one has failed."""

import contextlib
import time
from collections.abc import Sequence
from functools import partial

from attrs import evolve

import venuekit as vk
from venuekit_tools.certify.blotter import Blotter
from venuekit_tools.certify.conversation import Conversation, Failed
from venuekit_tools.certify.relay import Relay
from venuekit_tools.certify.results import Result, Verdict
from venuekit_tools.certify.steps import (
    Action,
    Expectation,
    Request,
    SessionAction,
    Step,
    VenueCommand,
    instruction,
)
from venuekit_tools.certify.wording import describe, field_list, same
from venuekit_tools.serve.fix.session.ports import Message
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import ExecTransType, ExecType, MsgType, OrdStatus
from venuekit_tools.serve.server import say
from venuekit_tools.serve.site import Site


class Untried(Exception):
    """The step cannot be tried, for this reason."""


def _is_refusal(report: Message) -> bool:
    rejected = report.get(Tag.EXEC_TYPE) == ExecType.REJECTED
    return rejected or report.type == MsgType.ORDER_CANCEL_REJECT


class Runner:
    def __init__(
        self, site: Site, relay: Relay, blotter: Blotter, timeout: float, *, news: bool
    ) -> None:
        self._site = site
        self._relay = relay
        self._blotter = blotter
        self._timeout = timeout
        self._news = news
        self._talk = Conversation(site, relay)
        self._spoiled: dict[str, int] = {}  # an order, and the step after which it is unusable
        self._cleared: set[str] = set()
        self._gone = ""  # why no more steps can be tried
        self._lost: Message | None = None
        self._expected: list[Message] = []
        self._should_be_on = False
        self._done = 0  # how many of the step's actions

    async def run(self, results: Sequence[Result]) -> None:
        """Fill the results in, one by one, so that a run that is cut short still has them."""
        for index, result in enumerate(results):
            step, started = result.step, time.monotonic()
            later = [action for each in results[index + 1 :] for action in each.step.actions]
            following = next((each for each in later if isinstance(each, Request)), None)
            self._relay.watch, self._done = result.log, 0
            try:
                await self._step(step, following)
                result.verdict, result.reasons = Verdict.PASS, []
            except Untried as why:
                result.reasons = [str(why)]
            except Failed as failure:
                result.verdict, result.reasons = Verdict.FAIL, list(failure.args)
            result.seconds = time.monotonic() - started
            say(f"{result.verdict.upper()} {step.number:>3}  {step.title}")
            for reason in result.reasons:
                say(f"          {reason}")
            if result.verdict is not Verdict.PASS and later and not self._gone:
                await self._carry_on(step)

    async def _step(self, step: Step, following: Request | None) -> None:
        if self._gone:
            raise Untried(self._gone)
        if spoiled := sorted(step.orders & self._spoiled.keys()):
            cause = self._spoiled[spoiled[0]]
            raise Untried(f"it needs order {spoiled[0]}, and step {cause} did not pass")
        say(f"step {step.number:>3}  {step.title}")
        self._talk.allow(self._timeout)
        self._blotter.reports.clear()
        self._expected.clear()
        for action in step.actions:
            if text := instruction(action):
                say(f"          {text}")
            await self._act(step, action)
            self._done += 1
        if self._should_be_on:
            await self._talk.recover_reports()
            await self._talk.test_request()
            self._check_nothing_more(following)
        for report in self._blotter.reports:
            if _is_refusal(report) and report not in self._expected:
                raise Failed(f"the venue refused a request: {describe(report)}")

    def _check_nothing_more(self, following: Request | None) -> None:
        """A scripted client may already have sent what the scenario asks for next."""
        if not self._relay.waiting:
            return
        early, venue = self._relay.waiting[0], self._site.journalled.venue
        if following is not None and early.type == following.msg_type:
            if not self._news:  # nothing has told it to wait, so its own step will judge it
                return
            is_known = following.is_new_order or following.order in {"", *self._blotter.orders}
            if is_known and not self._blotter.faults(following, early, venue):
                return
        raise Failed(f"expected nothing more, but got {describe(early)}")

    async def _act(self, step: Step, action: Action) -> None:
        match action:
            case Request():
                await self._request(step, action)
            case VenueCommand():
                await self._command(action)
            case Expectation():
                await self._expect(action)
            case SessionAction("drop"):
                self._should_be_on = False
                await self._talk.drop()
            case SessionAction("deliver"):
                await self._talk.deliver()
            case SessionAction("test-request"):
                await self._talk.test_request()
            case SessionAction("recover"):
                await self._recover()
            case SessionAction("repeat", order):
                if (fill := self._blotter.orders[order].last_fill) is None:
                    raise Failed(f"order {order} has no fill to repeat")
                self._talk.send(fill.type, [(Tag.POSS_RESEND, "Y"), *fill.fields[1:]])

    async def _recover(self) -> None:
        await self._talk.recover_reports()
        lost, self._lost = self._lost, None
        if lost is not None:
            await self._talk.recover_request(lost)

    async def _request(self, step: Step, request: Request) -> None:
        if request.verb == "flatten" and not self._blotter.positions[request.series.upper()]:
            raise Untried("the client has no position to flatten")
        if request.verb == "logon":
            if self._talk.logged_on:
                raise Untried("the client is still logged on, since an earlier step did not pass")
            self._should_be_on = True
        elif self._news:
            await self._talk.recover_reports()
            headline = (Tag.HEADLINE, f"Step {step.number}: {step.title}")
            lines = [(Tag.TEXT, request.terms), (Tag.TEXT, request.instruction)]
            self._talk.send(MsgType.NEWS, [headline, (Tag.NO_LINES_OF_TEXT, "2"), *lines])
        message = await self._talk.next_request(request.msg_type)
        faults = self._blotter.faults(request, message, self._site.journalled.venue)
        if request.verb == "logon":
            faults += self._talk.logon_faults(message)
        if faults:
            raise Failed(*faults)
        self._blotter.record(request, message)
        self._blotter.clordids.add(message.get(Tag.CL_ORD_ID) or "")
        self._should_be_on = request.verb != "logout"
        if request.mishap == "lost":
            self._lost = message
            self._relay.lose()
        elif not request.mishap:
            await self._talk.deliver()

    async def _command(self, action: VenueCommand) -> None:
        command = action.command
        if action.order and isinstance(command, vk.Cancel | vk.Replace):
            command = evolve(command, id=self._blotter.orders[action.order].order_id)
        await self._talk.flush()
        self._relay.losing, refusals = action.lost, list[str]()
        try:
            self._site.server.do(partial(self._apply, command, refusals))
            await self._talk.flush()
        finally:
            self._relay.losing = False
        if refusals:
            raise Failed(f"the venue refused the scenario's `{action.text}`: {refusals[0]}")

    def _apply(self, command: vk.Command, refusals: list[str]) -> None:
        self._site.gateway.catch_up()
        try:
            events = self._site.gateway.apply(command)
        except (vk.InputError, vk.PluginError) as error:
            refusals.append(str(error))
        else:
            refusals += [vk.to_text(event) for event in events if isinstance(event, vk.Rejected)]

    async def _expect(self, expectation: Expectation) -> None:
        chain = self._blotter.orders[expectation.order].chain

        def reports() -> list[Message]:
            return [each for each in self._blotter.reports if each.get(Tag.CL_ORD_ID) in chain]

        def matches() -> list[Message]:
            return [each for each in reports() if _has(each, expectation)]

        def is_settled() -> bool:
            """An auction or a gate may yet send it."""
            return bool(matches()) or self._site.gateway.seconds_to_next_timer() is None

        what = f"the venue to report {field_list(expectation.tags.items())} on {expectation.order}"
        await self._talk.until(is_settled, what, on_line=False)
        if not matches():
            came = describe(reports()[-1]) if reports() else "nothing"
            raise Failed(f"expected {what}, but it sent {came}")
        self._expected += matches()

    async def _carry_on(self, step: Step) -> None:
        """Take the step's orders off the book, and see whether the client is still there."""
        for name in step.orders:
            self._spoiled.setdefault(name, step.number)
        self._lost = None
        self._finish_venue_side(step)
        if not self._talk.has_logged_on and not self._relay.waiting:
            self._gone = "the client never logged on"
            return
        for _ in range(2):  # passing on a bad request may itself be refused
            self._talk.allow(self._timeout / 2)
            self._relay.faults.clear()
            with contextlib.suppress(Failed):
                await self._settle()
                return
        self._gone = f"the session did not recover from step {step.number}"

    def _finish_venue_side(self, step: Step) -> None:
        """Later steps count on a halt being lifted, and on the venue's own orders being gone."""
        for index, action in enumerate(step.actions):
            if not isinstance(action, VenueCommand) or action.order:
                continue
            command = action.command
            if isinstance(command, vk.NewOrder):
                self._site.server.do(partial(self._apply, vk.Cancel(command.id), []))
            elif index >= self._done:
                self._site.server.do(partial(self._apply, command, []))

    async def _settle(self) -> None:
        if not self._talk.logged_on:
            await self._talk.next_request(MsgType.LOGON)
        while True:
            while self._relay.waiting:
                self._blotter.clordids.add(self._relay.waiting[0].get(Tag.CL_ORD_ID) or "")
                await self._talk.deliver()
            await self._talk.recover_reports()
            orders = self._blotter.orders
            wanted = {orders[name].order_id for name in orders.keys() - self._spoiled.keys()}
            for order_id in sorted(self._blotter.order_ids - wanted - self._cleared):
                self._cleared.add(order_id)
                self._site.server.do(partial(self._apply, vk.Cancel(order_id), []))
            await self._talk.test_request()
            if not self._relay.waiting:
                self._should_be_on = True
                return


def _has(report: Message, expectation: Expectation) -> bool:
    """A scenario is written in the terms of FIX 4.4, and serves for 4.2 too."""
    said = dict(report.fields)
    if said.get(Tag.EXEC_TRANS_TYPE) == ExecTransType.STATUS:
        said[Tag.EXEC_TYPE] = ExecType.ORDER_STATUS
    elif said.get(Tag.EXEC_TYPE) in (ExecType.PARTIAL_FILL, ExecType.FILL):
        said[Tag.EXEC_TYPE] = ExecType.TRADE
    if said.get(Tag.ORD_STATUS) == OrdStatus.REPLACED:
        said[Tag.ORD_STATUS] = OrdStatus.NEW
    return all(same(tag, value, said.get(tag)) for tag, value in expectation.tags.items())
