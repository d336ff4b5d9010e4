"""The laws that compare two ways of doing the same thing.

A second venue, the shadow, is given each command in another way that must make no difference. If
the two then part, the commands are run again for one law at a time, to find which was broken.
"""

from collections.abc import Collection, Iterator
from contextlib import suppress
from itertools import zip_longest
from typing import Any

from attrs import define, evolve

import venuekit as vk
from venuekit_conformance.laws.statutes import ISOLATION, REPLACE, WAITS, Excuses, breach

_ALL = (REPLACE, ISOLATION, WAITS)
_ELSEWHERE = "~"  # starts the unrelated series, and the id of each order in it
_EVERY = 4  # one command in so many is repeated there
_COMPARED = (
    vk.Rejected, vk.Rested, vk.Repriced, vk.Refilled, vk.Reduced, vk.Cancelled, vk.Traded,
    vk.StateChanged,
)  # fmt: skip


@define
class _Step:
    """A command, what the venue did with it, and what was known of it beforehand."""

    number: int
    command: vk.Command
    old: vk.NewOrder | None  # the order that it replaces, as it stood
    filled: int
    events: list[vk.Event]

    @property
    def anew(self) -> vk.NewOrder | None:
        """The order that a replace brought, if it lost its place."""
        old = self.old
        if old is None or any(isinstance(event, vk.CommandDelayed) for event in self.events):
            return None
        for event in self.events:
            if isinstance(event, vk.Replaced) and event.id == old.id:
                kept = event.price == old.price and event.qty < old.qty
                return None if kept else evolve(old, qty=event.qty, price=event.price)
        return None

    @property
    def rejected(self) -> bool:
        is_order = hasattr(self.command, "qty") and len(self.events) == 1
        return is_order and isinstance(self.events[0], vk.Rejected)


class Shadow:
    def __init__(self, venue: vk.Venue, broken: list[str]) -> None:
        self._venue = venue
        self._broken = broken
        self._excuses = Excuses(venue)
        self._cited: set[str] = set()
        self._number = 0
        self._start()

    def before(self, command: vk.Command) -> _Step:
        old = (
            self._venue.exchange.orders.get(command.id) if isinstance(command, vk.Replace) else None
        )
        self._number += 1
        if old is None:
            return _Step(self._number, command, None, 0, [])
        terms = old.open, old.limit, old.firm, old.capacity, old.instructions
        order = vk.NewOrder(old.id, old.book.symbol, old.side, *terms)
        return _Step(self._number, command, order, old.filled, [])

    def after(self, step: _Step, events: list[vk.Event]) -> None:
        if self._shadow is None:
            return
        step.events = events
        self._steps.append(step)
        for event in events:
            self._cited.update(event.rules)
        if _parting(step, _play(self._shadow, step, _ALL), _ALL) is None:
            return
        for law in _ALL:
            self._try_alone(law)
        self._start()

    def _start(self) -> None:
        """Start from where the venue is. One that cannot be forked is left without a shadow."""
        self._steps: list[_Step] = []
        self._origin = self._shadow = None
        if self._number:
            with suppress(vk.PluginError):
                self._origin = self._venue.fork()
                self._shadow = self._origin.fork()
        else:
            self._shadow = self._venue.fresh()

    def _try_alone(self, law: str) -> None:
        shadow = self._venue.fresh() if self._origin is None else self._origin.fork()
        for step in self._steps:
            theirs = _play(shadow, step, [law])
            if (parting := _parting(step, theirs, [law])) is None:
                continue
            cited = [rule for event in (*step.events, *theirs) for rule in event.rules]
            if not (self._excuses.allow(law, cited) or self._excuses.listed[law] & self._cited):
                self._broken.append(breach(law, f"{parting} {_OTHERWISE[law]}"))
            return


_OTHERWISE = {
    REPLACE: "with each such replace as a cancel and a new order",
    ISOLATION: "with orders in another class, and without the rejected ones",
    WAITS: "with each wait in two halves",
}


def _play(shadow: vk.Venue, step: _Step, laws: Collection[str]) -> list[vk.Event]:
    if ISOLATION in laws:
        for command in _unrelated(shadow, step):
            shadow.apply(command)
    return [
        event for command in _another_way(shadow, step, laws) for event in shadow.apply(command)
    ]


def _another_way(shadow: vk.Venue, step: _Step, laws: Collection[str]) -> list[vk.Command]:
    command = step.command
    if ISOLATION in laws and step.rejected:
        return []
    if WAITS in laws and isinstance(command, vk.Wait) and command.duration > 1:
        return [vk.Wait(half := command.duration // 2), vk.Wait(command.duration - half)]
    if REPLACE in laws and (order := step.anew) is not None:
        return [vk.Cancel(order.id), order]
    if isinstance(command, vk.Replace) and command.id in shadow.exchange.orders and command.qty > 0:
        # The total counts fills, and an order that was entered again has forgotten its own.
        forgotten = step.filled - shadow.exchange.orders[command.id].filled
        return [
            evolve(command, qty=command.qty - forgotten)
            if command.qty > forgotten
            else vk.Cancel(command.id)
        ]
    return [command]


def _unrelated(shadow: vk.Venue, step: _Step) -> Iterator[vk.Command]:
    """A copy of the command, for a series of another class."""
    command: Any = step.command
    if step.number % _EVERY or not shadow.exchange.books:
        return
    if not hasattr(command, "qty") and any(isinstance(e, vk.Rejected) for e in step.events):
        return  # it may also set something for the whole venue, which it did not do here
    if shadow.exchange.find(_ELSEWHERE) is None:
        yield vk.ListSeries(_ELSEWHERE)
    if isinstance(command, vk.NewOrder):
        firm = command.firm or _ELSEWHERE + command.id
        yield evolve(command, id=_ELSEWHERE + command.id, series=_ELSEWHERE, firm=firm)
    elif hasattr(command, "series") and not hasattr(command, "id"):
        yield evolve(command, series=_ELSEWHERE)


def _parting(step: _Step, theirs: list[vk.Event], laws: Collection[str]) -> str | None:
    """The first difference, in words."""
    if ISOLATION in laws and step.rejected:
        return None
    kinds = vk.Traded if REPLACE in laws and step.anew else _COMPARED
    ours, others = (
        [event for event in events if isinstance(event, kinds) and not _is_elsewhere(event)]
        for events in (step.events, theirs)
    )
    if ours == others:
        return None
    pair = next(pair for pair in zip_longest(ours, others) if pair[0] != pair[1])
    texts = ["nothing" if event is None else repr(vk.to_text(event)) for event in pair]
    if texts[0] == texts[1]:
        texts = [f"{text} at {event.time}ns" for text, event in zip(texts, pair, strict=True)]
    return f"the venue gives {texts[0]}, but {texts[1]}"


def _is_elsewhere(event: vk.Event) -> bool:
    name: str = getattr(event, "series", None) or getattr(event, "id", "")
    return name.startswith(_ELSEWHERE)
