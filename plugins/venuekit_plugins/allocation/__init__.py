"""Who gets what, among the orders at one price."""
