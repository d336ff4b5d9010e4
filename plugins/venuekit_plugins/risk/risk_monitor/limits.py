"""The `risk-limit` command, and what a limit counts (RISK-2)."""

import re
from collections import deque
from decimal import Decimal
from typing import Any

from attrs import define, evolve, field

import venuekit as vk
from venuekit import kinds
from venuekit_plugins.risk.firm_controls import CLASS_OPTION

COUNTERS = ("contracts", "trades", "notional", "percent")

# Percentages are counted in tiny whole parts, rounded up so that three thirds make a whole.
_PARTS = vk.WHOLE


@define
class RiskLimit(vk.Command):
    """With no `option_class` it is firm-wide, and with no `window` for the whole day."""

    firm: str
    option_class: str | None = None
    contracts: int | None = None
    trades: int | None = None
    notional: vk.Price | None = None
    percent: int | None = None
    window: vk.Duration | None = None

    @property
    def amounts(self) -> dict[str, int]:
        """The limit for each counter that it names."""
        return {name: value for name in COUNTERS if (value := getattr(self, name)) is not None}

    def refusal(self) -> vk.Refusal | None:
        for name in (*COUNTERS, "window"):
            value = getattr(self, name)
            if value is not None and not (type(value) is int and value > 0):
                return vk.Refusal(f"bad-{name}", "RISK-2")
        return None if self.amounts else vk.Refusal("no-limit", "RISK-2")


def _read_dollars(word: str) -> vk.Price:
    """As a price is read, but a firm's notional value may be far above any price."""
    if not re.fullmatch(r"-?\$?\d{1,15}(\.\d{1,4})?", word, re.ASCII):
        raise vk.InputError("a notional limit is in dollars; write it like notional=25000")
    return int(Decimal(word.replace("$", "")) * vk.price("1"))


_TRADES = evolve(kinds.QUANTITY, draw=lambda dice: dice.random.choice((1, 2, 3, 10)))
_PERCENT = evolve(kinds.QUANTITY, draw=lambda dice: dice.random.choice((50, 100, 300)))
_DOLLARS = kinds.Kind(
    "DOLLARS", _read_dollars, vk.format_price, lambda dice: dice.qty() * vk.price("100")
)

FORM = vk.Form(
    "risk-limit",
    RiskLimit,
    "Limit what a firm may trade: in one class or firm-wide, and in any `window` or the whole day.",
    {"firm": kinds.FIRM},
    (
        CLASS_OPTION,
        vk.Option("contracts", kinds.QUANTITY),
        vk.Option("trades", _TRADES),
        vk.Option("notional", _DOLLARS),
        vk.Option("percent", _PERCENT),
        vk.Option("window", kinds.DURATION),
    ),
    weight=0.6,
    favours=("class",),
)


@define
class Execution:
    """One order's part in a trade. `size` is the order's, or None if this is only a leg of it."""

    book: vk.Book
    qty: int
    price: vk.Price
    size: int | None

    def counts(self, counter: str) -> int:
        """A complex order counts by its legs, except as a percentage."""
        if counter == "percent":
            return -(-100 * _PARTS * self.qty // self.size) if self.size else 0
        if self.book.is_strategy:
            return 0
        notional = self.qty * abs(self.price) * self.book.multiplier
        return {"contracts": self.qty, "trades": 1, "notional": notional}[counter]


@define(eq=False)
class Limit:
    """One counter over one window, with its running total."""

    counter: str
    window: vk.Duration | None
    amount: int
    _total: int = 0
    _recent: deque[list[int]] = field(factory=deque)  # when each part of the total lapses

    def is_reached(self, now: int, planned: int = 0) -> bool:
        while self._recent and self._recent[0][0] <= now:
            self._total -= self._recent.popleft()[1]
        return self._total + planned >= self.amount * (_PARTS if self.counter == "percent" else 1)

    def add(self, now: int, count: int) -> None:
        self._total += count
        if self.window is not None:
            self._recent.append([now + self.window, count])

    def restart(self) -> None:
        self._total = 0
        self._recent.clear()

    def save(self) -> list[Any]:
        return [self.counter, self.window, self.amount, self._total, list(self._recent)]


def restore_limit(saved: list[Any]) -> Limit:
    counter, window, amount, total, recent = saved
    return Limit(counter, window, amount, total, deque(recent))
