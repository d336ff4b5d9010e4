"""What a plugin is made of: its base class, rules and invariants, and tools for writing one."""
