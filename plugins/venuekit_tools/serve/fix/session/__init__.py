"""The FIX 4.4 and 4.2 session layer: an acceptor that sends nothing before it is stored."""

from .acceptor import Acceptor
from .limits import Limits
from .ports import (
    Application,
    Calendar,
    Fields,
    Message,
    Numbers,
    Reject,
    Store,
    StoreError,
    Unsupported,
    Witness,
)

__all__ = [
    "Acceptor",
    "Application",
    "Calendar",
    "Fields",
    "Limits",
    "Message",
    "Numbers",
    "Reject",
    "Store",
    "StoreError",
    "Unsupported",
    "Witness",
]
