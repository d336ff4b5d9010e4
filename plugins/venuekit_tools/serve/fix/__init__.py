"""Serving a venue over FIX, with a journal."""
