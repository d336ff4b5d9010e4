"""The built-in plugins. They use only the public `venuekit` API, as anyone's would."""
