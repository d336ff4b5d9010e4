"""Market data: MarketDataRequest, answered from the public feed."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime

import venuekit as vk
from venuekit_tools.serve.fix.fields import Body
from venuekit_tools.serve.fix.session.ports import Fields, Witness
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import MsgType
from venuekit_tools.serve.services.book_view import BookView, Entry, Terms
from venuekit_tools.serve.services.public_books import Changes, PublicBooks
from venuekit_tools.serve.services.requests import (
    MOST_SUBSCRIPTIONS,
    Declined,
    name_given,
    named_books,
)
from venuekit_tools.serve.services.values import (
    MDEntryType,
    MDReqRejReason,
    MDUpdateAction,
    MDUpdateType,
    SubscriptionRequestType,
)
from venuekit_tools.serve.site import Site

MOST_FOR_A_SERIES = 10  # one client's subscriptions, each of which is work for every command
MOST_ENTRIES = 500  # in one incremental refresh

_ENTRY_TYPES = {vk.Side.BUY: MDEntryType.BID, vk.Side.SELL: MDEntryType.OFFER}


def _terms(body: Body) -> Terms:
    entries = body.group(Tag.NO_MD_ENTRY_TYPES, Tag.MD_ENTRY_TYPE)
    types = {entry.text(Tag.MD_ENTRY_TYPE) for entry in entries}
    if not types or not types <= {*_ENTRY_TYPES.values(), MDEntryType.TRADE}:
        problem = "MDEntryType must be 0 (bid), 1 (offer) or 2 (trade)"
        raise Declined(MDReqRejReason.UNSUPPORTED_MD_ENTRY_TYPE, problem)
    if not re.fullmatch(r"[0-9]{1,9}", depth := body.text(Tag.MARKET_DEPTH)):
        problem = "MarketDepth must be a number of prices, or 0 for all"
        raise Declined(MDReqRejReason.UNSUPPORTED_MARKET_DEPTH, problem)
    updates = body.get(Tag.MD_UPDATE_TYPE) or MDUpdateType.INCREMENTAL
    if updates not in (MDUpdateType.FULL_REFRESH, MDUpdateType.INCREMENTAL):
        raise Declined(MDReqRejReason.UNSUPPORTED_MD_UPDATE_TYPE, "MDUpdateType must be 0 or 1")
    if (aggregated := body.get(Tag.AGGREGATED_BOOK) or "Y") not in ("Y", "N"):
        raise Declined(MDReqRejReason.UNSUPPORTED_AGGREGATED_BOOK, "AggregatedBook must be Y or N")
    return Terms(
        sides=tuple(side for side, entry_type in _ENTRY_TYPES.items() if entry_type in types),
        trades=MDEntryType.TRADE in types,
        levels=int(depth) or None,
        by_order=aggregated == "N",
        incremental=updates == MDUpdateType.INCREMENTAL,
    )


def _amounts(entry: Entry) -> Fields:
    return [
        (Tag.MD_ENTRY_PX, vk.format_price(entry.price)),
        (Tag.MD_ENTRY_SIZE, str(entry.qty)),
        (Tag.NUMBER_OF_ORDERS, str(entry.orders or "")),
    ]


def _increment(series: str, action: str, entry: Entry) -> Fields:
    if action == MDUpdateAction.DELETE:
        entry = entry._replace(qty=0, orders=None)
    return [
        (Tag.MD_UPDATE_ACTION, action),
        (Tag.MD_ENTRY_TYPE, _ENTRY_TYPES[entry.side]),
        (Tag.MD_ENTRY_ID, str(entry.number or "")),
        (Tag.SYMBOL, series),
        *_amounts(entry),
    ]


class MarketData(Witness):
    def __init__(self, site: Site) -> None:
        self._site = site
        self._books: PublicBooks | None = None  # until someone asks
        self._requests: dict[str, dict[str, list[str]]] = {}  # series, by client and MDReqID
        self._views: dict[str, dict[tuple[str, str], BookView]] = {}  # by series, then by those
        site.gateway.services[MsgType.MARKET_DATA_REQUEST] = self._answer
        site.gateway.watchers.append(self._after_command)
        site.journalled.attach(self._change_venue)

    def logged_off(self, client: str, why: str) -> None:
        for request_id in list(self._requests.get(client, ())):
            self._unsubscribe(client, request_id)

    # Requests

    def _answer(self, client: str, body: Body) -> None:
        request_id, kind = body.name(Tag.MD_REQ_ID), body.text(Tag.SUBSCRIPTION_REQUEST_TYPE)
        try:
            if kind == SubscriptionRequestType.UNSUBSCRIBE:
                self._unsubscribe(client, request_id)
            elif request_id in self._requests.get(client, ()):
                raise Declined(MDReqRejReason.DUPLICATE_MD_REQ_ID, "This MDReqID is in use")
            elif kind == SubscriptionRequestType.SUBSCRIBE:
                self._subscribe(client, request_id, _terms(body), self._series(body))
            elif kind == SubscriptionRequestType.SNAPSHOT:
                terms = _terms(body)
                for series in self._series(body):
                    view = self._view(series, terms)
                    self._refresh(client, request_id, series, list(view.entries()))
            else:
                problem = "SubscriptionRequestType must be 0, 1 or 2"
                raise Declined(MDReqRejReason.UNSUPPORTED_SUBSCRIPTION_REQUEST_TYPE, problem)
        except Declined as why:
            fields = [(Tag.MD_REQ_REJ_REASON, why.code), (Tag.TEXT, str(why))]
            self._send(client, MsgType.MARKET_DATA_REQUEST_REJECT, request_id, fields)

    def _series(self, body: Body) -> list[str]:
        venue = self._site.journalled.venue
        entries = body.group(Tag.NO_RELATED_SYM, Tag.SYMBOL, Tag.SECURITY_ID)
        found: dict[str, None] = {}
        for entry in {tuple(each.fields): each for each in entries}.values():
            if not (books := named_books(venue, entry)):
                problem = f"No such series of {name_given(entry)} is listed"
                raise Declined(MDReqRejReason.UNKNOWN_SYMBOL, problem)
            found.update((book.symbol, None) for book in books)
        if not found:
            raise Declined(MDReqRejReason.UNKNOWN_SYMBOL, "The request names no series")
        if len(found) > MOST_SUBSCRIPTIONS:
            problem = f"A request may name at most {MOST_SUBSCRIPTIONS} series"
            raise Declined(MDReqRejReason.INSUFFICIENT_BANDWIDTH, problem)
        return list(found)

    def _subscribe(self, client: str, request_id: str, terms: Terms, wanted: list[str]) -> None:
        self._check_room(client, wanted)
        self._requests.setdefault(client, {})[request_id] = wanted
        for series in wanted:
            view = self._view(series, terms)
            self._views.setdefault(series, {})[client, request_id] = view
            if terms.by_order and terms.incremental:  # a snapshot has no field for an entry's id
                self._refresh(client, request_id, series, [])
                orders = [_increment(series, MDUpdateAction.NEW, e) for e in view.entries()]
                self._send_increments(client, request_id, orders)
            else:
                self._refresh(client, request_id, series, list(view.entries()))

    def _check_room(self, client: str, wanted: list[str]) -> None:
        held = sum(map(len, self._requests.get(client, {}).values()))
        if held + len(wanted) > MOST_SUBSCRIPTIONS:
            problem = f"A client may subscribe to at most {MOST_SUBSCRIPTIONS} series"
            raise Declined(MDReqRejReason.INSUFFICIENT_BANDWIDTH, problem)
        for series in wanted:
            if (
                sum(owner == client for owner, _ in self._views.get(series, ()))
                >= MOST_FOR_A_SERIES
            ):
                problem = f"A client may have at most {MOST_FOR_A_SERIES} subscriptions to {series}"
                raise Declined(MDReqRejReason.INSUFFICIENT_BANDWIDTH, problem)

    def _unsubscribe(self, client: str, request_id: str) -> None:
        if request_id not in self._requests.get(client, ()):
            raise Declined("", "No subscription has this MDReqID")
        for series in self._requests[client].pop(request_id):
            del self._views[series][client, request_id]
            if not self._views[series]:
                del self._views[series]

    def _view(self, series: str, terms: Terms) -> BookView:
        if self._books is None:
            self._books = PublicBooks(self._site.journalled.venue)
        return BookView(self._books, series, terms)

    # Updates

    def _after_command(self, command: vk.Command, events: list[vk.Event]) -> None:
        if self._books is not None:
            self._publish(self._books.advance())

    def _change_venue(self, venue: vk.Venue) -> None:
        """A venue's feed cannot be left, so this is the moment to stop if nobody wants it."""
        if self._books is not None and self._views:
            self._publish(self._books.move_to(venue))
        else:
            self._books = None

    def _publish(self, changed: dict[str, Changes]) -> None:
        increments: dict[tuple[str, str], list[Fields]] = {}
        for series, changes in changed.items():
            for subscription, view in self._views.get(series, {}).items():
                updates = view.update(changes)
                trades = changes.trades if view.terms.trades else []
                if view.terms.incremental:
                    entries = increments.setdefault(subscription, [])
                    entries += map(self._trade_increment, trades)
                    entries += (_increment(series, *update) for update in updates)
                elif updates or trades:
                    self._refresh(*subscription, series, list(view.entries()), trades)
        for subscription, entries in increments.items():
            self._send_increments(*subscription, entries)

    def _trade_increment(self, trade: vk.feed.Trade) -> Fields:
        return [
            (Tag.MD_UPDATE_ACTION, MDUpdateAction.NEW),
            (Tag.MD_ENTRY_TYPE, MDEntryType.TRADE),
            (Tag.SYMBOL, trade.series),
            *self._print(trade),
        ]

    def _print(self, trade: vk.feed.Trade) -> Fields:
        seconds, milliseconds = divmod(self._site.journalled.epoch_time(trade.time) // 10**6, 1000)
        moment = datetime.fromtimestamp(seconds, UTC)
        return [
            (Tag.MD_ENTRY_PX, vk.format_price(trade.price)),
            (Tag.MD_ENTRY_SIZE, str(trade.qty)),
            (Tag.MD_ENTRY_DATE, f"{moment:%Y%m%d}"),
            (Tag.MD_ENTRY_TIME, f"{moment:%H:%M:%S}.{milliseconds:03}"),
        ]

    def _refresh(
        self,
        client: str,
        request_id: str,
        series: str,
        entries: Sequence[Entry],
        trades: Sequence[vk.feed.Trade] = (),
    ) -> None:
        fields = [(Tag.SYMBOL, series), (Tag.NO_MD_ENTRIES, str(len(entries) + len(trades)))]
        for entry in entries:
            fields += [(Tag.MD_ENTRY_TYPE, _ENTRY_TYPES[entry.side]), *_amounts(entry)]
        for trade in trades:
            fields += [(Tag.MD_ENTRY_TYPE, MDEntryType.TRADE), *self._print(trade)]
        self._send(client, MsgType.MARKET_DATA_SNAPSHOT, request_id, fields)

    def _send_increments(self, client: str, request_id: str, entries: list[Fields]) -> None:
        for start in range(0, len(entries), MOST_ENTRIES):
            some = entries[start : start + MOST_ENTRIES]
            fields = [(Tag.NO_MD_ENTRIES, str(len(some))), *(f for entry in some for f in entry)]
            self._send(client, MsgType.MARKET_DATA_INCREMENTAL_REFRESH, request_id, fields)

    def _send(self, client: str, msg_type: str, request_id: str, fields: Fields) -> None:
        """Stale prices are of no use, so they are not kept for a resend."""
        fields = [(Tag.MD_REQ_ID, request_id), *fields]
        self._site.acceptor.send(client, msg_type, fields, durable=False)
