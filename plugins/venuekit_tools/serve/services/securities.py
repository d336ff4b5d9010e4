"""What is listed: SecurityListRequest, and FIX 4.2's SecurityDefinitionRequest."""

import re
import time
from decimal import Decimal
from itertools import count

import venuekit as vk
from venuekit_plugins.auctions.complex import ComplexOrders
from venuekit_tools.serve.fix.fields import Body
from venuekit_tools.serve.fix.session.dictionary import FIX42
from venuekit_tools.serve.fix.session.ports import Fields
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import MsgType, PutOrCall, Side
from venuekit_tools.serve.services.requests import in_class, named_books
from venuekit_tools.serve.services.values import (
    SecurityListRequestType,
    SecurityRequestResult,
    SecurityRequestType,
    SecurityResponseType,
    SecurityType,
    ServiceMsgType,
    ServiceTag,
    SubscriptionRequestType,
)
from venuekit_tools.serve.site import Site

FRAGMENT = 100  # series in one SecurityList

_OCC = re.compile(r".+(?P<expiry>\d{6})[CP](?P<strike>\d{8})")
_CFI_CODES = {"call": "OCXXXX", "put": "OPXXXX"}
_PUT_OR_CALL = {"call": PutOrCall.CALL, "put": PutOrCall.PUT}
_NARROWING = Tag.MATURITY_DATE, Tag.PUT_OR_CALL
_LIST_TYPES = SecurityListRequestType.SYMBOL, SecurityListRequestType.ALL_SECURITIES
_DEFINITION_TYPES = (
    SecurityRequestType.IDENTITY_AND_SPECIFICATIONS,
    SecurityRequestType.IDENTITY_FOR_SPECIFICATIONS,
    SecurityRequestType.LIST_SECURITIES,
)


def _legs(venue: vk.Venue, book: vk.Book) -> list[tuple[int, str]]:
    plugin = venue.plugins.get("complex")
    strategy = plugin.strategy(book) if isinstance(plugin, ComplexOrders) else None
    return [(leg.ratio, leg.book.symbol) for leg in strategy.legs] if strategy else []


def _describe(venue: vk.Venue, book: vk.Book, *, fix42: bool = False) -> Fields:
    """In the standard's order, which matters within a group. An empty value is not sent."""
    occ, legs = _OCC.fullmatch(book.symbol), _legs(venue, book)
    expiry = f"20{occ['expiry']}" if occ else ""
    multileg = "" if fix42 else SecurityType.MULTILEG
    fields = [
        (Tag.SYMBOL, book.symbol),
        (Tag.CFI_CODE, "" if fix42 else _CFI_CODES.get(book.kind or "", "")),
        (Tag.SECURITY_TYPE, multileg if legs else SecurityType.OPTION),
        (Tag.MATURITY_MONTH_YEAR, expiry[:6]),
        (Tag.MATURITY_DAY, expiry[6:]) if fix42 else (Tag.MATURITY_DATE, expiry),
        (Tag.PUT_OR_CALL, _PUT_OR_CALL.get(book.kind or "", "")),
        (Tag.STRIKE_PRICE, f"{Decimal(occ['strike']) / 1000:f}" if occ else ""),
        (Tag.CONTRACT_MULTIPLIER, str(book.multiplier)),
        (ServiceTag.SECURITY_DESC, " ".join(f"{ratio:+}:{symbol}" for ratio, symbol in legs)),
        (Tag.NO_RELATED_SYM if fix42 else ServiceTag.NO_UNDERLYINGS, "1"),
        (Tag.UNDERLYING_SYMBOL, book.option_class),
    ]
    if legs and not fix42:
        fields.append((Tag.NO_LEGS, str(len(legs))))
        for ratio, symbol in legs:
            fields += [
                (Tag.LEG_SYMBOL, symbol),
                (Tag.LEG_RATIO_QTY, str(abs(ratio))),
                (Tag.LEG_SIDE, Side.BUY if ratio > 0 else Side.SELL),
            ]
    return fields


def _narrowing(body: Body) -> set[tuple[int, str]]:
    """What the request says of an option, as `_describe` would say it."""
    wanted: set[tuple[int, str]] = {(tag, text) for tag, text in body.fields if tag in _NARROWING}
    if month := body.get(Tag.MATURITY_MONTH_YEAR):
        wanted.add((Tag.MATURITY_MONTH_YEAR, month[:6]))
        if day := month[6:] or body.get(Tag.MATURITY_DAY):
            wanted.add((Tag.MATURITY_DATE, month[:6] + day.zfill(2)))
    if (kind := (body.get(Tag.CFI_CODE) or "")[:2]) in ("OC", "OP"):
        wanted.add((Tag.CFI_CODE, f"{kind}XXXX"))
    if body.is_set(Tag.STRIKE_PRICE):
        strike = Decimal(body.price(Tag.STRIKE_PRICE)) / vk.price("1")
        wanted.add((Tag.STRIKE_PRICE, f"{strike:f}"))
    return wanted


