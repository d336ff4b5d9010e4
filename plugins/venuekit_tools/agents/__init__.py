"""Traders that react to a venue: write an `Agent`, and run it in a `Simulation`."""

from venuekit_tools.agents.agent import Agent, Alarm, WorkingOrder
from venuekit_tools.agents.failures import AgentError
from venuekit_tools.agents.results import Results
from venuekit_tools.agents.simulation import Simulation
from venuekit_tools.agents.tape import Series

__all__ = ["Agent", "AgentError", "Alarm", "Results", "Series", "Simulation", "WorkingOrder"]
