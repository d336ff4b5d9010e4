"""Running a file of order flow through a venue."""

from venuekit_plugins.flow.reader import Apply, Reader

__all__ = ["Apply", "Reader"]
