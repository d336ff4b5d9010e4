"""A running venue: the kernel with plugins bound to it, and the reasons for its events."""
