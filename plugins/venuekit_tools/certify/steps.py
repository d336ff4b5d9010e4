"""What a scenario is made of."""

from collections.abc import Callable, Mapping, Sequence
from typing import TypeAlias

from attrs import Factory, define, frozen

import venuekit as vk
from venuekit_tools.certify.wording import field_list, type_name
from venuekit_tools.serve.fix.session.values import MsgType

REQUEST_TYPES = {
    "logon": MsgType.LOGON,
    "logout": MsgType.LOGOUT,
    "buy": MsgType.NEW_ORDER_SINGLE,
    "sell": MsgType.NEW_ORDER_SINGLE,
    "flatten": MsgType.NEW_ORDER_SINGLE,
    "cancel": MsgType.ORDER_CANCEL_REQUEST,
    "replace": MsgType.ORDER_CANCEL_REPLACE_REQUEST,
    "leave": MsgType.ORDER_CANCEL_REPLACE_REQUEST,
    "status": MsgType.ORDER_STATUS_REQUEST,
}
_INSTRUCTIONS = {
    "logon": "Log on. If you were logged on before, carry on with your sequence numbers",
    "logout": "Log out",
    "buy": "Buy {qty} {series} at {price}, and call this order {order}",
    "sell": "Sell {qty} {series} at {price}, and call this order {order}",
    "flatten": "Buy or sell your whole position in {series} at {price}, "
    "and call this order {order}",
    "cancel": "Cancel order {order}",
    "replace": "Replace order {order}: {qty} in all, at {price}",
    "leave": "Replace order {order}, so that {qty} are left open, at {price}",
    "status": "Ask for the status of order {order}",
}


@frozen
class Request:
    """The client must send this. `order` is the scenario's name for an order, not its ClOrdID."""

    verb: str
    order: str = ""
    qty: int = 0
    price: str = ""  # or "market"
    series: str = ""
    tags: Mapping[int, str] = Factory(dict)
    mishap: str = ""  # "lost" or "delayed"

    @property
    def msg_type(self) -> str:
        return REQUEST_TYPES[self.verb]

    @property
    def is_new_order(self) -> bool:
        return self.msg_type == MsgType.NEW_ORDER_SINGLE

    @property
    def instruction(self) -> str:
        """For a person."""
        text = _INSTRUCTIONS[self.verb].format(
            order=self.order, qty=self.qty, price=self.price, series=self.series
        )
        tags = f", with {field_list(self.tags.items())}" if self.tags else ""
        return f"{text}: {type_name(self.msg_type)}{tags}."

    @property
    def terms(self) -> str:
        """For a program."""
        named = {"order": self.order, "series": self.series, "qty": self.qty, "price": self.price}
        words = [f"{name}={value}" for name, value in named.items() if value]
        return " ".join([self.verb, *words, *(f"{tag}={v}" for tag, v in self.tags.items())])


@frozen
class VenueCommand:
    command: vk.Command
    text: str
    order: str = ""  # the client's order that it cancels or replaces
    lost: bool = False


@frozen
class Expectation:
    """The venue must have sent this in the step, or the step did not test what it says."""

    order: str
    tags: Mapping[int, str]


@frozen
class SessionAction:
    verb: str  # drop, deliver, recover, repeat or test-request
    order: str = ""


Action: TypeAlias = Request | VenueCommand | Expectation | SessionAction

_SESSION_INSTRUCTIONS = {
    "drop": "The line will drop.",
    "recover": "There is a sequence gap. Ask for what you missed, and resend what you are asked.",
    "repeat": "The last fill of order {order} comes again, with PossResend (97). Count it once.",
    "test-request": "Answer the TestRequest (1) with a Heartbeat (0).",
}


def instruction(action: Action) -> str | None:
    if isinstance(action, Request):
        return action.instruction
    if isinstance(action, SessionAction) and action.verb in _SESSION_INSTRUCTIONS:
        return _SESSION_INSTRUCTIONS[action.verb].format(order=action.order)
    return None


@define
class Step:
    number: int
    title: str
    line: int
    actions: list[Action] = Factory(list)

    @property
    def orders(self) -> set[str]:
        return {action.order for action in self.actions if action.order}

    @property
    def instructions(self) -> list[str]:
        return list(filter(None, map(instruction, self.actions))) or ["Send no order."]


@frozen
class Scenario:
    title: str
    file: str
    make_venue: Callable[[], vk.Venue]
    setup: Sequence[vk.Command]
    steps: Sequence[Step]
