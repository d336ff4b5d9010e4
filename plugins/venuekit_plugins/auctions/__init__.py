"""The opening, the timed auctions, and complex orders."""
