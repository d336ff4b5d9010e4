"""LOBSTER's recordings of Nasdaq: a message file, and perhaps the order book file beside it."""

from venuekit_tools.readers.lobster.reader import Lobster

__all__ = ["Lobster"]
