"""Complex orders: strategies, their books, legging, and leg prices."""

from venuekit_plugins.auctions.complex.command import DefineStrategy
from venuekit_plugins.auctions.complex.matching import Match
from venuekit_plugins.auctions.complex.plugin import ComplexOrders
from venuekit_plugins.auctions.complex.strategy import Leg, Strategy

__all__ = ["ComplexOrders", "DefineStrategy", "Leg", "Match", "Strategy"]
