"""What drives a venue: the FIX server, the journal, replay, simulation and pages."""
