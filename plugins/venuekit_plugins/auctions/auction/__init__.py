"""What every timed auction shares. Build a new one on `Auction` and `Auctioneer`."""

from venuekit_plugins.auctions.auction.auction import Auction
from venuekit_plugins.auctions.auction.auctioneer import Auctioneer, AuctionSettings
from venuekit_plugins.auctions.auction.events import AuctionEnded, AuctionStarted
from venuekit_plugins.auctions.auction.plugin import Auctions

__all__ = ["Auction", "AuctionEnded", "AuctionSettings", "AuctionStarted", "Auctioneer", "Auctions"]
