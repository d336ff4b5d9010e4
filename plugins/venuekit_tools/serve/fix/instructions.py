"""Cboe's tags, as the words of a script. docs/fix.md has the same table."""

from collections.abc import Iterator
from datetime import UTC, datetime
from string import ascii_letters, ascii_uppercase, digits

import venuekit as vk
from venuekit_tools.serve.fix.fields import Body, Refused
from venuekit_tools.serve.fix.session.ports import Reject
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import ExecInst, OrdType, Reason, TimeInForce

_EXEC_INST = {
    ExecInst.ALL_OR_NONE: "aon",
    ExecInst.INTERMARKET_SWEEP: "iso",
    ExecInst.PARTICIPATE_DO_NOT_INITIATE: "post-only",
}
_CAPACITIES = {
    "C": "customer",
    "M": "market-maker",
    "F": "firm",
    "U": "professional",
    "B": "broker-dealer",
    "N": "broker-dealer",  # another exchange's market maker has no standing here
    "J": "firm",  # a joint back office
}
_CUSTOMERS = "customer", "professional"
_HINTS = Tag.ORDER_CAPACITY, Tag.ORDER_RESTRICTIONS, Tag.ACCOUNT_TYPE, Tag.CUST_ORDER_CAPACITY
_CAPACITY_TAGS = frozenset({Tag.CAPACITY, Tag.CUSTOMER_OR_FIRM, *_HINTS})
_TIME_IN_FORCE = {
    TimeInForce.DAY: "",
    TimeInForce.GOOD_TILL_CANCEL: "tif=gtc",
    TimeInForce.AT_THE_OPENING: "tif=opg",
    TimeInForce.IMMEDIATE_OR_CANCEL: "tif=ioc",
    TimeInForce.FILL_OR_KILL: "tif=fok",
    TimeInForce.GOOD_TILL_DATE: "tif=gtd",
}
_PREVENTION = {
    "N": "newest",
    "O": "oldest",
    "B": "both",
    "S": "smallest",
    "D": "decrement",
    "d": "decrement",
}
_ROUTING = {
    "B": "book-only",
    "P": "post-only",
    "R": "",
    "S": "reroute=super-aggressive",
    "X": "reroute=aggressive",
}
_REPRICING = {"V": "", "P": "", "m": "adjust=multiple", "R": "cancel-back"}
_STOPS = OrdType.STOP, OrdType.STOP_LIMIT
_DAY = vk.duration("24h")

EXPIRY = Tag.EXPIRE_TIME, Tag.EXPIRE_DATE
_ECHOED = Tag.ACCOUNT, Tag.TIME_IN_FORCE, Tag.POSITION_EFFECT, Tag.CROSS_ID, *EXPIRY
_ANY_ECHOED = frozenset(_ECHOED)
_INSTRUCTING = frozenset(
    {
        *(Tag.EXEC_INST, Tag.MIN_QTY, Tag.MAX_FLOOR, Tag.PREVENT_MATCH, Tag.ROUTING_INST),
        *(Tag.DISPLAY_INDICATOR, Tag.STOP_PX, Tag.TARGET_PARTY_ID, Tag.INSTRUCTIONS, *EXPIRY),
    }
)
_SHARED = sorted({*_INSTRUCTING, Tag.TIME_IN_FORCE, Tag.ORD_TYPE, Tag.PRICE})
# The instructions that each tag decides. A tag that asks for none of them denies them.
_DECIDES = {
    Tag.TIME_IN_FORCE: ("tif",),
    Tag.MIN_QTY: ("min-qty",),
    Tag.MAX_FLOOR: ("show",),
    Tag.PREVENT_MATCH: ("mtp-group",),
    Tag.DISPLAY_INDICATOR: ("adjust", "cancel-back"),
    Tag.ROUTING_INST: ("book-only", "reroute"),
}


def capacity(body: Body) -> str | None:
    """From Cboe's tag, or else CustomerOrFirm. FIX 4.4's tags cannot tell who is a customer."""
    if not body.has_any(_CAPACITY_TAGS):
        return None
    given = None
    if body.get(Tag.CAPACITY) is not None:
        given = body.choice(Tag.CAPACITY, _CAPACITIES, valid=ascii_uppercase)
    if body.get(Tag.CUSTOMER_OR_FIRM) is not None:
        broad = body.choice(Tag.CUSTOMER_OR_FIRM, {"0": "customer", "1": "firm"}, valid=digits)
        given = given or broad
        if given != "professional" and (given == "customer") != (broad == "customer"):
            raise Refused("bad-instruction", "47 and 204 give different capacities")
    if body.get(Tag.ORDER_CAPACITY) in ("G", "P"):
        if given in _CUSTOMERS:
            raise Refused("bad-instruction", "528 gives another capacity")
        if given is None and body.get(Tag.ORDER_RESTRICTIONS) is None:
            return "firm"
    if given is None and "capacity=" not in (body.get(Tag.INSTRUCTIONS) or ""):
        tag = next(tag for tag in _HINTS if body.get(tag) is not None)
        raise Refused("unsupported", f"{tag}={body.get(tag)} needs a capacity in 47 or 204")
    return given


def echoed(body: Body) -> list[tuple[int, str]]:
    """The fields that an order's reports repeat."""
    if not body.has_any(_ANY_ECHOED):
        return []
    echo = [(tag, body.name(tag)) for tag in _ECHOED if body.get(tag) is not None]
    if (effect := body.get(Tag.POSITION_EFFECT)) is not None:
        if effect == "N":  # Cboe's value for none, which no standard dictionary has
            echo.remove((Tag.POSITION_EFFECT, effect))
        else:
            body.choice(Tag.POSITION_EFFECT, dict.fromkeys("OC"), valid="DFR")
    return echo


