"""Linkage: away quotes, the NBBO, order protection, and sending orders to other markets."""

from venuekit_plugins.routing.linkage.markets import (
    Away,
    AwayMarket,
    AwayQuote,
    Report,
    Returned,
    Routed,
    RoutedOrder,
    VenueMarket,
)
from venuekit_plugins.routing.linkage.plugin import Linkage, Linked

__all__ = [
    "Away",
    "AwayMarket",
    "AwayQuote",
    "Linkage",
    "Linked",
    "Report",
    "Returned",
    "Routed",
    "RoutedOrder",
    "VenueMarket",
]
