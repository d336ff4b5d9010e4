"""The market of Budish, Cramton and Shim, as agents. There is no formula in this file.

News is public: it is the bid in a second series, INDEX, which each firm reads from the feed.
"""

import sys
from pathlib import Path

from attrs import frozen

import venuekit as vk
from venuekit_tools.agents import Agent, Results, Simulation

try:
    from venuekit_recipes.batch_auction import BatchAuction
except ModuleNotFoundError:  # a clone in which the recipes have not been installed
    sys.path.append(str(Path(__file__).resolve().parents[1] / "recipes" / "src"))
    from venuekit_recipes.batch_auction import BatchAuction

HOUR = vk.duration("1h")
INTERVAL = vk.duration("100ms")  # t
LATENCY = vk.duration("100us")  # of a fast firm, each way
JUMP = 20  # J, in cents
JUMP_RATE = 2  # j, an hour: so rare that two events hardly ever share a batch
FIRST_VALUE = vk.price("500")


@frozen
class Market:
    venue: str  # "plain" or "batch"
    firms: int  # N: the provider and the snipers
    half_spread: int = 5  # h, in cents
    investor_rate: int = 0  # i, an hour
    edge: int = 0  # d: how much longer the provider takes to hear and answer, in nanoseconds
    jitter: int = 0  # w: each command takes up to this much longer, drawn evenly
    bid_value: bool = False  # a sniper's limit is the new value, instead of the stale price

    def run(self, hours: int, seed: int) -> Results:
        simulation = Simulation(self._venue(), seed)
        simulation.add(News(), "news")
        if self.investor_rate:
            simulation.add(Investors(self.investor_rate), "investors")
        provider = Provider(self.half_spread * vk.CENT)
        simulation.add(provider, "provider", self._latency(LATENCY + self.edge // 2))
        for number in range(1, self.firms):
            simulation.add(Sniper(self.bid_value), f"sniper{number}", self._latency(LATENCY))
        return simulation.run(hours * HOUR)

    def _latency(self, least: int) -> tuple[int | str, int]:
        return f"{least}ns..{least + self.jitter}ns" if self.jitter else least, least

    def _venue(self) -> vk.Venue:
        if self.venue == "plain":
            venue = vk.Venue.load("plain")
        else:
            settings = {
                "batch-auction": {"interval": f"{INTERVAL}ns"},
                "classes": {"INDEX": {"batch-auction": {"enabled": False}}},  # news is at once
            }
            venue = vk.Venue.load("plain", [BatchAuction], settings)
        venue.run("series XYZ\nseries INDEX")
        return venue


class Arrivals(Agent):
    """Acts at random times, at a steady rate: a Poisson process."""

    def __init__(self, rate: int = JUMP_RATE) -> None:
        self.rate = rate

    def start(self) -> None:
        self.after(round(self.random.expovariate(self.rate) * HOUR), self.arrive)

    def arrive(self) -> None:
        self.act()
        Arrivals.start(self)

    def act(self) -> None:
        raise NotImplementedError


class News(Arrivals):
    def start(self) -> None:
        self.value = FIRST_VALUE
        self.bid = self.buy("INDEX", 1, self.value)
        super().start()

    def act(self) -> None:
        self.value += self.random.choice((-JUMP, JUMP)) * vk.CENT
        self.replace(self.bid, 1, self.value)


class Investors(Arrivals):
    def act(self) -> None:
        self.random.choice((self.buy, self.sell))("XYZ", 1, None, tif="ioc")


class Firm(Agent):
    def on_feed(self, message: vk.feed.Message) -> None:
        if isinstance(message, vk.feed.Add) and message.series == "INDEX":
            self.on_news(message.price)

    def on_news(self, value: vk.Price) -> None:
        raise NotImplementedError


class Provider(Firm):
    """Keeps one contract on each side of the value."""

    def __init__(self, half_spread: vk.Price) -> None:
        self.half_spread = half_spread
        self.value = FIRST_VALUE
        self.quotes: dict[vk.Side, str] = {}

    def on_news(self, value: vk.Price) -> None:
        stale = vk.Side.SELL if value > self.value else vk.Side.BUY
        self.value = value
        for side in stale, stale.opposite:  # the cancel that is in a race goes first
            if side in self.quotes:
                self.cancel(self.quotes[side])
        for side in vk.Side:
            self.quote(side)

    def on_report(self, event: vk.Event) -> None:
        if isinstance(event, vk.Traded):
            for side, id in (vk.Side.BUY, event.buy), (vk.Side.SELL, event.sell):
                if id == self.quotes[side]:
                    self.quote(side)

    def quote(self, side: vk.Side) -> None:
        if side is vk.Side.BUY:
            self.quotes[side] = self.buy("XYZ", 1, self.value - self.half_spread)
        else:
            self.quotes[side] = self.sell("XYZ", 1, self.value + self.half_spread)


class Sniper(Firm):
    """Tries to take any quote that the news has left on the wrong side of the value."""

    def __init__(self, bid_value: bool) -> None:
        self.bid_value = bid_value

    def on_news(self, value: vk.Price) -> None:
        bid, offer = self.best("XYZ")
        if offer and offer.price < value:
            self.buy("XYZ", 1, value if self.bid_value else offer.price, tif="ioc")
        elif bid and bid.price > value:
            self.sell("XYZ", 1, value if self.bid_value else bid.price, tif="ioc")
