"""What the laws say, and which of a venue's rules may break them."""

from collections.abc import Iterable, Mapping

import venuekit as vk
from venuekit.text.errors import unknown

PRIORITY, REPLACE, PASSING, ISOLATION, WAITS = (f"LAW-{number}" for number in range(1, 6))

LAWS = {
    PRIORITY: "No order trades while one with priority over it, which could have, is passed over",
    REPLACE: "A replace that loses its place trades as a cancel and a new order would",
    PASSING: "A trade passes a resting order, or an away quote, only by a cited rule",
    ISOLATION: "Neither a command in an unrelated class nor a rejected order changes anything",
    WAITS: "Two waits do what one wait of their sum does",
}
_FOLLOW_FROM = {PRIORITY: "BOOK-1", PASSING: "BOOK-1", REPLACE: "BOOK-3"}


def breach(law: str, detail: str) -> str:
    return f"{LAWS[law]} ({law}): {detail}"


class Excuses:
    """A plugin lists the rules that may break each law. If it has no list, any of its rules may."""

    def __init__(self, venue: vk.Venue) -> None:
        self.listed: dict[str, set[str]] = {law: set() for law in LAWS}
        self._unlisted: set[str] = set()
        self._overridden: set[str] = set()
        for plugin in venue.plugins.values():
            self._overridden.update(
                law for law, rule in _FOLLOW_FROM.items() if rule in plugin.overrides
            )
            if not isinstance(plugin.excuses, Mapping):
                self._unlisted.update(rule.id for rule in plugin.rules)
                continue
            for law, rules in plugin.excuses.items():
                if law not in LAWS:
                    raise vk.InputError(f"plugin {plugin.name}: {unknown('law', law, LAWS)}")
                self.listed[law].update([rules] if isinstance(rules, str) else rules)

    def allow(self, law: str, cited: Iterable[str]) -> bool:
        """Does one of these rules excuse a breach, or a plugin override the rule behind the law?"""
        return law in self._overridden or any(
            rule in self.listed[law] or rule.partition(":")[0] in self._unlisted for rule in cited
        )
