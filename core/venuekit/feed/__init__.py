"""The public feed: what anyone may see of a venue. It names no order and no firm."""

from venuekit.feed.depth import Depth
from venuekit.feed.messages import (
    Add,
    Auction,
    Delete,
    Message,
    Reduce,
    Status,
    Trade,
    from_json,
    to_json,
)

__all__ = [
    "Add",
    "Auction",
    "Delete",
    "Depth",
    "Message",
    "Reduce",
    "Status",
    "Trade",
    "from_json",
    "to_json",
]
