"""A market maker that leans against its position.

venuekit simulate examples/chain.csv --traders reacting --agent examples/agents/market_maker.py
"""

import venuekit as vk
from venuekit_tools.agents import Agent


class MarketMaker(Agent):
    capacity = "market-maker"

    def __init__(self, series: str | None = None, size: int = 10, most: int = 50) -> None:
        self.series, self.size, self.most = series, size, most

    def start(self) -> None:
        self.every("500ms", self.quote)

    def quote(self) -> None:
        """Join the best bid and offer, but not on a side that would add to a large position."""
        for id in list(self.orders):
            self.cancel(id)
        for series in [self.series] if self.series else list(self.listings)[:10]:
            bid, offer = self.best(series)
            if bid and self.positions[series] < self.most:
                self.buy(series, self.size, bid.price)
            if offer and self.positions[series] > -self.most:
                self.sell(series, self.size, offer.price)

    def on_report(self, event: vk.Event) -> None:
        if isinstance(event, vk.Traded) and abs(self.positions[event.series]) >= self.most:
            self.quote()
