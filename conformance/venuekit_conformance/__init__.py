"""Conformance: the suites, and the tools that run them."""

from venuekit_conformance.checker import Checker, InvariantError
from venuekit_conformance.engines.adapter import Adapter, EngineOrder

__all__ = ["Adapter", "Checker", "EngineOrder", "InvariantError"]
