"""Rules that move an order from its limit, or stop it short."""
