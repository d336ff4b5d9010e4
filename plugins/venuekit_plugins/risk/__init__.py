"""What protects a firm from its own orders: mass cancels, lockouts and risk limits."""
