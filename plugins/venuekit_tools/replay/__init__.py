"""`venuekit replay`: running files of order flow through venues."""
