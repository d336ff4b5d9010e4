"""Running one case, and saying how it went."""

import os
import traceback

from attrs import evolve

import venuekit as vk
from venuekit.assembly import installed
from venuekit.assembly.directives import requested_spec, spec_for_case
from venuekit.assembly.loading import load_spec
from venuekit.assembly.spec import VenueSpec
from venuekit.script.cases import Case, Header, Step
from venuekit.text.errors import unknown
from venuekit_conformance import causes, expectation
from venuekit_conformance.checker import Checker, InvariantError
from venuekit_conformance.guests import Guests
from venuekit_conformance.laws.statutes import LAWS
from venuekit_conformance.outcome import Outcome, Status, failure, skipped


def checked_spec(venue: str) -> VenueSpec:
    """A venue's spec, once it has been seen to assemble."""
    vk.Venue(spec := load_spec(venue))
    return spec


def run_case(case: Case, venue: VenueSpec | None = None, *, shipped: bool = False) -> Outcome:
    """Run a case on the venue that it asks for, or else on `venue` if it applies there.

    A `shipped` case, one from a plugin's suite, was written for the default settings. So it does
    not apply to a venue whose own settings are all that makes it fail, nor where it fails
    beside a plugin that overrides one of its rules.
    """
    header = case.header
    if not case.steps:
        return failure(case, None, "the case has no commands", ["the case has no commands"])
    if venue is not None and (outcome := inapplicable(case, venue)):
        return outcome
    outcome = _run(case, spec_for_case(header, venue))
    if not shipped or venue is None or outcome.status is not Status.FAILED:
        return outcome
    for plugin in venue.plugins:
        overridden = set(header.rules).intersection(plugin.overrides)
        if overridden and not outcome.broken and plugin.name not in requested_spec(header).names:
            return skipped(case, f"{plugin.name} overrides", [min(overridden)])
    if venue.settings:
        unset = spec_for_case(header, evolve(venue, settings=()))
        if _run(case, unset).status is Status.PASSED:
            return skipped(case, "it needs settings that the venue has changed")
    return outcome


def inapplicable(case: Case, venue: VenueSpec) -> Outcome | None:
    """The case as skipped, if its header shows that it does not apply to this venue."""
    header = case.header
    asked = requested_spec(header)
    present = {plugin.name: plugin for plugin in venue.plugins}
    # A case for one of our newer plugins says nothing of someone else's that has its name.
    newer = installed.NEWER_NAMES[installed.PLUGINS]
    missing = [
        plugin.name
        for plugin in asked.plugins
        if plugin.name not in present
        or (plugin.name in newer and present[plugin.name] is not plugin)
    ]
    if missing and (header.given("plugins") or header.given("venue")):
        return skipped(case, "it needs", missing)
    if clash := [name for name in map(str.lower, header.names("without")) if name in venue.names]:
        return skipped(case, "it does not hold beside", clash)
    return None


def _run(case: Case, spec: VenueSpec) -> Outcome:
    venue = vk.Venue(spec)
    _check_citations(case.header, venue)
    checker, guests = (
        Checker(venue, laws=bool(LAWS.keys() & case.header.rules)),
        Guests(case, venue),
    )
    for step, command in [(step, step.read(venue.language)) for step in case.steps]:
        events, broken = list[vk.Event](), []
        try:
            for each in command, *guests.settling(command):
                events += checker.apply(each)
        except InvariantError as error:
            events, broken = events + error.events, [str(error)]
        except vk.PluginError as error:
            cause = f"plugin {error.plugin} failed in {error.hook}"
            return evolve(failure(case, step, cause, [str(error), *_raised_at(error)]), broken=True)
        differences = _differences(step, guests.expected_of(events))
        if broken:
            cause = ":".join(broken[0].split(":")[:2])
            return evolve(failure(case, step, cause, differences + broken), broken=True)
        if differences:
            cause = causes.of_difference(step.line.words[step.given], step.expected, differences)
            return failure(case, step, cause, differences)
    return Outcome(case, Status.PASSED)


def _raised_at(error: vk.PluginError) -> list[str]:
    """The last place, outside venuekit's core, that the plugin's exception came through."""
    frames = traceback.extract_tb(getattr(error.__cause__, "__traceback__", None))
    theirs = [frame for frame in frames if not frame.filename.startswith(vk.__path__[0] + os.sep)]
    return [f"at {frame.filename}:{frame.lineno}: {frame.line}" for frame in theirs[-1:]]


def _differences(step: Step, events: list[vk.Event]) -> list[str]:
    if step.given and not step.expected:
        loud = [event for event in events if isinstance(event, vk.Rejected | vk.Traded)]
        if not loud:
            return []
        return [*expectation.diff([], loud), "a given command may not trade or be rejected"]
    if expectation.all_agree(step.expected, events):
        return []
    return list(expectation.diff(step.expected, events))


def _check_citations(header: Header, venue: vk.Venue) -> None:
    for line in header.given("rules"):
        for rule in map(str.upper, line.names):
            if rule not in LAWS and rule not in map(str.upper, venue.rules):
                known = [
                    r.id.upper() for plugin in installed.working_plugins() for r in plugin.rules
                ]
                if rule not in known:
                    raise unknown("rule", rule, [*venue.rules, *known]).at(header.file, line.number)