def require_alike(body: Body, entries: list[Body]) -> None:
    """The orders of a cross or a mass quote share their instructions, so none may have its own.

    What only the last entry has may be the message's own, written after the group.
    """
    for tag in _SHARED:
        if body.get(tag) is None:
            continue
        values = {value for each, value in body.fields if each == tag}
        given = [entry.get(tag) is not None for entry in entries]
        if len(values) > 1 or (any(given[:-1]) and not all(given)):
            raise Refused("unsupported", f"{tag} differs within the message")


def denied(body: Body) -> list[str]:
    """Instructions that the order does not have, unless `words` gives them."""
    names = [name for tag, each in _DECIDES.items() if body.get(tag) for name in each]
    routing = body.get(Tag.ROUTING_INST) or ""
    if routing[1:].strip():
        names.append("sum")
    if routing[:1] in ("R", "S", "X"):
        names.append("post-only")
    return names


def words(body: Body, zero: int, *, multileg: bool = False, cross: bool = False) -> str:
    """The instructions on an order. `zero` is when the venue's clock began, in epoch time."""
    if not body.has_any(_INSTRUCTING) and body.get(Tag.ORD_TYPE) not in _STOPS:
        return _time_in_force(body)
    extra = body.get(Tag.INSTRUCTIONS) or ""
    if "#" in extra or not extra.isprintable():
        problem = "Instructions are words on one line, with no comment"
        raise Reject(Tag.INSTRUCTIONS, Reason.WRONG_VALUE, problem)
    tagged, repeated = dict.fromkeys(_from_tags(body, zero, multileg, cross)), {"", *extra.split()}
    return " ".join([*(word for word in tagged if word not in repeated), extra]).strip()


def _time_in_force(body: Body) -> str:
    value = body.get(Tag.TIME_IN_FORCE) or TimeInForce.DAY
    return body.choice(Tag.TIME_IN_FORCE, _TIME_IN_FORCE, value, valid="5789ABC")


def _expiry(body: Body, zero: int) -> Iterator[str]:
    time, date = map(body.get, EXPIRY)
    if time is None and date is None:
        return
    if body.get(Tag.TIME_IN_FORCE) != TimeInForce.GOOD_TILL_DATE:
        raise Refused("bad-expiry", "126 and 432 need 59=6")
    if time is None:
        tag = Tag.EXPIRE_DATE
        day = body.read(tag, lambda text: datetime.strptime(text.ljust(8, "?"), "%Y%m%d"))
        moment = int(day.replace(tzinfo=UTC).timestamp()) * 10**9 + _DAY - vk.duration("1ms")
    elif date in (None, time[:8]):
        tag, moment = Tag.EXPIRE_TIME, body.epoch_time(Tag.EXPIRE_TIME)
    else:
        raise Refused("bad-expiry", "126 and 432 give different days")
    until = f"{max(0, moment - zero)}ns"
    body.read(tag, lambda _: vk.duration(until))  # it may be beyond the clock
    yield f"until={until}"


def _prevention(body: Body, value: str) -> Iterator[str]:
    """A modifier, a level and a trading group. A client is one firm, so both levels are alike."""
    yield f"mtp={body.choice(Tag.PREVENT_MATCH, _PREVENTION, value[0], valid='C')}"
    body.choice(
        Tag.PREVENT_MATCH, dict.fromkeys("FM"), value[1:2].strip() or "F", valid=ascii_letters
    )
    if group := value[2:].strip():
        if len(group) > 1 or group not in ascii_letters + digits:
            raise Reject(Tag.PREVENT_MATCH, Reason.WRONG_VALUE, "A group is one letter or digit")
        yield f"mtp-group={group}"


def _from_tags(body: Body, zero: int, multileg: bool, cross: bool) -> Iterator[str]:
    known = {**_EXEC_INST, ExecInst.SWEEP: "sweep"} if cross else _EXEC_INST
    for letter in (body.get(Tag.EXEC_INST) or "").replace(" ", ""):
        yield body.choice(Tag.EXEC_INST, known, letter, valid=ascii_letters + digits)
    yield _time_in_force(body)
    yield from _expiry(body, zero)
    if body.get(Tag.ORD_TYPE) in _STOPS:
        yield f"stop={vk.format_price(body.price(Tag.STOP_PX))}"
    elif body.is_set(Tag.STOP_PX):
        raise Refused("bad-instruction", "StopPx needs 40=3 or 40=4")
    if body.get(Tag.TARGET_PARTY_ID) is not None:
        yield f"directed={vk.kinds.FIRM.write(body.name(Tag.TARGET_PARTY_ID))}"
    for tag, word in (Tag.MIN_QTY, "min-qty"), (Tag.MAX_FLOOR, "show"):
        if body.get(tag) is not None and (qty := body.qty(tag)):
            yield f"{word}={qty}"
    if prevention := body.get(Tag.PREVENT_MATCH):
        yield from _prevention(body, prevention)
    if routing := body.get(Tag.ROUTING_INST):
        yield body.choice(Tag.ROUTING_INST, _ROUTING, routing[0], valid=ascii_letters)
        if routing[1:].strip():
            expose, hide = ("coa", "no-coa") if multileg else ("sum", "")
            exposure = {"S": expose, "L": hide, "N": hide}
            yield body.choice(Tag.ROUTING_INST, exposure, routing[1:].rstrip())
    display = body.get(Tag.DISPLAY_INDICATOR) or "V"
    yield body.choice(Tag.DISPLAY_INDICATOR, _REPRICING, display, valid=ascii_letters)
