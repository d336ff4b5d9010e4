"""Synthetic traders who react to prices, to one another and so to the venue's rules."""

from venuekit_tools.simulation.reacting.population import Reacting

__all__ = ["Reacting"]
