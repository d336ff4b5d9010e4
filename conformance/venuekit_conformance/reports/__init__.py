"""What `conform` says of a run: on the terminal, as JUnit XML, and as a page."""
