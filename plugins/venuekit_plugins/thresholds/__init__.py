"""What the price protections share: their tables, and the price that they measure from."""
