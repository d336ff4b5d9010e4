"""Saying which rules caused an event."""

from typing import Any

from venuekit.kernel.events import Event, Rejected
from venuekit.plugin.rules import KERNEL_REASONS, Rule, Source
from venuekit.venue.venue import Venue

_USUAL_PRIORITY = ("BOOK-1", "BOOK-2")  # these decide only where no other rule does


def explain(venue: Venue, event: Event) -> list[dict[str, Any]]:
    """For each rule behind the event: its id, plugin, source, citation, text, summary and step."""
    causes = []
    steps = {id: step for id, _, step in (rule.partition(":") for rule in event.rules) if step}
    for id in dict.fromkeys(rule.partition(":")[0] for rule in event.rules):
        cause = {"rule": id, "plugin": "?", "citation": "not declared", "text": "", "summary": ""}
        if id in venue.rules:
            plugin, rule = venue.rules[id]
            source, citation = _authority(venue, rule)
            cause.update(plugin=plugin, source=source.value, citation=citation)
            cause.update(text=rule.text, summary=rule.summary)
        if id in steps:
            cause["step"] = steps[id].replace("-", " ")
        causes.append(cause)
    return causes


def why(venue: Venue, event: Event) -> str:
    """Why the event happened, in words: the deciding rule first. Empty if there is none to give."""
    causes = sorted(explain(venue, event), key=_importance)
    sentence = _meaning(venue, getattr(event, "reason", None))
    if isinstance(event, Rejected) and event.detail:
        sentence = _as_sentence(event.detail[0].upper() + event.detail[1:])
    if not causes:
        return sentence
    deciding, *others = causes
    # A cancel that a rule caused may have the same reason code as an owner's.
    if not sentence or getattr(event, "reason", None) == "requested":
        sentence = deciding["summary"] or "No plugin of this venue declares this rule."
    step = f" ({deciding['step']})" if "step" in deciding else ""
    also = f" See also {', '.join(cause['rule'] for cause in others)}." if others else ""
    return f"{deciding['rule']}{step}: {_as_sentence(sentence)}{also}"


def _authority(venue: Venue, rule: Rule) -> tuple[Source, str]:
    """Another exchange's rule is no authority for this venue."""
    if any(name.lower() in rule.citation.lower() for name in venue._spec.borrows_from):
        return Source.ASSUMED, f"assumed for this venue; borrowed from {rule.citation}"
    return rule.source, rule.authority


def _importance(cause: dict[str, Any]) -> tuple[bool, bool]:
    """An allocation step is the most particular cause, and price and time the least."""
    return "step" not in cause, cause["rule"] in _USUAL_PRIORITY


def _meaning(venue: Venue, reason: object) -> str:
    """What a reason code means, or an empty string."""
    if isinstance(reason, str):
        for reasons in (KERNEL_REASONS, *(plugin.reasons for plugin in venue.plugins.values())):
            if reason in reasons:
                return _as_sentence(reasons[reason])
    return ""


def _as_sentence(text: str) -> str:
    text = " ".join(text.replace("`", "").split())
    return text if not text or text.endswith((".", "!", "?")) else f"{text}."
