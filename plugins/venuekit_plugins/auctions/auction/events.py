"""The events of every timed auction."""

from attrs import define

import venuekit as vk


@define
class AuctionStarted(vk.Event):
    id: str
    series: str
    side: vk.Side
    qty: int
    price: vk.Price | None
    kind: str


@define
class AuctionEnded(vk.Event):
    id: str
    reason: str
