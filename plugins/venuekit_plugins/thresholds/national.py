"""The national best price, of a series or of a strategy."""

import venuekit as vk
from venuekit_plugins.auctions.complex import ComplexOrders
from venuekit_plugins.routing.linkage import Linkage


def national_contra(linkage: Linkage, order: vk.Order) -> vk.Price | None:
    """The NBO for a buy, or the NBB for a sell. A strategy's is made up from its legs'."""
    book, side, venue = order.book, order.side.opposite, linkage.venue
    if not book.is_strategy:
        return linkage.national(book, side)
    lister = venue.plugins.get(ComplexOrders.name)
    if not isinstance(lister, ComplexOrders) or (strategy := lister.strategy(book)) is None:
        return None
    net = 0
    for leg in strategy.legs:
        if (price := linkage.national(leg.book, leg.side(side))) is None:
            return None
        net += leg.ratio * price
    return net
