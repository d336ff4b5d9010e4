"""Self-contained HTML pages: stepping through a script, and charts of a long run."""
