"""What a long run shows and writes: progress, tables, and files."""
