"""What is known of an order that a venue has been restored with."""

from attrs import frozen

from venuekit.kernel.prices import Price

UNKNOWN_PLUGIN = "(unknown)"


@frozen
class Carried:
    """An order that was pieced together from its events has no notes, and no known `priced_by`."""

    held_by: str | None = None  # the plugin that had custody of it
    first_price: Price | None = None  # where it first rested, if that is known from its events
