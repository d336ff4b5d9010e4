"""Other markets: their quotes, and sending orders to them."""
