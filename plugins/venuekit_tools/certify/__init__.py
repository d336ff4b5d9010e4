"""`venuekit certify`: walk a FIX client through a scenario, and check what it does."""
