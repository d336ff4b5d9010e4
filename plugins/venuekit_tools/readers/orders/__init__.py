"""A plain order file: a table with one order, cancel or replace on each row."""

from venuekit_tools.readers.orders.file import OrderFile

__all__ = ["OrderFile"]