def _matching(venue: vk.Venue, body: Body) -> list[vk.Book]:
    wanted = _narrowing(body)
    books = _named(venue, body)
    return [book for book in books if not wanted or wanted.issubset(_describe(venue, book))]


def _named(venue: vk.Venue, body: Body) -> list[vk.Book]:
    """A class comes before a series of the same name, since this is a request for a list."""
    if body.get(Tag.SECURITY_ID):
        return named_books(venue, body)
    if underlying := body.get(Tag.UNDERLYING_SYMBOL):
        return in_class(venue, underlying)
    if body.get(Tag.SYMBOL) in (None, "[N/A]"):
        return list(venue.exchange.books.values())
    if books := in_class(venue, body.name(Tag.SYMBOL)):
        return books
    return named_books(venue, body)


def _subscribes(body: Body) -> bool:
    return body.get(Tag.SUBSCRIPTION_REQUEST_TYPE) not in (None, SubscriptionRequestType.SNAPSHOT)


class SecurityLists:
    def __init__(self, site: Site) -> None:
        self._site = site
        self._run = f"{time.time_ns() // 1000:X}"  # keeps response ids unique across restarts
        self._serials = count(1)
        site.gateway.services[MsgType.SECURITY_LIST_REQUEST] = self._list
        site.gateway.services[ServiceMsgType.SECURITY_DEFINITION_REQUEST] = self._define

    def _list(self, client: str, body: Body) -> None:
        venue, kind = self._site.journalled.venue, body.text(Tag.SECURITY_LIST_REQUEST_TYPE)
        if kind not in _LIST_TYPES or _subscribes(body):
            result = Tag.SECURITY_REQUEST_RESULT, SecurityRequestResult.UNSUPPORTED
            self._send(client, MsgType.SECURITY_LIST, body, [result])
            return
        everything = kind == SecurityListRequestType.ALL_SECURITIES
        books = list(venue.exchange.books.values()) if everything else _matching(venue, body)
        found = SecurityRequestResult.VALID if books else SecurityRequestResult.NONE_FOUND
        for start in range(0, max(1, len(books)), FRAGMENT):
            some = books[start : start + FRAGMENT]
            fields = [
                (Tag.SECURITY_REQUEST_RESULT, found),
                (Tag.TOT_NO_RELATED_SYM, str(len(books))),
                (Tag.LAST_FRAGMENT, "Y" if start + FRAGMENT >= len(books) else "N"),
                (Tag.NO_RELATED_SYM, str(len(some) or "")),
                *(field for book in some for field in _describe(venue, book)),
            ]
            self._send(client, MsgType.SECURITY_LIST, body, fields)

    def _define(self, client: str, body: Body) -> None:
        """One SecurityDefinition for each series. It lists nothing new, so it takes no legs."""
        venue, fix42 = self._site.journalled.venue, self._site.acceptor.version(client) == FIX42
        supported = body.text(Tag.SECURITY_REQUEST_TYPE) in _DEFINITION_TYPES and not (
            _subscribes(body) or body.get(Tag.NO_LEGS) or body.get(Tag.NO_RELATED_SYM)
        )
        books = _matching(venue, body) if supported else []
        if not books:
            result = SecurityResponseType.NO_MATCH if supported else SecurityResponseType.REJECTED
        else:
            result = (
                SecurityResponseType.LIST_OF_SECURITIES if fix42 else SecurityResponseType.ACCEPTED
            )
        head = [
            (Tag.SECURITY_RESPONSE_TYPE, result),
            (Tag.TOT_NO_RELATED_SYM, str(len(books)) if fix42 else ""),
        ]
        for fields in [_describe(venue, book, fix42=fix42) for book in books] or [[]]:
            self._send(client, ServiceMsgType.SECURITY_DEFINITION, body, [*head, *fields])

    def _send(self, client: str, msg_type: str, request: Body, fields: Fields) -> None:
        ids = [
            (Tag.SECURITY_REQ_ID, request.name(Tag.SECURITY_REQ_ID)),
            (Tag.SECURITY_RESPONSE_ID, f"{self._run}-{next(self._serials)}"),
        ]
        self._site.acceptor.send(client, msg_type, [*ids, *fields], durable=False)
