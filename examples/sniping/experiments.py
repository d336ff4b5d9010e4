"""Each statement's runs, set beside the theory that README.md derives."""

from collections.abc import Iterator
from itertools import count

from attrs import evolve, frozen
from measures import Estimate, average, hourly_profit, picked_off, sniper_gains, zero_crossing
from traders import INTERVAL, JUMP, JUMP_RATE, Market

from venuekit_tools.agents import Results

VENUES = "plain", "batch"
INVESTOR_RATE = 6
HALF_SPREADS = 1, 3, 5, 7, 9
JITTER = INTERVAL // 2
RACE_HOURS, PROFIT_HOURS, PRICE_HOURS = 250, 100, 20


@frozen
class Check:
    venue: str
    label: str
    measured: Estimate
    theory: float
    certain: bool = False  # theory leaves nothing to chance, so any miss is suspect

    @property
    def holds(self) -> bool:
        return self.measured.covers(self.theory)


@frozen
class Chart:
    title: str
    note: str
    unit: str
    checks: list[Check]
    is_detail: bool = False


def chance(market: Market) -> float:
    """Theory: the share of jumps on which the stale quote is picked off."""
    if market.venue == "plain":
        return 1 if market.edge else (market.firms - 1) / market.firms
    lead = market.edge or market.jitter * (1 / 2 - 1 / (market.firms + 1))
    return min(1, lead / INTERVAL)


def profits(market: Market) -> tuple[float, float]:
    """Theory: the provider's cents an hour, and one sniper's."""
    lost = JUMP_RATE * chance(market) * (JUMP - market.half_spread)
    return market.investor_rate * market.half_spread - lost, lost / (market.firms - 1)


def break_even(jump_rate: float) -> float:
    """Theory: J·j/(i+j)."""
    return JUMP * jump_rate / (INVESTOR_RATE + jump_rate)


class Study:
    """The runs take their seeds in order, from 1000 times `seed`. No two share one."""

    def __init__(self, seed: int = 0) -> None:
        self._seeds = count(1000 * seed)

    def charts(self) -> Iterator[Chart]:
        yield from self.races()
        yield from self.spreads()
        yield self.edges()
        yield self.prices()

    def races(self) -> Iterator[Chart]:
        for jitter, title, note in (
            (0, "1. A race of N equally fast firms", "Theory: (N-1)/N on plain; never in a batch."),
            (
                JITTER,
                "1b. The same race, with random delays",
                "Each command takes up to w = t/2 longer. Theory: still (N-1)/N on plain; "
                "(w/t)·(1/2 - 1/(N+1)) in a batch.",
            ),
        ):
            checks = [
                self._race(Market(venue, firms, jitter=jitter), f"N = {firms}")
                for firms in (2, 3, 5, 10)
                for venue in VENUES
            ]
            yield Chart(title, f"Jumps on which the quote is picked off. {note}", "%", checks)

    def spreads(self) -> Iterator[Chart]:
        crossings, details = [], []
        for market, theory in (
            (Market("plain", 2), break_even(JUMP_RATE)),
            (Market("plain", 5), break_even(JUMP_RATE)),
            (Market("batch", 5), 0),
            (Market("plain", 2, edge=INTERVAL // 2), break_even(JUMP_RATE)),
            (Market("batch", 2, edge=INTERVAL // 2), break_even(JUMP_RATE / 2)),
        ):
            label = "slow provider" if market.edge else f"N = {market.firms}"
            crossing, checks = self.sweep(market)
            crossings.append(Check(market.venue, label, crossing, theory))
            title = f"Profits behind 2: {market.venue}, {label}"
            details.append(Chart(title, "Profit an hour, per share, at h.", "¢", checks, True))
        note = (
            "Where providing and sniping pay the same, from runs at five half-spreads. Theory: "
            "J·j/(i+j) on plain, whatever N is; zero in a batch. For a provider that is slower "
            "than one sniper by d = t/2, it is where it breaks even: a batch turns j into j·d/t."
        )
        yield Chart("2. The half-spread that competition sets", note, "¢", crossings)
        yield from details

    def sweep(self, market: Market, hours: int = PROFIT_HOURS) -> tuple[Estimate, list[Check]]:
        """The half-spread at which providing stops being worth it, and the profits behind that."""
        advantages, checks = {}, []
        for half_spread in HALF_SPREADS:
            market = evolve(market, half_spread=half_spread, investor_rate=INVESTOR_RATE)
            results = self._run(market, hours)
            provider = hourly_profit(results, "provider", 1, hours)
            sniper = hourly_profit(results, "sniper", market.firms - 1, hours)
            # A slow firm could not snipe instead, so its other choice is to earn nothing.
            forgone = [0.0] * hours if market.edge else sniper
            advantages[half_spread] = [a - b for a, b in zip(provider, forgone, strict=True)]
            roles = {"provider": provider, "sniper": sniper}
            for (role, sample), theory in zip(roles.items(), profits(market), strict=True):
                certain = role == "sniper" and not chance(market)
                label = f"h = {half_spread}¢, {role}"
                checks.append(Check(market.venue, label, average(sample), theory, certain))
        return zero_crossing(advantages), checks

    def edges(self) -> Chart:
        checks = [
            self._race(Market(venue, 2, edge=INTERVAL * percent // 100), f"d/t = {percent}%")
            for percent in (1, 10, 25, 50, 75)
            for venue in VENUES
        ]
        note = (
            "Jumps on which the quote is picked off, by a sniper that is faster by d. "
            "Theory: all of them on plain; d/t in a batch."
        )
        return Chart("3. An edge in speed", note, "%", checks)

    def prices(self) -> Chart:
        checks = []
        for snipers, kept_in_batch in (1, 1 / 2), (2, 0), (4, 0):
            for venue in VENUES:
                market = Market(venue, snipers + 1, 4, edge=INTERVAL, bid_value=True)
                measured = average(sniper_gains(self._run(market, PRICE_HOURS)))
                theory = (JUMP - market.half_spread) * (1 if venue == "plain" else kept_in_batch)
                label = "1 sniper" if snipers == 1 else f"{snipers} snipers"
                checks.append(Check(venue, label, measured, theory, certain=True))
        note = (
            "The winner's gain, when each sniper bids up to the new value and h = 4¢. Theory: "
            "J - h on plain; in a batch, half of that alone, and nothing against a rival."
        )
        return Chart("3b. What a snipe is worth", note, "¢", checks)

    def _race(self, market: Market, label: str) -> Check:
        measured, theory = picked_off(self._run(market, RACE_HOURS)), chance(market)
        return Check(market.venue, label, measured, 100 * theory, certain=theory in (0, 1))

    def _run(self, market: Market, hours: int) -> Results:
        return market.run(hours, next(self._seeds))
