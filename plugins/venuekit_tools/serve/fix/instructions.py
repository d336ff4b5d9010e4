"""Cboe's tags, as the words of a script. docs/fix.md has the same table."""

from collections.abc import Iterator

import venuekit as vk
from venuekit_tools.serve.fix.fields import Body
from venuekit_tools.serve.fix.session.ports import Reject
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import ExecInst, Reason, TimeInForce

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
}
_TIME_IN_FORCE = {
    TimeInForce.DAY: "",
    TimeInForce.GOOD_TILL_CANCEL: "tif=gtc",
    TimeInForce.AT_THE_OPENING: "tif=opg",
    TimeInForce.IMMEDIATE_OR_CANCEL: "tif=ioc",
    TimeInForce.FILL_OR_KILL: "tif=fok",
    TimeInForce.GOOD_TILL_DATE: "tif=gtd",
}
_PREVENTION = {"N": "newest", "O": "oldest", "B": "both", "S": "smallest", "D": "decrement"}
_ROUTING = {
    "B": "book-only",
    "P": "post-only",
    "R": "",
    "S": "reroute=super-aggressive",
    "X": "reroute=aggressive",
}
_REPRICING = {"P": "", "m": "adjust=multiple", "R": "cancel-back"}


def capacity(body: Body) -> str | None:
    return None if body.get(Tag.CAPACITY) is None else body.choice(Tag.CAPACITY, _CAPACITIES)


def words(body: Body, zero: int, *, multileg: bool = False) -> str:
    """The instructions on an order. `zero` is when the venue's clock began, in epoch time."""
    if (body.get(Tag.STOP_PX) or "0").strip("0."):
        problem = f"StopPx is not read; a plugin's instruction goes in {Tag.INSTRUCTIONS}"
        raise Reject(Tag.STOP_PX, Reason.WRONG_VALUE, problem)
    extra = body.get(Tag.INSTRUCTIONS) or ""
    if "#" in extra or not extra.isprintable():
        problem = "Instructions are words on one line, with no comment"
        raise Reject(Tag.INSTRUCTIONS, Reason.WRONG_VALUE, problem)
    tagged, repeated = dict.fromkeys(_from_tags(body, zero, multileg)), {"", *extra.split()}
    return " ".join([*(word for word in tagged if word not in repeated), extra]).strip()


def _from_tags(body: Body, zero: int, multileg: bool) -> Iterator[str]:
    for letter in (body.get(Tag.EXEC_INST) or "").replace(" ", ""):
        yield body.choice(Tag.EXEC_INST, _EXEC_INST, letter)
    time_in_force = body.get(Tag.TIME_IN_FORCE) or TimeInForce.DAY
    yield body.choice(Tag.TIME_IN_FORCE, _TIME_IN_FORCE, time_in_force)
    if time_in_force == TimeInForce.GOOD_TILL_DATE and body.get(Tag.EXPIRE_TIME) is not None:
        until = f"{max(0, body.epoch_time(Tag.EXPIRE_TIME) - zero)}ns"
        body.read(Tag.EXPIRE_TIME, lambda _: vk.duration(until))  # it may be beyond the clock
        yield f"until={until}"
    for tag, word in (Tag.MIN_QTY, "min-qty"), (Tag.MAX_FLOOR, "show"):
        if body.get(tag) is not None and (qty := body.qty(tag)):
            yield f"{word}={qty}"
    if prevention := body.get(Tag.PREVENT_MATCH):
        yield f"mtp={body.choice(Tag.PREVENT_MATCH, _PREVENTION, prevention[0])}"
    if routing := body.get(Tag.ROUTING_INST):
        yield body.choice(Tag.ROUTING_INST, _ROUTING, routing[0])
        if routing[1:].strip():
            exposure = {"S": "coa", "N": "no-coa"} if multileg else {"S": "sum", "N": ""}
            yield body.choice(Tag.ROUTING_INST, exposure, routing[1:])
    yield body.choice(Tag.DISPLAY_INDICATOR, _REPRICING, body.get(Tag.DISPLAY_INDICATOR) or "P")
