"""Requests to a venue's services, a client's rebuilt book, and the services in this process."""

from types import SimpleNamespace

import venuekit as vk
from venuekit_tools.serve import services
from venuekit_tools.serve.fix.session import Message
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import MsgType
from venuekit_tools.serve.services.values import (
    MDEntryType,
    MDUpdateAction,
    SubscriptionRequestType,
)
from venuekit_tools.serve.site import Site

BID, OFFER, TRADE = MDEntryType.BID, MDEntryType.OFFER, MDEntryType.TRADE
SUBSCRIBE = {Tag.SUBSCRIPTION_REQUEST_TYPE: SubscriptionRequestType.SUBSCRIBE}
SNAPSHOT = {Tag.SUBSCRIPTION_REQUEST_TYPE: SubscriptionRequestType.SNAPSHOT}
UNSUBSCRIBE = {Tag.SUBSCRIPTION_REQUEST_TYPE: SubscriptionRequestType.UNSUBSCRIBE}

# Each way to watch a book: its depth, whether it is by price, and its MDUpdateType.
VIEWS = {
    f"{depth}-{aggregated}-{updates}": {
        Tag.MARKET_DEPTH: depth,
        Tag.AGGREGATED_BOOK: aggregated,
        Tag.MD_UPDATE_TYPE: updates,
    }
    for depth, aggregated, updates in ("0Y1", "1Y1", "3Y1", "0N1", "2N1", "0Y0", "2N0")
}


class SlowOrders(vk.Plugin):
    name = "slow-orders"

    @vk.hook
    def gate(self, command):
        return vk.Delay(vk.duration("1h")) if isinstance(command, vk.NewOrder) else None


def watch(name, *symbols, tags=None, types=(BID, OFFER, TRADE)):
    fields = {Tag.MD_REQ_ID: name, **SUBSCRIBE, Tag.MARKET_DEPTH: 0} | (tags or {})
    return MsgType.MARKET_DATA_REQUEST, [
        *fields.items(),
        (Tag.NO_MD_ENTRY_TYPES, len(types)),
        *((Tag.MD_ENTRY_TYPE, each) for each in types),
        (Tag.NO_RELATED_SYM, len(symbols)),
        *((Tag.SYMBOL, each) for each in symbols),
    ]


def mass_cancel(kind, tags=None):
    fields = {Tag.CL_ORD_ID: "M", Tag.MASS_CANCEL_REQUEST_TYPE: kind} | (tags or {})
    return MsgType.ORDER_MASS_CANCEL_REQUEST, list(fields.items())


def mass_status(kind, tags=None):
    fields = {Tag.MASS_STATUS_REQ_ID: "S", Tag.MASS_STATUS_REQ_TYPE: kind} | (tags or {})
    return MsgType.ORDER_MASS_STATUS_REQUEST, list(fields.items())


def request(kind, fields):
    return kind, list(fields.items())


def entries(message, opener):
    """Those of its repeating group, each as a dict."""
    found = []
    for tag, value in message.fields:
        if tag == opener:
            found.append({})
        if found:
            found[-1][tag] = value
    return found


class Rebuilt:
    """The books of one subscription, as a strict client keeps them."""

    def __init__(self, name):
        self.name, self.books, self.trades = name, {}, []

    def read(self, messages):
        for message in messages:
            if message.get(Tag.MD_REQ_ID) != self.name:
                continue
            if message.type == MsgType.MARKET_DATA_SNAPSHOT:
                self.books[series := message.get(Tag.SYMBOL)] = {}
                found = entries(message, Tag.MD_ENTRY_TYPE)
                for entry in found:
                    self._apply(series, MDUpdateAction.NEW, entry, self._is_by_order(entry))
            else:
                assert message.type == MsgType.MARKET_DATA_INCREMENTAL_REFRESH
                found = entries(message, Tag.MD_UPDATE_ACTION)
                for entry in found:
                    self._apply(entry[Tag.SYMBOL], entry[Tag.MD_UPDATE_ACTION], entry, False)
            assert len(found) == int(message.get(Tag.NO_MD_ENTRIES))

    def side(self, series, side):
        kind = BID if side is vk.Side.BUY else OFFER
        held = [(price, qty) for each, price, qty in self.books[series].values() if each == kind]
        return sorted(held, key=lambda entry: -side * entry[0])

    def _is_by_order(self, entry):
        return Tag.NUMBER_OF_ORDERS not in entry

    def _apply(self, series, action, entry, nameless):
        kind, price = entry[Tag.MD_ENTRY_TYPE], vk.price(entry[Tag.MD_ENTRY_PX])
        qty, book = int(entry[Tag.MD_ENTRY_SIZE]), self.books[series]
        if kind == TRADE:
            self.trades.append((series, price, qty))
            return
        key = len(book) if nameless else entry.get(Tag.MD_ENTRY_ID, (kind, price))
        assert (key in book) == (action != MDUpdateAction.NEW)
        if action == MDUpdateAction.DELETE:
            del book[key]
        else:
            book[key] = kind, price, qty


def displayed(venue, series, side, tags):
    """What a view should show, from the venue's orders and not from its feed."""
    orders = [
        (o.display_price, o.shown) for o in venue.exchange.books[series].sides[side].displayed()
    ]
    prices = sorted({price for price, _ in orders}, key=lambda price: -side * price)
    prices = prices[: int(tags[Tag.MARKET_DEPTH]) or None]
    if tags[Tag.AGGREGATED_BOOK] == "N":
        return [order for price in prices for order in orders if order[0] == price]
    return [(price, sum(qty for at, qty in orders if at == price)) for price in prices]


class Serviced:
    """Stands in for the acceptor of a `Desk` that has the services."""

    def __init__(self, desk, **flags):
        self.desk, self.witnesses = desk, []
        self.version, self.logged_on = desk.version, desk.logged_on
        server = SimpleNamespace(sender=self)
        services.check(flags, "ABCD")
        services.attach(Site("V", "ABCD", desk.journalled, desk.gateway, self, server), flags)
        desk.gateway.messages.sender = server.sender

    def tell(self, witness):
        self.witnesses.append(witness)

    def send(self, client, kind, fields, durable=True):
        written = [(Tag.MSG_TYPE, kind), *(field for field in fields if field[1])]
        self.desk.inboxes[client].append(Message(kind, written))

    def log_off(self, client):
        for witness in self.witnesses:
            witness.logged_off(client, "it left")
