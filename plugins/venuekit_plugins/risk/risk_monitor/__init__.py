"""Risk limits: a firm that trades too much is taken out of the market."""
