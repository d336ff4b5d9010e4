"""Conformance: the suites, and the tools that run them."""

from venuekit_conformance.checker import Checker, InvariantError

__all__ = ["Checker", "InvariantError"]
