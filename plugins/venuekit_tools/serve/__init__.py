"""`venuekit serve`: a venue on a socket."""
