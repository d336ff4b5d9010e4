"""The venue and its recent activity, as the JSON that the page draws."""

import time
from collections import Counter
from collections.abc import Mapping
from itertools import islice
from operator import attrgetter
from typing import Any

import venuekit as vk
from venuekit_tools.serve.site import Site
from venuekit_tools.serve.web import decoding
from venuekit_tools.serve.web.activity import Activity, Passage, Refusal, Step, Trade, clip
from venuekit_tools.serve.web.books import ladder

ROWS_AT_ONCE = 25  # of each list, since trading waits while an answer is made
_REST = 200  # times as long as it took to count the live orders, before they are counted again


class View:
    def __init__(self, site: Site, activity: Activity) -> None:
        self._site = site
        self._activity = activity
        self._live_orders: Counter[str] = Counter()
        self._next_count = 0.0

    def state(self, series: str, seen: Mapping[str, int]) -> dict[str, Any]:
        """`seen` has the lists that are wanted, each with the last row that the page has."""
        venue, activity = self._site.journalled.venue, self._activity
        lists = {}
        for name, last in seen.items():
            rows = islice(activity.lists[name].after(last), ROWS_AT_ONCE)
            lists[name] = {
                "rows": [
                    {"number": number, "time": row.time // 1_000_000, **self._row(row)}
                    for number, row in rows
                ],
                "count": activity.lists[name].count,
            }
        return {
            "venue": venue.name,
            "comp_id": self._site.comp_id,
            "port": self._site.server.port,
            "agents": activity.agents,
            "listed": len(venue.exchange.books),
            "book": ladder(venue, series or activity.latest_series),
            "clients": self._clients(),
            "lists": lists,
        }

    def event(self, event: vk.Event) -> dict[str, Any]:
        venue = self._site.journalled.venue
        return {
            "text": clip(vk.to_text(event)),
            "why": clip(vk.why(venue, event)),
            "rules": [
                {key: cause[key] for key in ("rule", "summary", "citation")}
                for cause in vk.explain(venue, event)
            ],
        }

    def _row(self, row: Step | Trade | Passage | Refusal) -> dict[str, Any]:
        if isinstance(row, Step):
            events = list(map(self.event, row.events))
            return {
                "command": row.command,
                "series": row.series,
                "events": events,
                "more": row.more,
            }
        if isinstance(row, Trade):
            trade = row.event
            return {
                "series": trade.series,
                "qty": trade.qty,
                "price": vk.format_price(trade.price),
                "buy": trade.buy or trade.market,
                "sell": trade.sell or trade.market,
            }
        if isinstance(row, Passage):
            decoded = decoding.decode(clip(row.message.type), row.fields)
            return {"client": row.client, "incoming": row.incoming, "more": row.more, **decoded}
        return {"comp_id": row.comp_id, "why": row.why}

    def _clients(self) -> list[dict[str, Any]]:
        site, clients = self._site, []
        logged_on, live_orders = set(site.acceptor.logged_on()), self._count_orders()
        for name in site.clients:
            numbers = site.journalled.journal.numbers(name)
            clients.append(
                {
                    "name": name,
                    "logged_on": name in logged_on,
                    "why": "" if name in logged_on else self._activity.departures.get(name, ""),
                    "version": numbers.version,
                    "next_in": numbers.next_in,
                    "next_out": numbers.next_out,
                    "orders": live_orders[name],
                }
            )
        return clients

    def _count_orders(self) -> Counter[str]:
        """By firm. A large book is counted less often, so that this stays a small cost."""
        if time.monotonic() >= self._next_count:
            orders, start = self._site.journalled.venue.exchange.orders, time.thread_time()
            self._live_orders = Counter(map(attrgetter("firm"), orders.values()))
            self._next_count = time.monotonic() + _REST * (time.thread_time() - start)
        return self._live_orders
