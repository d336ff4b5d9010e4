"""The page for `venuekit run`: a script that the reader steps through."""

import json
from collections.abc import Iterable
from itertools import islice
from typing import Any

import venuekit as vk
from venuekit_tools.pages.chart import clock
from venuekit_tools.pages.rendering import render

MOST_BYTES = 4_000_000  # of steps; those after it are left out, and the page says so
MOST_EVENTS = 300  # for one step
MOST_ORDERS = 60  # on one side of a book
MOST_BOOKS = 8  # that one step changes

_SETS_APART = {"COL": "collared", "PA": "adjusted", "SLIDE": "adjusted"}


class RunPage:
    """`venuekit run` finds this in the entry-point group `venuekit.reports`."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._cases: list[dict[str, Any]] = []
        self._bytes = self._left_out = 0

    def case(self, title: str, venue: vk.Venue) -> None:
        self._venue = venue
        self._touched: dict[vk.Book, None] = {}
        if self._bytes < MOST_BYTES:
            self._cases.append(
                {"title": title[:300], "venue": venue.name, "steps": [], "rules": {}}
            )
            self._bytes += _size(self._cases[-1])
            venue.observe(self._observe)

    def step(self, text: str, command: vk.Command, events: list[vk.Event]) -> None:
        self._observe(command)
        books, self._touched = list(self._touched)[:MOST_BOOKS], {}
        if self._bytes < MOST_BYTES:
            step = {
                "text": text[:500],
                "time": clock(self._venue.exchange.now),
                "events": list(map(self._event, events[:MOST_EVENTS])),
                "more": max(0, len(events) - MOST_EVENTS),
                "books": list(map(self._book, books)),
            }
            self._bytes += _size(step)
        if self._bytes < MOST_BYTES:
            self._cases[-1]["steps"].append(step)
        else:
            self._left_out += 1

    def html(self) -> str:
        script = {"cases": [case for case in self._cases if case["steps"]]}
        return render("run.html", title=self._name, script=script, left_out=self._left_out)

    def _observe(self, message: vk.Command | vk.Event) -> None:
        exchange = self._venue.exchange
        named = getattr(message, "series", None) or getattr(message, "symbol", None)
        if (order := exchange.orders.get(getattr(message, "id", ""))) is not None:
            self._touched[order.book] = None
            if isinstance(message, vk.Rested | vk.Repriced):
                kinds = (_SETS_APART.get(rule.partition("-")[0]) for rule in message.rules)
                order.notes["report"] = next(filter(None, kinds), "adjusted")
        elif (named or hasattr(message, "series")) and (book := exchange.find(named)) is not None:
            self._touched[book] = None

    def _event(self, event: vk.Event) -> dict[str, Any]:
        causes = vk.explain(self._venue, event)
        for cause in causes:  # a citation may differ by venue, so each case keeps its own
            if cause["rule"] not in (rules := self._cases[-1]["rules"]):
                rules[cause["rule"]] = {key: cause[key] for key in ("citation", "summary")}
                self._bytes += _size({cause["rule"]: rules[cause["rule"]]})
        ids = [getattr(event, field, None) for field in ("id", "buy", "sell")]
        return {
            "text": vk.to_text(event)[:500],
            "ids": list(filter(None, ids)),
            "why": vk.why(self._venue, event),
            "rules": [cause["rule"] for cause in causes],
        }

    def _book(self, book: vk.Book) -> dict[str, Any]:
        quotes: Any = getattr(self._venue.plugins.get("linkage"), "quotes", lambda book, side: [])
        return {
            "series": book.symbol,
            "state": book.state.value,
            "orders": [
                _order(o) for side in vk.Side for o in islice(book.sides[side], MOST_ORDERS)
            ],
            "cut": _is_long(book.held) or any(_is_long(book.sides[side]) for side in vk.Side),
            "held": [_order(order) for order in islice(book.held, MOST_ORDERS)],
            "away": [
                {"id": q.market, "side": int(side), "qty": q.qty, "price": vk.format_price(q.price)}
                for side in vk.Side
                for q in quotes(book, side)[:MOST_ORDERS]
            ],
        }


def _is_long(orders: Iterable[vk.Order]) -> bool:
    return next(islice(orders, MOST_ORDERS, None), None) is not None


def _size(value: object) -> int:
    """Its bytes in the page, where each character that HTML could act on takes six."""
    text = json.dumps(value)
    return len(text) + 5 * sum(map(text.count, "<>&'"))


def _order(order: vk.Order) -> dict[str, Any]:
    limit = "market" if order.limit is None else vk.format_price(order.limit)
    entry = {"id": order.id, "side": int(order.side), "qty": order.open, "price": limit}
    if order.price is None:
        return entry
    styles, notes = [], []
    if order.price != order.limit or order.display_price != order.price:
        styles.append(order.noted("report"))
    if not order.shown:
        styles.append("hidden")
    if order.price != order.limit:
        notes.append(limit if order.limit is None else f"limit {limit}")
    if 0 < order.shown < order.open:
        notes.append(f"shows {order.shown}")
    if order.display_price not in (None, order.price):
        notes.append(f"shown at {vk.format_price(order.display_price or 0)}")
    return entry | {
        "price": vk.format_price(order.price),
        "styles": styles,
        "note": ", ".join(notes),
    }
