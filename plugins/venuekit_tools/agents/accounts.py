"""What a trader has bought and sold."""

from collections import Counter

from attrs import define, field

import venuekit as vk


@define
class Account:
    positions: Counter[str] = field(factory=Counter)
    cash: int = 0
    volume: int = 0

    def trade(self, trade: vk.Traded, side: int, multiplier: int) -> None:
        self.positions[trade.series] += side * trade.qty
        self.cash -= side * trade.qty * trade.price * multiplier
        self.volume += trade.qty
