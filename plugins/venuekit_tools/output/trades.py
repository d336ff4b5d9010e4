"""Trades as CSV that a spreadsheet opens safely."""

import csv
from typing import IO

import venuekit as vk

COLUMNS = ("file", "venue", "time", "series", "qty", "price", "buy", "sell", "taker", "market")

BEGINS = ",".join(COLUMNS) + r"\r?\n"

_SECOND = vk.duration("1s")


def as_text(cell: str | None) -> str:
    """An apostrophe keeps a spreadsheet from running a cell as a formula."""
    risky = cell and (cell.lstrip()[:1] in "=+-@'" or cell[0] in "\t\r\n")
    return f"'{cell}" if risky else cell or ""


class TradeWriter:
    """Observes a venue, and writes a row for each trade."""

    def __init__(self, out: IO[str], file: str, venue: str) -> None:
        self._writer = csv.writer(out)
        self._source = as_text(file), as_text(venue)

    def __call__(self, event: vk.Event) -> None:
        if isinstance(event, vk.Traded):
            time = f"{event.time // _SECOND}.{event.time % _SECOND:09}"
            terms = time, as_text(event.series), event.qty, vk.format_price(event.price)
            parties = event.buy, event.sell, event.taker and event.taker.name.lower(), event.market
            self._writer.writerow([*self._source, *terms, *(as_text(p or None) for p in parties)])
