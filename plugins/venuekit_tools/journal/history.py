"""Bringing a saved state up to date from entries that today's rules would not give again.

Orders, states and last trades come from the stored events. Everything else, such as listings and
away quotes, comes from running the commands that are not about orders on a venue that has none.
"""

import json
from bisect import insort
from collections.abc import Callable, Iterator
from itertools import takewhile
from typing import Any

from attrs import evolve

import venuekit as vk
from venuekit_tools.journal.ledger import Contradiction, Ledger
from venuekit_tools.journal.records import Entry
from venuekit_tools.journal.terms import Terms, implied_by

_OF_ORDERS = (
    "accepted",
    "rested",
    "repriced",
    "refilled",
    "replaced",
    "reduced",
    "cancelled",
    "traded",
)


def restored(
    make_venue: Callable[[], vk.Venue], state: dict[str, Any], say: Callable[[str], None]
) -> tuple[vk.Venue, list[vk.Event]]:
    """A venue with this state, under today's rules. What a plugin cannot read is dropped."""
    while True:
        venue = make_venue()
        try:
            return venue, venue.restore(state, rules_changed=True)
        except vk.PluginError as error:
            if error.hook != "restore_state" or error.plugin not in state["plugins"]:
                raise
            say(f"{error.plugin} starts afresh, since it cannot read its state: {error.problem}")
            del state["plugins"][error.plugin]


class History:
    """With `suspicious`, it raises `Contradiction` for whatever no release could have stored."""

    def __init__(
        self,
        make_venue: Callable[[], vk.Venue],
        state: dict[str, Any],
        say: Callable[[str], None],
        *,
        suspicious: bool,
    ) -> None:
        self._venue, _ = restored(make_venue, {**state, "orders": []}, say)
        for name, plugin in self._venue.plugins.items():
            if _cannot_catch_up(plugin):
                say(f"{name} has no recall hook, so its state lacks what the old rules did last")
        self._ledger = Ledger(state["orders"], state["serial"])
        self._suspicious = suspicious
        self._trades: int = state["trades"]
        self._books = {
            b["symbol"]: {"state": b["state"], "last": b["last"]} for b in state["books"]
        }
        self._delayed: dict[str, list[int]] = {}  # when each delayed command is due, by its id

    def follow(self, entry: Entry) -> list[vk.Event]:
        """The entry's events, as far as they can still be read."""
        command = self._command(entry)
        events = list(self._events(entry))
        if self._suspicious and isinstance(command, vk.NewOrder):
            answers = (e.id for e in events if isinstance(e, vk.Accepted | vk.Rejected))
            if command.id not in answers:
                raise Contradiction("the order is neither accepted nor rejected")
        terms = self._terms(entry, command, events)
        if command is not None and not _is_about_orders(command, events):
            self._apply(command)
        self._ledger.next_entry()
        for event in events:
            self._note(event)
            try:
                if isinstance(event, vk.Accepted):
                    self._ledger.accept(event.id, next(terms))
                else:
                    self._ledger.follow(event)
            except Contradiction:
                if self._suspicious:
                    raise
        return events

    def state(self) -> dict[str, Any]:
        state = self._venue.save()
        for book in state["books"]:
            book.update(self._books.get(book["symbol"], {}))
        orders = self._ledger.orders()
        return state | {"orders": orders, "serial": self._ledger.serial, "trades": self._trades}

    def _command(self, entry: Entry) -> vk.Command | None:
        try:
            return self._venue.language.parse(entry.command)
        except Exception as error:  # a plugin's own reader may raise anything
            if self._suspicious:
                raise Contradiction(f"its command cannot be read: {error}") from None
            return None

    def _events(self, entry: Entry) -> Iterator[vk.Event]:
        for line in filter(None, entry.events.split("\n")):
            try:
                event = self._venue.language.parse_event(line, self._venue.exchange.now)
            except (ValueError, TypeError) as error:
                if self._suspicious and line.partition(" ")[0] in _OF_ORDERS:
                    raise Contradiction(f"{line[:80]!r} cannot be read: {error}") from None
                continue
            if isinstance(event, vk.CommandDelayed):
                insort(self._delayed.setdefault(event.id, []), event.until)
            elif isinstance(event, vk.CommandResumed):  # its line does not give its time
                if not self._delayed.get(event.id):
                    continue
                event.time = self._delayed[event.id].pop(0)
            yield event

    def _terms(
        self, entry: Entry, command: vk.Command | None, events: list[vk.Event]
    ) -> Iterator[Terms | None]:
        """Those of each order that the entry accepts, in turn."""
        if entry.terms is not None:
            stored: list[Terms] = json.loads(entry.terms)
            return iter(stored)
        if isinstance(command, vk.NewOrder) and command.series is None:  # a response may name none
            auction = str(command.instructions.get("auction", ""))
            command = evolve(command, series=self._ledger.series_of(auction))
        implied = implied_by(command, self._venue)
        return (implied.get(event.id) for event in events if isinstance(event, vk.Accepted))

    def _apply(self, command: vk.Command) -> None:
        self._venue.apply(command)
        books = self._venue.exchange.books
        for symbol in takewhile(lambda symbol: symbol not in self._books, reversed(books)):
            self._books[symbol] = {"state": books[symbol].state.value, "last": None}

    def _note(self, event: vk.Event) -> None:
        self._venue.recall(event)
        if isinstance(event, vk.StateChanged) and event.series in self._books:
            self._books[event.series]["state"] = event.state.value
        elif isinstance(event, vk.Traded):
            self._trades += 1
            if event.market is None and event.series in self._books:
                self._books[event.series]["last"] = event.price


def _cannot_catch_up(plugin: vk.Plugin[Any]) -> bool:
    """Does it keep a record of orders or trades, which only its hooks could have added to?"""
    listens = hasattr(plugin, "arrive") or hasattr(plugin, "fill")
    catches_up = hasattr(plugin, "recall") or hasattr(plugin, "adopt")
    return listens and hasattr(plugin, "restore_state") and not catches_up


def _is_about_orders(command: vk.Command, events: list[vk.Event]) -> bool:
    """Or was it refused? Either way its events are all that came of it."""
    if isinstance(command, vk.Wait):
        return False
    if isinstance(command, vk.Cancel | vk.Replace) or hasattr(command, "instructions"):
        return True
    return bool(events) and isinstance(events[0], vk.Accepted | vk.Rejected)
