"""Databento's order-by-order (mbo) recordings."""

from venuekit_tools.readers.databento.reader import Databento

__all__ = ["Databento"]
