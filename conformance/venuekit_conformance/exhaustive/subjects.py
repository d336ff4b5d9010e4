"""What an exhaustive search tries its scripts on: a venue, two venues, or an engine."""

from collections.abc import Sequence
from typing import Protocol

import venuekit as vk
from venuekit.assembly.spec import VenueSpec
from venuekit_conformance.checker import Checker, InvariantError
from venuekit_conformance.engines.judge import Judge
from venuekit_conformance.engines.trial import Trial
from venuekit_conformance.exhaustive.rewind import CannotRewindError, Mark
from venuekit_conformance.exploring.differences import differ


class Subject(Protocol):
    """Something freshly started, to which a script is given one command at a time."""

    @property
    def venues(self) -> Sequence[vk.Venue]: ...

    def fails(self, command: vk.Command, *, is_last: bool) -> bool | None:
        """Does the command show what is sought? None if it may not be tried here."""

    def mark(self) -> Mark | None:
        """A way back to where it now is, if there is one."""


class OneVenue:
    """Sought: a broken invariant, an unfair trade, or a plugin's failure."""

    def __init__(self, spec: VenueSpec) -> None:
        self.venues = (vk.Venue(spec),)
        self._checker = Checker(self.venues[0])
        self._checker._check_trades()

    def fails(self, command: vk.Command, *, is_last: bool) -> bool:
        try:
            self._checker.apply(command)
        except (InvariantError, vk.PluginError):
            return True
        return False

    def mark(self) -> Mark | None:
        return _mark([self._checker], self.venues)


class TwoVenues:
    """Sought: different trades, or different resting orders."""

    def __init__(self, one: VenueSpec, other: VenueSpec) -> None:
        self.venues = vk.Venue(one), vk.Venue(other)

    def fails(self, command: vk.Command, *, is_last: bool) -> bool:
        return differ(self.venues, command)

    def mark(self) -> Mark | None:
        return _mark(self.venues, self.venues)


class EngineBesideVenue:
    """Sought: any difference between them. An engine can only be started afresh."""

    def __init__(self, spec: VenueSpec, judge: Judge) -> None:
        self._trial = Trial(spec, judge)
        self.venues = (self._trial.venue,)

    def fails(self, command: vk.Command, *, is_last: bool) -> bool | None:
        trial, before = self._trial, len(self._trial.steps)
        if trial.follow([command]):
            return True
        if len(trial.steps) == before:
            return None
        return is_last and trial.finish() is not None

    def mark(self) -> None:
        return None


def _mark(roots: Sequence[object], venues: Sequence[vk.Venue]) -> Mark | None:
    constant: list[object] = []
    for venue in venues:
        constant += venue.rules, venue.plugins, venue._settings, venue._wirings
        constant += venue._start_up_timers, venue.exchange._handlers
    plugins = [plugin for venue in venues for plugin in venue.plugins.values()]
    try:
        return Mark([*roots, *plugins], constant)
    except CannotRewindError:
        return None
