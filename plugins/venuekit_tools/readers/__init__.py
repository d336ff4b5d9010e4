"""Reading users' files: order flow, and option chains."""

from venuekit_tools.readers.reader import Apply, Reader

__all__ = ["Apply", "Reader"]
