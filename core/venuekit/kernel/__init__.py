"""The book-and-match kernel. It does no I/O and knows no exchange's rules."""
