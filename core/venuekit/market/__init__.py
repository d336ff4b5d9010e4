"""What every venue has beyond the kernel: its listings, and views of its books."""
