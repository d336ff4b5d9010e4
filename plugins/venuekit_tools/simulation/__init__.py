"""Synthetic options flow on a real chain of quotes."""
