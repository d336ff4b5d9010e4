"""Users' text: files however they were saved, numbers, and the error for bad input."""
