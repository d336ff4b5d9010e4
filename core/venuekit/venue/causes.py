"""Saying which rules caused an event."""

from typing import Any

from venuekit.kernel.events import Event
from venuekit.venue.venue import Venue


def explain(venue: Venue, event: Event) -> list[dict[str, Any]]:
    """For each rule behind the event: its id, plugin, source, citation, text and any step."""
    causes = []
    steps = {id: step for id, _, step in (rule.partition(":") for rule in event.rules) if step}
    for id in dict.fromkeys(rule.partition(":")[0] for rule in event.rules):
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
                **({"step": steps[id].replace("-", " ")} if id in steps else {}),
            }
        )
    return causes


def explanation(venue: Venue, event: Event, joint: str = "; ") -> str:
    """The same in words, or an empty string."""
    return joint.join(
        f"{c['plugin']} {c['rule']}{', ' + c['step'] if 'step' in c else ''} ({c['citation']})"
        for c in explain(venue, event)
    )
