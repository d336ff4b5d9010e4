"""Order types and instructions."""
