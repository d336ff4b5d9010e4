"""Cboe's tags, as the words of a script. docs/fix.md has the same table."""

from collections.abc import Iterator

import venuekit as vk
from venuekit_tools.serve.fix.fields import BAD_VALUE, Body
from venuekit_tools.serve.fix.session.ports import Reject

SCRIPT_TAG = 9800

_EXEC_INST = {"G": "aon", "f": "iso", "6": "post-only"}
_CAPACITIES = {
    "C": "customer",
    "M": "market-maker",
    "F": "firm",
    "U": "professional",
    "B": "broker-dealer",
}
_TIME_IN_FORCE = {
    "0": "",
    "1": "tif=gtc",
    "2": "tif=opg",
    "3": "tif=ioc",
    "4": "tif=fok",
    "6": "tif=gtd",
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
    return None if body.get(47) is None else body.choice(47, _CAPACITIES)


def words(body: Body, zero: int, *, multileg: bool = False) -> str:
    """The instructions on an order. `zero` is when the venue's clock began, in epoch time."""
    if (body.get(99) or "0").strip("0."):
        raise Reject(
            99, BAD_VALUE, f"StopPx is not read; a plugin's instruction goes in {SCRIPT_TAG}"
        )
    extra = body.get(SCRIPT_TAG) or ""
    if "#" in extra or not extra.isprintable():
        raise Reject(SCRIPT_TAG, BAD_VALUE, "Instructions are words on one line, with no comment")
    tagged, repeated = dict.fromkeys(_from_tags(body, zero, multileg)), {"", *extra.split()}
    return " ".join([*(word for word in tagged if word not in repeated), extra]).strip()


def _from_tags(body: Body, zero: int, multileg: bool) -> Iterator[str]:
    for letter in (body.get(18) or "").replace(" ", ""):
        yield body.choice(18, _EXEC_INST, letter)
    yield body.choice(59, _TIME_IN_FORCE, body.get(59) or "0")
    if body.get(59) == "6" and body.get(126) is not None:
        until = f"{max(0, body.epoch_time(126) - zero)}ns"
        body.read(126, lambda _: vk.duration(until))  # it may be beyond the venue's clock
        yield f"until={until}"
    for tag, word in (110, "min-qty"), (111, "show"):
        if body.get(tag) is not None and (qty := body.qty(tag)):
            yield f"{word}={qty}"
    if prevention := body.get(7928):
        yield f"mtp={body.choice(7928, _PREVENTION, prevention[0])}"
    if routing := body.get(9303):
        yield body.choice(9303, _ROUTING, routing[0])
        exposure = {"S": "coa", "N": "no-coa"} if multileg else {"S": "sum", "N": ""}
        yield body.choice(9303, exposure, routing[1:]) if routing[1:].strip() else ""
    yield body.choice(9479, _REPRICING, body.get(9479) or "P")
