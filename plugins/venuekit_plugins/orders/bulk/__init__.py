"""Bulk messages, from SR-CboeEDGX-2019-034: many bids and offers in one command."""

from venuekit_plugins.orders.bulk.message import Bulk, Quote

__all__ = ["Bulk", "Quote"]
