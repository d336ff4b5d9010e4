"""Starting again from a journal: exactly, or else from what it stored, under today's rules."""

import inspect
from collections.abc import Callable, Sequence
from hashlib import sha256
from itertools import zip_longest
from pathlib import Path
from typing import Any, Protocol

from attrs import define

import venuekit as vk
from venuekit_tools.journal import chain, layout
from venuekit_tools.journal.history import History
from venuekit_tools.journal.ledger import Contradiction
from venuekit_tools.journal.records import Checkpoint, Entry
from venuekit_tools.journal.store import Journal

# The command of the entry that a rebuild makes. It keeps an export a script.
REBUILT = "wait 0s  # rebuilt"


class Clients(Protocol):
    """Whoever keeps track of the clients' orders, and tells them what happens."""

    def follow(self, request: str | None, events: list[vk.Event]) -> None: ...
    def save(self) -> Any: ...
    def restore(self, state: Any) -> None: ...
    def give_up_waiting(self) -> None:
        """The venue has been rebuilt, so nothing that was waiting in it will be answered."""

    def contradiction(self, trades: list[vk.Traded], orders: list[dict[str, Any]]) -> str | None:
        """Where the messages that were sent disagree with these trades and live orders."""


def lines(events: Sequence[vk.Event]) -> str:
    return "\n".join(map(vk.to_text, events))


def fingerprint(venue: vk.Venue) -> str:
    """It changes with the release, and with the source of any of the venue's plugins."""
    digest = sha256(layout.release().encode())
    for plugin in venue.plugins.values():
        try:
            module = Path(inspect.getfile(type(plugin)))
            is_package = module.stem in ("plugin", "__init__")
            for path in sorted(module.parent.glob("*.py")) if is_package else [module]:
                digest.update(path.read_bytes())
        except (TypeError, OSError):  # it has no file
            digest.update(plugin.name.encode())
    return digest.hexdigest()


@define
class Replay:
    """How far the entries could be run again. With a `difference`, the venue has gone past that."""

    venue: vk.Venue
    agreed: int  # the last entry that gave its stored events
    difference: str | None = None


def replay(
    journal: Journal,
    make_venue: Callable[[], vk.Venue],
    checkpoint: Checkpoint | None,
    follow: Callable[[Entry, list[vk.Event]], None] = lambda entry, events: None,
    last: int | None = None,
) -> Replay:
    venue, agreed, pending = make_venue(), 0, None
    if checkpoint is not None:
        agreed = checkpoint.number
        try:
            events = venue.restore(checkpoint.venue, rules_changed=checkpoint.rebuilt)
        except vk.PluginError as error:
            return Replay(venue, agreed, f"its checkpoint cannot be restored: {error}")
        if checkpoint.rebuilt:
            pending = events  # they are the next entry's
        elif events:
            return Replay(
                venue, agreed, f"restoring its checkpoint gives {vk.to_text(events[0])!r}"
            )
    for entry in journal.entries(agreed, last):
        try:
            events = (
                venue.apply(venue.language.parse(entry.command)) if pending is None else pending
            )
            now, pending = lines(events), None
        except Exception as error:
            return Replay(venue, agreed, f"{entry.place} now fails: {error}")
        if now != entry.events:
            pairs = zip_longest(entry.events.split("\n"), now.split("\n"), fillvalue="")
            stored, given = next(pair for pair in pairs if pair[0] != pair[1])
            return Replay(
                venue, agreed, f"{entry.place} stored {stored!r}, and now gives {given!r}"
            )
        follow(entry, events)
        agreed = entry.number
    return Replay(venue, agreed)


class Recovery:
    """One start from a journal. It writes nothing."""

    def __init__(
        self,
        journal: Journal,
        make_venue: Callable[[], vk.Venue],
        clients: Clients,
        say: Callable[[str], None],
    ) -> None:
        self._journal = journal
        self._make_venue = make_venue
        self._clients = clients
        self._say = say
        self._trades: list[vk.Traded] = []
        self.checkpoint = journal.checkpoint()
        if self.checkpoint is not None:
            clients.restore(self.checkpoint.clients)

    def run(self, venue_changed: bool) -> vk.Venue | tuple[dict[str, Any], str]:
        """The venue just as it was; or else the state to rebuild it from, and the reason."""
        make_old = self._stored_venue() if venue_changed else self._make_venue
        if make_old is None:
            start = 0 if self.checkpoint is None else self.checkpoint.number
            return self._from_events(self._first_state(), start, False), "the venue has changed"
        result = replay(self._journal, make_old, self.checkpoint, self._follow)
        if result.difference is not None:
            state = self._state_after(result.agreed, make_old)
            state = self._from_events(state, result.agreed, self._journal.from_format_1)
            return state, f"the rules have changed: {result.difference}"
        if venue_changed:
            return self._saved(result.venue), "the venue has changed"
        upgraded = self._journal.fact("rules") != fingerprint(result.venue)
        if upgraded and self.checkpoint is not None:
            # The checkpoint's orders have the traits that the old rules gave them.
            state = result.venue.save()
            if not state["unsaved"]:
                return state, "the release or a plugin has changed"
        return result.venue

    def _follow(self, entry: Entry, events: list[vk.Event]) -> None:
        if self._journal.from_format_1:
            self._trades += (event for event in events if isinstance(event, vk.Traded))
        try:
            self._clients.follow(entry.request, events)
        except (ValueError, LookupError, TypeError) as error:
            raise chain.damaged(self._journal.path, f"{entry.place}: {error!r}") from None
        if entry.command.startswith(REBUILT):
            self._clients.give_up_waiting()

    def _stored_venue(self) -> Callable[[], vk.Venue] | None:
        """The journal's own venue, if its plugins are still installed."""
        try:
            return next(vk.read_scripts(self._journal.fact("venue").split("\n"))).venue().fresh
        except vk.InputError:
            return None

    def _first_state(self) -> dict[str, Any]:
        return self._make_venue().save() if self.checkpoint is None else self.checkpoint.venue

    def _state_after(self, number: int, make_old: Callable[[], vk.Venue]) -> dict[str, Any]:
        if number == (0 if self.checkpoint is None else self.checkpoint.number):
            return self._first_state()
        return self._saved(replay(self._journal, make_old, self.checkpoint, last=number).venue)

    def _saved(self, venue: vk.Venue) -> dict[str, Any]:
        state = venue.save()
        for lost in state["unsaved"]:
            self._say(f"not carried: {lost}")
        return state

    def _from_events(self, state: dict[str, Any], after: int, suspicious: bool) -> dict[str, Any]:
        path = self._journal.path
        history = History(self._make_venue, state, self._say, suspicious=suspicious)
        for entry in self._journal.entries(after):
            try:
                self._follow(entry, history.follow(entry))
            except Contradiction as error:
                raise chain.damaged(path, f"{entry.place}: {error}") from None
        state = history.state()
        if suspicious and (problem := self._clients.contradiction(self._trades, state["orders"])):
            raise chain.damaged(path, problem)
        return state
