"""Putting the reacting traders in a simulation, and measuring how they fare."""

from collections.abc import Callable, Sequence

import venuekit as vk
from venuekit_tools.agents import Agent, Simulation
from venuekit_tools.readers.chain import Listing
from venuekit_tools.simulation.listing import list_commands
from venuekit_tools.simulation.reacting.away_market import AwayMarket
from venuekit_tools.simulation.reacting.customers import Customers
from venuekit_tools.simulation.reacting.fair_value import FairValue
from venuekit_tools.simulation.reacting.fast_trader import FastTrader
from venuekit_tools.simulation.reacting.market_maker import MarketMaker
from venuekit_tools.simulation.reacting.pricing import busiest, priced

_SERIES = 8
_MAKERS = {"MM1": 10, "MM2": 20, "MM3": 30}  # with the size that each quotes
_LATENCY = "250us"
_DOLLAR = vk.price("1")
_LABELS = {
    "customer_cost": "Customers' cost against fair value, $ a contract",
    "customer_gain": "Customers' gain against their own values, $ a contract wanted",
    "customers_traded": "Share of customers who traded",
    "customers_walked_away": "Share of customers who walked away",
    "customer_demand_filled": "Share of contracts wanted that traded",
    "maker_markout": "Market makers' marked-out profit, $ a contract",
    "fast_trader_gain": "Fast traders' gain against fair value, $ a contract",
    "stale_quotes_picked_off": "Stale quotes picked off",
}


class Reacting:
    notice = (
        "The order flow is synthetic: so are the fair value, the traders and their habits. "
        "Only the series and their opening prices are the chain's."
    )

    def __init__(
        self,
        simulation: Simulation,
        chain: Sequence[Listing],
        orders: int | None,
        *,
        fast_traders: int = 2,
        fast_delay: str = "15ms",  # the longest that one takes to hear of a move
        series: int = _SERIES,  # so many of the busiest are traded
        gap: str = "20ms",  # between customers, on average
        prefix: str = "",  # of each agent's name
    ) -> None:
        self._simulation, self._orders = simulation, orders
        traded = busiest(chain, series)
        wholesaler = simulation.add(Agent(), f"{prefix}Wholesaler")
        for name in dict.fromkeys(each.option_class for each in traded):
            for maker in _MAKERS:
                simulation.apply(vk.Appoint(prefix + maker, name))
        commands = {command.symbol: command for command in list_commands(chain)}
        for symbol, command in commands.items():
            if symbol not in wholesaler.listings:
                simulation.apply(command)

        grids = {symbol: each.ticks for symbol, each in wholesaler.listings.items()}
        options = [
            priced(each, chain, grids.get(each.symbol) or commands[each.symbol].ticks)
            for each in traded
        ]
        fair = self._fair = FairValue(options, simulation.seed, simulation.now)
        states = {each.symbol: wholesaler.state(each.symbol) for each in traded}
        shut = {symbol for symbol, state in states.items() if state not in (None, vk.State.OPEN)}
        away = AwayMarket(fair, shut)
        if wholesaler.supports("away"):
            simulation.add(away, f"{prefix}Away")
        self._makers = [
            simulation.add(MarketMaker(fair, shut, size), prefix + name, _LATENCY)
            for name, size in _MAKERS.items()
        ]
        self._fast = [
            simulation.add(
                FastTrader(fair, shut, vk.duration(fast_delay)), f"{prefix}Fast{n + 1}", _LATENCY
            )
            for n in range(fast_traders)
        ]
        volumes = {each.symbol: each.volume for each in traded}
        customers = Customers(
            fair, shut, volumes, orders, away.prices, wholesaler.name, vk.duration(gap)
        )
        self._customers = simulation.add(customers, f"{prefix}Customers", _LATENCY)
        self.labels = dict(_LABELS)
        self.groups = {
            "market makers": [*(each.name for each in self._makers), wholesaler.name],
            "customers": [customers.name],
            "fast traders": [each.name for each in self._fast],
        }

    def run(self, progress: Callable[[float], None]) -> None:
        simulation, customers = self._simulation, self._customers
        with simulation.watching():
            simulation.apply(vk.Wait(0))
            while customers.due is not None:
                simulation.apply(vk.Wait(max(0, customers.due - simulation.now)))
                if self._orders and not customers.arrived % 64:
                    progress(customers.arrived / self._orders)
        progress(1.0)

    def marks(self) -> dict[str, vk.Price]:
        return {s: round(value) for s, value in self._fair.at(self._simulation.now).items()}

    def measures(self) -> dict[str, float | None]:
        customers, makers = self._customers, self._makers
        marked_out = sum(each.marked_out for each in makers) / _DOLLAR
        sniped = sum(each.gain for each in self._fast) / _DOLLAR
        return {
            "customer_cost": _mean(customers.cost / _DOLLAR, customers.filled),
            "customer_gain": _mean(customers.gain / _DOLLAR, customers.wanted),
            "customers_traded": _mean(customers.traded, customers.arrived),
            "customers_walked_away": _mean(customers.walked_away, customers.arrived),
            "customer_demand_filled": _mean(customers.filled, customers.wanted),
            "maker_markout": _mean(marked_out, sum(each.contracts for each in makers)),
            "fast_trader_gain": _mean(sniped, sum(each.contracts for each in self._fast)),
            "stale_quotes_picked_off": sum(each.picked_off for each in self._fast),
        }


def _mean(total: float, count: int) -> float | None:
    return total / count if count else None
