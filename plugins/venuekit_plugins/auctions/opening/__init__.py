"""The opening: queue orders, cross them at one price, and then process the rest."""

from venuekit_plugins.auctions.opening.plugin import Opening, Queued

__all__ = ["Opening", "Queued"]
