"""The built-in venue files."""
