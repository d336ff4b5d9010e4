"""A run as one page: each rule's score, then each cause of failure."""

from collections import Counter
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

import venuekit as vk
from venuekit.assembly import installed
from venuekit.plugin.rules import KERNEL_RULES
from venuekit_conformance.laws.statutes import LAWS
from venuekit_conformance.outcome import Status
from venuekit_conformance.reports.summary import Summary


def page(summary: Summary, subject: str, uncited: list[str]) -> str:
    declared = [*KERNEL_RULES, *(rule for p in installed.working_plugins() for rule in p.rules)]
    rules = {rule.id.upper(): rule for rule in declared}
    rows = [_row(id, rules.get(id), counts) for id, counts in summary.rules.items()]
    loader = PackageLoader("venuekit_conformance.reports", "templates")
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined)
    return environment.get_template("scorecard.html").render(
        subject=subject,
        summary=summary,
        uncited=uncited,
        tried=sorted((row for row in rows if row["ran"]), key=lambda row: not row["failed"]),
        untried=[row["id"] for row in rows if not row["ran"]],
    )


def _row(id: str, rule: vk.Rule | None, counts: Counter[Status]) -> dict[str, Any]:
    return {
        "id": id,
        "text": LAWS.get(id, "") if rule is None else rule.summary,
        "source": "" if rule is None else rule.authority,
        "ran": counts.total() - counts[Status.SKIPPED],
        **{status.name.lower(): counts[status] for status in Status},
    }
