"""Driving venues with seeded random commands, to find faults and differences."""
