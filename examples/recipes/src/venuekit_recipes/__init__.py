"""Four small plugins that use only venuekit's public API."""
