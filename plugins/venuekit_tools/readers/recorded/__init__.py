"""Keeping a venue's book true to a recording of a real market, whatever the file's format."""
