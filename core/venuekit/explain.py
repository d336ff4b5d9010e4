"""Saying which rules caused an event."""

from typing import Any

from venuekit.kernel.events import Event
from venuekit.venue import Venue


def explain(venue: Venue, event: Event) -> list[dict[str, Any]]:
    """For each rule behind the event: its id, plugin, source, citation and text."""
    causes = []
    for id in dict.fromkeys(event.rules):
        if id not in venue.rules:
            causes.append({"rule": id, "plugin": "?", "citation": "not declared", "text": ""})
            continue
        plugin, rule = venue.rules[id]
        causes.append(
            {
                "rule": id,
                "plugin": plugin,
                "source": rule.source.value,
                "citation": rule.authority,
                "text": rule.text,
            }
        )
    return causes


def explanation(venue: Venue, event: Event) -> str:
    """The same in one line, or an empty string."""
    return "; ".join(f"{c['plugin']} {c['rule']} ({c['citation']})" for c in explain(venue, event))
