"""What every timed auction shares. Build a new one on `Auction` and `Auctioneer`."""

from venuekit_plugins.auctions.auction.base import (
    Auction,
    Auctioneer,
    AuctionEnded,
    Auctions,
    AuctionSettings,
    AuctionStarted,
)

__all__ = ["Auction", "AuctionEnded", "AuctionSettings", "AuctionStarted", "Auctioneer", "Auctions"]
