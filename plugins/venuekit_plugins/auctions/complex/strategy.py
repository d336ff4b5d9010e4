"""A strategy's legs, and its synthetic market (CPX-2)."""

from attrs import field, frozen

import venuekit as vk

_OPEN = vk.State.OPEN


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
    # For each side of the strategy: each leg's ratio, and the side of its book that it takes from.
    _facing: dict[vk.Side, tuple[tuple[int, vk.Ladder], ...]] = field(init=False)

    @_facing.default
    def _ladders(self) -> dict[vk.Side, tuple[tuple[int, vk.Ladder], ...]]:
        return {
            side: tuple((leg.ratio, leg.book.sides[-leg.side(side)]) for leg in self.legs)
            for side in vk.Side
        }

    @property
    def trading(self) -> bool:
        return all(leg.book.state is _OPEN for leg in self.legs)

    def _best_net(self, side: vk.Side) -> vk.Price | None:
        """What the legs' best ranked prices come to, for an order on this side."""
        net = 0
        for ratio, ladder in self._facing[side]:
            if not ladder.best:
                return None
            net += ratio * ladder.best
        return net

    def synthetic(self, side: vk.Side, joining: vk.Order | None = None) -> vk.Price | None:
        """The synthetic bid, or offer; with `joining`, as it will be once that order rests."""
        net = 0
        for ratio, ladder in self._facing[side.opposite]:
            price = ladder.top
            if joining is not None and joining.book.sides[joining.side] is ladder:
                price = ladder.side.best(price, joining.display_price)
            if price is None:
                return None
            net += ratio * price
        return net
