"""Measuring a run: spreads, fill rates, and prices over time."""
