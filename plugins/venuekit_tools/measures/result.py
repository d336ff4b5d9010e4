"""What one run measured, as plain data that can pass between processes."""

from collections.abc import Iterable, Mapping
from typing import Any

from attrs import define, field

from venuekit_tools.measures.meter import Meter


@define
class Result:
    file: str
    venue: str
    summary: dict[str, Any] = field(factory=dict)
    charts: dict[str, list[tuple[Any, ...]]] = field(factory=dict)
    words: dict[str, str] = field(factory=dict)  # each rule's summary
    error: str | None = None
    bad_input: bool = False
    warnings: list[str] = field(factory=list)
    reasons: dict[str, str] = field(factory=dict)  # what each code of a rejection means
    # A record for each agent or group of them: `agent`, `volume`, `position`, `cash`, `profit`.
    agents: list[dict[str, Any]] = field(factory=list)
    labels: dict[str, str] = field(factory=dict)  # for measures that are not the meter's

    @classmethod
    def measured(
        cls,
        file: str,
        venue: str,
        meter: Meter,
        counts: Mapping[str, int],
        warnings: Iterable[str] = (),
    ) -> "Result":
        words = {id: rule.summary for id, (_, rule) in meter.venue.rules.items()}
        return cls(
            file,
            venue,
            {**counts, **meter.summary()},
            meter.charts(),
            words,
            warnings=list(warnings),
            reasons=meter.reasons,
        )

    def record(self) -> dict[str, Any]:
        outcome = self.summary if self.error is None else {"error": self.error}
        return {
            "file": self.file,
            "venue": self.venue,
            **outcome,
            **({"agents": self.agents} if self.agents else {}),
            "reasons": self.reasons,
            "warnings": self.warnings,
        }
