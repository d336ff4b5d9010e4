"""The journal: a durable record of a venue's commands and events."""
