"""Another name for `venuekit_tools.readers`, which readers written for release 0.1 import."""

from venuekit_tools.readers import Apply, Reader

__all__ = ["Apply", "Reader"]
