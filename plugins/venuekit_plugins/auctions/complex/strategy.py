"""A strategy's legs, and its synthetic market (CPX-2)."""

from attrs import frozen

import venuekit as vk


@frozen
class Leg:
    book: vk.Book
    ratio: int  # negative if buying the strategy sells it

    def side(self, side: vk.Side) -> vk.Side:
        """What an order on this side of the strategy does in this leg."""
        return side if self.ratio > 0 else side.opposite


@frozen(eq=False)
class Strategy:
    book: vk.Book
    legs: tuple[Leg, ...]

    @property
    def trading(self) -> bool:
        return all(leg.book.state is vk.State.OPEN for leg in self.legs)

    def synthetic(self, side: vk.Side, joining: vk.Order | None = None) -> vk.Price | None:
        """The synthetic bid, or offer; with `joining`, as it will be once that order rests."""
        net = 0
        for leg in self.legs:
            leg_side = leg.side(side)
            price = leg.book.sides[leg_side].top
            if joining is not None and joining.book is leg.book and joining.side is leg_side:
                price = leg_side.best(price, joining.display_price)
            if price is None:
                return None
            net += leg.ratio * price
        return net
